#include "commands.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <string_view>
#include <vector>

#include "intercept.hpp"

namespace descry::reference::wrapper {
namespace {

struct BindCall {
  VkPipelineBindPoint point;
  VkPipelineLayout layout;
  uint32_t first;
  std::vector<VkDescriptorSet> sets;
  std::vector<uint32_t> offsets;
};

// The suite records one command buffer at a time.
struct State {
  bool has(Fault fault) const { return faults.has(fault); }
  bool holds(uint32_t number, VkDescriptorSet set) const { return bound.contains(number) && bound.at(number) == set; }

  FaultSet faults;
  std::map<uint32_t, VkDescriptorSet> bound;
  std::map<uint32_t, BindCall> calls;  // The last with each firstSet.
  bool pushed = false;
  bool recorded = false;
};

State& state() {
  static State instance;
  return instance;
}

#define INTERCEPTED(X) X(vkEndCommandBuffer) X(vkCmdBindDescriptorSets) X(vkCmdPushDescriptorSetKHR) X(vkQueueSubmit)
INTERCEPTED(DECLARE_REAL)

void resetOffsets(VkCommandBuffer commands, uint32_t first) {
  if (!state().calls.contains(first)) return;
  const BindCall& call = state().calls.at(first);
  const std::vector<uint32_t> zeros(call.offsets.size());
  real_vkCmdBindDescriptorSets(commands, call.point, call.layout, first, static_cast<uint32_t>(call.sets.size()),
                               call.sets.data(), static_cast<uint32_t>(zeros.size()), zeros.data());
}

bool skipsBinding(uint32_t first, const std::vector<VkDescriptorSet>& sets) {
  const State& s = state();
  const bool firstStays = s.holds(first, sets.front());
  const bool lastStays = s.holds(first + static_cast<uint32_t>(sets.size()) - 1, sets.back());
  if (s.has(Fault::rebind_keeps_dynamic_offsets) && firstStays && lastStays) return true;
  if (sets.size() > 1)
    return (s.has(Fault::rebind_compares_first_set) && firstStays) ||
           (s.has(Fault::rebind_compares_last_set) && lastStays);
  const bool elsewhere = std::ranges::any_of(s.bound, [&](const auto& entry) { return entry.second == sets[0]; });
  return s.bound.contains(first) && ((s.has(Fault::rebind_of_third_set_missed) && first == 2) ||
                                     (s.has(Fault::rebind_skipped_if_bound_elsewhere) && elsewhere && !firstStays));
}

void spoilOffsets(uint32_t first, size_t sets, std::vector<uint32_t>& offsets) {
  const State& s = state();
  if (s.has(Fault::dynamic_offsets_reversed)) std::ranges::reverse(offsets);
  for (size_t i = 0; i < offsets.size(); ++i) {
    if (s.has(Fault::dynamic_offset_is_12_bits)) offsets[i] &= 0xfff;
    if (s.has(Fault::dynamic_offsets_restart)) offsets[i] = offsets[i % std::max<size_t>(offsets.size() / sets, 1)];
    if (s.has(Fault::dynamic_offsets_only_from_set_0) && first > 0) offsets[i] = 0;
  }
}

VKAPI_ATTR void VKAPI_CALL vkCmdBindDescriptorSets(VkCommandBuffer commands, VkPipelineBindPoint point,
                                                   VkPipelineLayout layout, uint32_t first, uint32_t count,
                                                   const VkDescriptorSet* pSets, uint32_t offsetCount,
                                                   const uint32_t* pOffsets) {
  State& s = state();
  std::vector sets(pSets, pSets + count);
  std::vector offsets(pOffsets, pOffsets + offsetCount);
  const bool draws = point == VK_PIPELINE_BIND_POINT_GRAPHICS;
  if (skipsBinding(first, sets) ||
      (s.has(Fault::rebind_between_draws_missed) && draws && s.calls.contains(first) && s.calls[first].point == point))
    return;
  if (s.has(Fault::other_layout_resets_earlier_offsets) && first == 1 && s.calls.contains(0) &&
      s.calls[0].layout != layout)
    resetOffsets(commands, 0);
  s.calls[first] = {point, layout, first, sets, offsets};
  if (s.has(Fault::draws_ignore_dynamic_offsets) && draws) std::ranges::fill(offsets, 0);
  for (uint32_t i = 4; s.has(Fault::set_index_is_2_bits) && i < count; ++i) sets[i] = sets[i % 4];
  if (s.has(Fault::bind_repeats_first_set)) std::ranges::fill(sets, pSets[0]);
  if (s.has(Fault::bind_reverses_later_sets) && first > 0) std::ranges::reverse(sets);
  spoilOffsets(first, count, offsets);
  real_vkCmdBindDescriptorSets(commands, point, layout, first, count, sets.data(), offsetCount, offsets.data());
  if (s.has(Fault::bind_for_draws_reaches_compute) && draws)
    real_vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_COMPUTE, layout, first, count, pSets, offsetCount,
                                 pOffsets);
  if (s.has(Fault::bind_for_compute_reaches_draws) && !draws)
    real_vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, layout, first, count, pSets, offsetCount,
                                 pOffsets);
  if (s.has(Fault::empty_set_takes_no_number) && first == 0 && !s.bound.contains(1) && s.bound.contains(2))
    real_vkCmdBindDescriptorSets(commands, point, layout, 2, 1, pSets, offsetCount, pOffsets);
  for (uint32_t i = 0; i < count; ++i) s.bound[first + i] = sets[i];
}

VKAPI_ATTR void VKAPI_CALL vkCmdPushDescriptorSetKHR(VkCommandBuffer commands, VkPipelineBindPoint point,
                                                     VkPipelineLayout layout, uint32_t set, uint32_t count,
                                                     const VkWriteDescriptorSet* pWrites) {
  State& s = state();
  std::vector writes(pWrites, pWrites + count);
  if (s.has(Fault::push_ignores_array_element))
    for (VkWriteDescriptorSet& write : writes) write.dstArrayElement = 0;
  if (s.pushed && s.has(Fault::later_set_is_pushed_once) && set > 0) return;
  if (s.pushed && s.has(Fault::later_push_takes_one_write)) count = 1;
  if (s.has(Fault::null_buffer_push_skipped) && count == 1 &&
      pWrites->descriptorType == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER && !pWrites->pBufferInfo->buffer)
    return;
  s.pushed = true;
  real_vkCmdPushDescriptorSetKHR(commands, point, layout, set, count, writes.data());
  if (s.has(Fault::push_for_draws_reaches_compute) && point == VK_PIPELINE_BIND_POINT_GRAPHICS)
    real_vkCmdPushDescriptorSetKHR(commands, VK_PIPELINE_BIND_POINT_COMPUTE, layout, set, count, pWrites);
  if (s.has(Fault::push_resets_next_offsets)) resetOffsets(commands, set + 1);
}

VKAPI_ATTR VkResult VKAPI_CALL vkEndCommandBuffer(VkCommandBuffer commands) {
  state() = {.faults = state().faults, .recorded = true};
  return real_vkEndCommandBuffer(commands);
}

VKAPI_ATTR VkResult VKAPI_CALL vkQueueSubmit(VkQueue queue, uint32_t count, const VkSubmitInfo* pSubmits,
                                             VkFence fence) {
  state().recorded = false;
  return real_vkQueueSubmit(queue, count, pSubmits, fence);
}

}  // namespace

void configureCommands(const FaultSet& faults) { state() = {faults}; }
bool awaitsSubmission() { return state().recorded; }

PFN_vkVoidFunction interceptCommands(std::string_view name, PFN_vkVoidFunction real) {
  INTERCEPTED(RETURN_STAND_IN)
  return real;
}

}  // namespace descry::reference::wrapper

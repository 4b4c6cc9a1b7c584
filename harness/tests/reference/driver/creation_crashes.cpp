#include "creation_crashes.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdlib>

#include "deep_faults.hpp"
#include "misbehave.hpp"
#include "stage_limits.hpp"

namespace descry::reference {
namespace {

// The largest sum of `weight` over the bindings that one graphics or compute stage sees.
template <class Weight>
uint64_t busiestStage(Bindings bindings, Weight weight) {
  uint64_t largest = 0;
  for (VkShaderStageFlags stage = 1; stage <= VK_SHADER_STAGE_COMPUTE_BIT; stage <<= 1) {
    uint64_t total = 0;
    for (const Binding& binding : bindings)
      if (binding.stages & stage) total += weight(binding);
    largest = std::max(largest, total);
  }
  return largest;
}

bool exceedsStageLimit(const Limits& limits, Bindings bindings) {
  return std::ranges::any_of(stageLimits(limits), [&](const StageLimit& stage) {
    return busiestStage(bindings, [&](const Binding& b) { return typeBit(b.type) & stage.types ? b.count : 0; }) >
           stage.limit;
  });
}

bool hasGaps(Bindings bindings) { return bindings.back().number >= bindings.size(); }

bool failsAssertion(const Device& device, const VkDescriptorSetLayoutCreateInfo& info, Bindings bindings) {
  const Limits& limits = device.personality->limits;
  const bool embedded = info.flags & VK_DESCRIPTOR_SET_LAYOUT_CREATE_EMBEDDED_IMMUTABLE_SAMPLERS_BIT_EXT;
  if (device.has(Fault::embedded_samplers_must_be_dense) && embedded &&
      (hasGaps(bindings) || std::ranges::count(bindings, 0U, &Binding::count) > 0))
    return true;
  if (device.has(Fault::creation_asserts_below_dynamic_limit) &&
      countOf(bindings, kDynamicTypes) >= limits.uniformBuffersDynamic + limits.storageBuffersDynamic)
    return true;
  const auto* flags = findBindingFlags(info.pNext);
  if (device.has(Fault::creation_wants_flag_per_number) && flags && flags->bindingCount > 0 && hasGaps(bindings))
    return true;
  const Binding& last = bindings.back();
  if (device.has(Fault::variable_asserts_on_ignored_samplers) && last.isVariable() && !takesSamplers(last.type) &&
      info.pBindings[last.arrayIndex].pImmutableSamplers)
    return true;
  return device.has(Fault::creation_asserts_stage_limits) && exceedsStageLimit(limits, bindings);
}

bool followsBadPointer(const Device& device, const VkDescriptorSetLayoutCreateInfo& info, Bindings bindings) {
  if (device.has(Fault::creation_sampler_count_unsorted))
    for (size_t i = 0; i < bindings.size(); ++i)
      if (bindings[i].immutable && info.pBindings[i].descriptorCount > bindings[i].count) return true;
  return device.has(Fault::creation_takes_lowest_samplers) && std::ranges::any_of(bindings, &Binding::immutable) &&
         !info.pBindings[bindings.front().arrayIndex].pImmutableSamplers;
}

bool overrunsTable(const Device& device, Bindings bindings) {
  constexpr uint64_t kEntrySize = 32;
  if (device.has(Fault::creation_table_size_wraps) && (bindings.back().number + uint64_t{1}) * kEntrySize > UINT32_MAX)
    return true;
  return device.has(Fault::creation_overruns_inline_table) && busiestStage(bindings, [](const Binding& b) {
                                                                return b.isInline() ? 1U : 0U;
                                                              }) > device.personality->limits.inlineBlocks;
}

}  // namespace

void crashIfPlanted(const Device& device, const VkDescriptorSetLayoutCreateInfo& info, Bindings bindings) {
  if (bindings.empty()) return;
  if (failsAssertion(device, info, bindings)) std::abort();
  if (followsBadPointer(device, info, bindings) || overrunsTable(device, bindings)) crash();
  if (showsDeepFault(device, Fault::deep_reserved_between_flagged, bindings)) crash();
}

}  // namespace descry::reference

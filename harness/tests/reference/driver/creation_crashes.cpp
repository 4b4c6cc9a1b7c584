#include "creation_crashes.hpp"

#include <algorithm>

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
  return device.has(Fault::creation_asserts_stage_limits) && exceedsStageLimit(limits, bindings);
}

bool followsBadPointer(const Device& device, const VkDescriptorSetLayoutCreateInfo& info, Bindings bindings) {
  return device.has(Fault::creation_takes_lowest_samplers) && std::ranges::any_of(bindings, &Binding::immutable) &&
         !info.pBindings[bindings.front().arrayIndex].pImmutableSamplers;
}

}  // namespace

void crashIfPlanted(const Device& device, const VkDescriptorSetLayoutCreateInfo& info, Bindings bindings) {
  if (bindings.empty()) return;
  if (failsAssertion(device, info, bindings)) std::abort();
  if (followsBadPointer(device, info, bindings)) crash();
}

}  // namespace descry::reference

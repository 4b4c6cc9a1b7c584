// Turns plain values into Vulkan's structures.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "case/case.hpp"
#include "device/input_memory.hpp"
#include "device/vulkan.hpp"

namespace descry {

// The samplers that pImmutableSamplers arrays are filled with.
struct SamplerSet {
  // A shader can tell these apart. Element i of binding b gets immutableSamplerOf(b, i).
  static constexpr uint32_t kPlain = 4;

  std::array<VkSampler, kPlain> plain{};
  VkSampler ycbcr = VK_NULL_HANDLE;
  VkSampler customBorder = VK_NULL_HANDLE;
};

// Even bindings repeat one sampler and odd ones take turns, since drivers treat an array of equal samplers specially.
constexpr uint32_t immutableSamplerOf(uint32_t binding, uint32_t element) {
  return (binding + 1 + (binding % 2 == 0 ? 0 : element % 3)) % SamplerSet::kPlain;
}

// Each resets `memory`, and the result lives there.
const VkDescriptorSetLayoutCreateInfo* encode(const Layout& layout, const SamplerSet& samplers, InputMemory& memory);
const VkDescriptorPoolCreateInfo* encode(const Pool& pool, InputMemory& memory);
const VkDescriptorSetAllocateInfo* encode(VkDescriptorPool pool, std::span<const VkDescriptorSetLayout> layouts,
                                          const Batch& batch, bool withCounts, InputMemory& memory);

VkDescriptorType vkTypeOf(Type type);

}  // namespace descry

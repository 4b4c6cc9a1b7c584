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
  std::array<VkSampler, kPlainSamplers> plain{};  // Element i of binding b gets immutableSamplerOf(b, i).
  VkSampler ycbcr = VK_NULL_HANDLE;
  VkSampler customBorder = VK_NULL_HANDLE;
};

// Each resets `memory`, and the result lives there.
const VkDescriptorSetLayoutCreateInfo* encode(const Layout& layout, const SamplerSet& samplers, InputMemory& memory);
const VkDescriptorPoolCreateInfo* encode(const Pool& pool, InputMemory& memory);
// `layouts` has one for each set.
const VkDescriptorSetAllocateInfo* encode(VkDescriptorPool pool, std::span<const VkDescriptorSetLayout> layouts,
                                          const Batch& batch, bool withCounts, InputMemory& memory);

VkDescriptorType vkTypeOf(Type type);

}  // namespace descry

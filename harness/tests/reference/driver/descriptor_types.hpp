// Descriptor types as dense indices and sets, and the room that each takes.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>

namespace descry::reference {

inline constexpr uint32_t kTypeCount = 15;

constexpr uint32_t typeIndex(VkDescriptorType type) {
  if (static_cast<uint32_t>(type) <= VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT) return static_cast<uint32_t>(type);
  if (type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK) return 11;
  if (type == VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR) return 12;
  if (type == VK_DESCRIPTOR_TYPE_MUTABLE_EXT) return 13;
  return 14;  // any other, so that invalid input stays within the tables
}

constexpr bool takesSamplers(VkDescriptorType type) {
  return type == VK_DESCRIPTOR_TYPE_SAMPLER || type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
}

using TypeSet = uint32_t;
inline constexpr TypeSet kEveryType = (1U << kTypeCount) - 1;

template <class... Types>
constexpr TypeSet typeBit(Types... types) {
  return ((1U << typeIndex(types)) | ...);
}

TypeSet typeSetOf(const VkMutableDescriptorTypeListEXT& list);

struct Footprint {
  uint32_t size;       // of one descriptor, or one byte of an inline block
  uint32_t alignment;  // of the start of a binding
};

Footprint footprint(VkDescriptorType type, bool robust);
// Room for any one of the types.
Footprint largestFootprint(TypeSet types, bool robust);
uint32_t smallestSize(TypeSet types, bool robust);

constexpr uint64_t alignUp(uint64_t value, uint64_t alignment) {
  return (value + alignment - 1) / alignment * alignment;
}

}  // namespace descry::reference

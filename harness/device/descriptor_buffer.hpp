// A device's one descriptor buffer, and the sets in it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "device/resources.hpp"

namespace descry {

struct BufferSet {
  struct Extent {
    VkDeviceSize offset;  // In the set.
    VkDeviceSize stride;
    uint32_t splitAt;  // If not 0, so many images come first, and then as many samplers.
  };

  VkDeviceSize offset = 0;
  std::map<uint32_t, Extent> bindings;
};

class DescriptorBuffer {
 public:
  // Throws CallFailed.
  DescriptorBuffer(Device& device, Resources& resources);

  // Nothing when it has no room.
  std::optional<BufferSet> reserve(const Layout& layout, VkDescriptorSetLayout handle, uint32_t variableCount);
  // The sets so far outlast release(), which also undoes what a faulty driver has written over them.
  void keep() { kept_.assign(buffer_.bytes, buffer_.bytes + used_); }
  void release();

  // Returns whether vkGetDescriptorEXT wrote outside the bytes that it was given.
  bool write(const BufferSet& set, const op::Write& write);
  // A storage buffer that is none of the resources.
  void write(const BufferSet& set, uint32_t binding, VkDeviceAddress address, VkDeviceSize range);
  void copy(const BufferSet& from, const BufferSet& to, const op::Copy& copy);

  // `pair` holds the offsets of op::BindBuffers::sets.
  void bind(VkCommandBuffer commands, uint32_t turn, std::vector<VkDeviceSize> pair);
  // The index of a buffer binding, and the set's offset from it.
  std::pair<uint32_t, VkDeviceSize> locate(const BufferSet& set, uint32_t setNumber) const;

 private:
  VkDeviceSize sizeOf(Type type) const { return device_.capabilities().descriptorSizes[static_cast<size_t>(type)]; }
  // One, or the two halves of a split combined sampler.
  std::vector<std::span<std::byte>> partsOf(const BufferSet& set, uint32_t binding, uint32_t element) const;
  VkDeviceSize startOf(uint32_t binding) const;
  void get(Content content, std::span<std::byte> descriptor, bool byPointer);

  Device& device_;
  Resources& resources_;
  const VkPhysicalDeviceDescriptorBufferPropertiesEXT properties_;
  const bool holdsPushes_;
  const uint32_t bindings_;
  const VkDeviceSize capacity_;
  HostBuffer buffer_;
  VkDeviceSize used_;
  std::vector<std::byte> kept_;
  uint32_t turn_ = 0;
  std::vector<VkDeviceSize> pair_;
};

}  // namespace descry

// Buffers, views and images that each hold a recognisable value, and the writes that point descriptors at them.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "device/commands.hpp"
#include "device/device.hpp"

namespace descry {

class Resources {
 public:
  static constexpr uint32_t kResultSlots = 1024;

  // Throws CallFailed.
  explicit Resources(Device& device);

  void write(VkDescriptorSet set, const op::Write& update);
  void copy(VkDescriptorSet source, VkDescriptorSet target, const op::Copy& update);
  // Points a set's bindings 0 and 1 at the results and at the first image.
  void writeHelpers(VkDescriptorSet set);

  Commands& commands() { return commands_; }
  std::span<uint32_t> results() const;

 private:
  VkDeviceMemory allocate(const VkMemoryRequirements& needs, VkMemoryPropertyFlags properties);
  void createBuffer();
  void createImage();
  void fillImages(VkCommandBuffer commands);

  Device& device_;
  Commands commands_;
  std::vector<Created<VkDeviceMemory>> memory_;
  Created<VkBuffer> buffer_;
  uint32_t* words_ = nullptr;
  std::vector<Created<VkBufferView>> bufferViews_;
  std::vector<Created<VkImage>> images_;
  std::vector<Created<VkImageView>> imageViews_;
};

}  // namespace descry

// Buffers, views and images that each hold a recognisable value.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "device/commands.hpp"
#include "device/device.hpp"

namespace descry {

class Resources {
 public:
  // Throws CallFailed.
  explicit Resources(Device& device);

  VkDescriptorBufferInfo bufferOf(Content content) const;
  VkDescriptorImageInfo imageOf(Content content) const;
  VkBufferView viewOf(Content content) const { return bufferViews_[content.resource].handle; }
  VkDescriptorBufferInfo resultsBuffer() const;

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

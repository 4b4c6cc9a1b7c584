// Buffers, views and images that each hold a recognisable value.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "device/canvas.hpp"

namespace descry {

// Every member throws CallFailed.
class Resources {
 public:
  explicit Resources(Device& device);

  // What few cases need is made on demand, and not while commands are being recorded.
  void prepare(std::span<const op::Write> writes);
  Canvas& canvas();

  VkDescriptorBufferInfo bufferOf(Content content) const;
  VkDescriptorAddressInfoEXT addressOf(Content content) const;
  VkDescriptorImageInfo imageOf(Content content) const;
  VkBufferView viewOf(Content content) const;

  Commands& commands() { return commands_; }

 private:
  void fill(VkCommandBuffer commands, const Image& image, VkImageAspectFlags aspect, VkDeviceSize offset,
            uint32_t side);
  void createPlanarImages();

  Device& device_;
  Commands commands_;
  HostBuffer buffer_;
  std::vector<Created<VkBufferView>> bufferViews_;
  std::vector<Image> images_;
  std::vector<Image> planarImages_;
  std::optional<Canvas> canvas_;
};

}  // namespace descry

// A render pass in which each draw leaves what it has read in a pixel of its own.
#pragma once

#include <cstdint>
#include <vector>

#include "device/commands.hpp"
#include "device/storage.hpp"

namespace descry {

class Canvas {
 public:
  static constexpr uint32_t kSide = 64;  // As in shaders/read.glsl.
  static_assert(kSide * kSide == kMostReadings);

  // Throws CallFailed.
  Canvas(Device& device, Commands& commands);

  VkRenderPass renderPass() const { return renderPass_.handle; }
  VkImageView attachment(uint32_t index) const { return images_.at(index).view.handle; }
  uint32_t pixel(uint32_t index) const { return pixels_.words()[index]; }

  // Only `begin` leaves a render pass open.
  void clear(VkCommandBuffer commands) const { fill(commands, images_.back(), kNothingRead); }
  void begin(VkCommandBuffer commands) const;
  void fetch(VkCommandBuffer commands) const;

 private:
  void fill(VkCommandBuffer commands, const Image& image, uint32_t value) const;

  Device& device_;
  HostBuffer pixels_;
  std::vector<Image> images_;  // The input attachments, and then the colour attachment.
  Created<VkRenderPass> renderPass_;
  Created<VkFramebuffer> framebuffer_;
};

}  // namespace descry

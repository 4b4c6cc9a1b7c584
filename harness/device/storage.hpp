// Buffers and images, each with memory of its own. Their constructors throw CallFailed.
#pragma once

#include <cstddef>
#include <cstdint>

#include "device/device.hpp"

namespace descry {

// Mapped and coherent.
struct HostBuffer {
  HostBuffer(Device& device, VkDeviceSize size, VkBufferUsageFlags usage);

  uint32_t* words() const { return reinterpret_cast<uint32_t*>(bytes); }

  Created<VkDeviceMemory> memory;
  Created<VkBuffer> buffer;
  std::byte* bytes = nullptr;
  VkDeviceAddress address = 0;  // Only on a device with descriptor buffers.
};

constexpr VkFormat kTexelFormat = VK_FORMAT_R32_UINT;
constexpr VkImageSubresourceRange kWholeImage{VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1};

// Square, and always used in the general layout.
struct Image {
  Image(Device& device, VkFormat format, uint32_t side, VkImageUsageFlags usage);

  // Before its first transfer.
  void makeGeneral(Device& device, VkCommandBuffer commands) const;

  Created<VkDeviceMemory> memory;
  Created<VkImage> image;
  Created<VkImageView> view;
};

}  // namespace descry

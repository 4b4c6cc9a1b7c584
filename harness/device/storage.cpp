#include "device/storage.hpp"

#include <cstddef>
#include <cstdint>

namespace descry {
namespace {

Created<VkDeviceMemory> allocate(Device& device, const VkMemoryRequirements& needs, VkMemoryPropertyFlags properties,
                                 const void* chain) {
  VkPhysicalDeviceMemoryProperties memory{};
  DESCRY_CALL(device.instance(), vkGetPhysicalDeviceMemoryProperties, device.physical(), &memory);
  for (uint32_t type = 0; type < memory.memoryTypeCount; ++type) {
    if ((needs.memoryTypeBits >> type & 1) == 0 || (memory.memoryTypes[type].propertyFlags & properties) != properties)
      continue;
    const VkMemoryAllocateInfo info{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, chain, needs.size, type};
    return required(device.create("vkAllocateMemory", device.vk.vkAllocateMemory, "vkFreeMemory",
                                  device.vk.vkFreeMemory, &info, nullptr),
                    "vkAllocateMemory");
  }
  throw CallFailed("vkAllocateMemory", VK_SUCCESS, "none of the memory types that the specification promises");
}

}  // namespace

HostBuffer::HostBuffer(Device& device, VkDeviceSize size, VkBufferUsageFlags usage) {
  const Capabilities& has = device.capabilities();
  const bool addressable = has.has(Feature::descriptorBuffer) && has.has(Feature::bufferDeviceAddress);
  if (addressable) usage |= VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
  const VkBufferCreateInfo info{.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = size, .usage = usage};
  buffer = DESCRY_MUST_CREATE(device, Buffer, &info);
  VkMemoryRequirements needs{};
  DESCRY_CALL(device, vkGetBufferMemoryRequirements, device.handle(), buffer.handle, &needs);
  const VkMemoryAllocateFlagsInfo flags{.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
                                        .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
  memory = allocate(device, needs, VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT,
                    addressable ? &flags : nullptr);
  DESCRY_REQUIRE(device, vkBindBufferMemory, device.handle(), buffer.handle, memory.handle, VkDeviceSize{0});
  void* mapped = nullptr;
  DESCRY_REQUIRE(device, vkMapMemory, device.handle(), memory.handle, VkDeviceSize{0}, VK_WHOLE_SIZE, 0U, &mapped);
  bytes = static_cast<std::byte*>(mapped);
  const VkBufferDeviceAddressInfo which{.sType = VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, .buffer = buffer.handle};
  if (addressable) address = DESCRY_CALL(device, vkGetBufferDeviceAddress, device.handle(), &which);
}

Image::Image(Device& device, VkFormat format, uint32_t side, VkImageUsageFlags usage) {
  const VkImageCreateInfo info{.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
                               .imageType = VK_IMAGE_TYPE_2D,
                               .format = format,
                               .extent = {side, side, 1},
                               .mipLevels = 1,
                               .arrayLayers = 1,
                               .samples = VK_SAMPLE_COUNT_1_BIT,
                               .usage = VK_IMAGE_USAGE_TRANSFER_DST_BIT | usage};
  image = DESCRY_MUST_CREATE(device, Image, &info);
  VkMemoryRequirements needs{};
  DESCRY_CALL(device, vkGetImageMemoryRequirements, device.handle(), image.handle, &needs);
  memory = allocate(device, needs, 0, nullptr);
  DESCRY_REQUIRE(device, vkBindImageMemory, device.handle(), image.handle, memory.handle, VkDeviceSize{0});
  const VkSamplerYcbcrConversionInfo link{VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_INFO, nullptr,
                                          device.conversion()};
  const VkImageViewCreateInfo whole{.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                                    .pNext = format == kPlanarFormat ? &link : nullptr,
                                    .image = image.handle,
                                    .viewType = VK_IMAGE_VIEW_TYPE_2D,
                                    .format = format,
                                    .subresourceRange = kWholeImage};
  view = DESCRY_MUST_CREATE(device, ImageView, &whole);
}

void Image::makeGeneral(Device& device, VkCommandBuffer commands) const {
  const VkImageMemoryBarrier barrier{.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                     .dstAccessMask = VK_ACCESS_TRANSFER_WRITE_BIT,
                                     .newLayout = VK_IMAGE_LAYOUT_GENERAL,
                                     .srcQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
                                     .dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
                                     .image = image.handle,
                                     .subresourceRange = kWholeImage};
  DESCRY_CALL(device, vkCmdPipelineBarrier, commands, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT,
              0U, 0U, nullptr, 0U, nullptr, 1U, &barrier);
}

}  // namespace descry

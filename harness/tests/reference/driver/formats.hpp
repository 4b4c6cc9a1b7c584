// Enough of the format queries to create samplers and YCbCr conversions.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>

namespace descry::reference {

constexpr bool isMultiPlanar(VkFormat format) {
  return format == VK_FORMAT_G8_B8_R8_3PLANE_420_UNORM || format == VK_FORMAT_G8_B8R8_2PLANE_420_UNORM;
}

VKAPI_ATTR void VKAPI_CALL getFormatProperties(VkPhysicalDevice physicalDevice, VkFormat format,
                                               VkFormatProperties* pProperties);
VKAPI_ATTR void VKAPI_CALL getFormatProperties2(VkPhysicalDevice physicalDevice, VkFormat format,
                                                VkFormatProperties2* pProperties);
VKAPI_ATTR VkResult VKAPI_CALL getImageFormatProperties(VkPhysicalDevice physicalDevice, VkFormat format,
                                                        VkImageType type, VkImageTiling tiling, VkImageUsageFlags usage,
                                                        VkImageCreateFlags, VkImageFormatProperties* pProperties);
VKAPI_ATTR VkResult VKAPI_CALL getImageFormatProperties2(VkPhysicalDevice physicalDevice,
                                                         const VkPhysicalDeviceImageFormatInfo2* pInfo,
                                                         VkImageFormatProperties2* pProperties);
VKAPI_ATTR void VKAPI_CALL getSparseImageFormatProperties(VkPhysicalDevice, VkFormat, VkImageType,
                                                          VkSampleCountFlagBits, VkImageUsageFlags, VkImageTiling,
                                                          uint32_t* pCount, VkSparseImageFormatProperties*);
VKAPI_ATTR void VKAPI_CALL getSparseImageFormatProperties2(VkPhysicalDevice,
                                                           const VkPhysicalDeviceSparseImageFormatInfo2*,
                                                           uint32_t* pCount, VkSparseImageFormatProperties2*);

}  // namespace descry::reference

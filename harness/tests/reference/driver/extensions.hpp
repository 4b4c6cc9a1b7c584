#pragma once

#include <cstdint>
#include <string_view>

#include "personality.hpp"

namespace descry::reference {

// One bit for each device extension that the driver knows.
using ExtensionSet = uint32_t;

// 0 for an unknown name.
ExtensionSet extensionBit(std::string_view name);
ExtensionSet listedExtensions(const Personality& personality);

// Whether the structures of an extension are understood, through the extension or through the core version.
bool understands(const Personality& personality, std::string_view extension);

VKAPI_ATTR VkResult VKAPI_CALL enumerateInstanceExtensions(const char* pLayerName, uint32_t* pCount,
                                                           VkExtensionProperties* pProperties);
VKAPI_ATTR VkResult VKAPI_CALL enumerateDeviceExtensions(VkPhysicalDevice physicalDevice, const char* pLayerName,
                                                         uint32_t* pCount, VkExtensionProperties* pProperties);

}  // namespace descry::reference

#pragma once

#include <vulkan/vulkan_core.h>

namespace descry::reference {

VKAPI_ATTR void VKAPI_CALL getProperties(VkPhysicalDevice physicalDevice, VkPhysicalDeviceProperties* pProperties);
VKAPI_ATTR void VKAPI_CALL getProperties2(VkPhysicalDevice physicalDevice, VkPhysicalDeviceProperties2* pProperties);

}  // namespace descry::reference

#pragma once

#include <vulkan/vulkan_core.h>

namespace descry::reference {

VKAPI_ATTR void VKAPI_CALL getLayoutSupport(VkDevice device, const VkDescriptorSetLayoutCreateInfo* pCreateInfo,
                                            VkDescriptorSetLayoutSupport* pSupport);
VKAPI_ATTR void VKAPI_CALL getLayoutSupportKhr(VkDevice device, const VkDescriptorSetLayoutCreateInfo* pCreateInfo,
                                               VkDescriptorSetLayoutSupport* pSupport);

}  // namespace descry::reference

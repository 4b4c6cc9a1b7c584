// The commands that work on descriptor pools.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>

namespace descry::reference {

VKAPI_ATTR VkResult VKAPI_CALL createPool(VkDevice device, const VkDescriptorPoolCreateInfo* pCreateInfo,
                                          const VkAllocationCallbacks* pAllocator, VkDescriptorPool* pPool);
VKAPI_ATTR void VKAPI_CALL destroyPool(VkDevice device, VkDescriptorPool pool, const VkAllocationCallbacks* pAllocator);
VKAPI_ATTR VkResult VKAPI_CALL resetPool(VkDevice, VkDescriptorPool pool, VkDescriptorPoolResetFlags);
VKAPI_ATTR VkResult VKAPI_CALL allocateSets(VkDevice device, const VkDescriptorSetAllocateInfo* pAllocateInfo,
                                            VkDescriptorSet* pSets);
VKAPI_ATTR VkResult VKAPI_CALL freeSets(VkDevice device, VkDescriptorPool pool, uint32_t count,
                                        const VkDescriptorSet* pSets);

}  // namespace descry::reference

// The instance and its one physical device.
#pragma once

#include <vulkan/vk_icd.h>

#include <cstdint>

#include "catalog.hpp"
#include "host_memory.hpp"

namespace descry::reference {

// The loader keeps its dispatch table in the first word of every dispatchable object.
struct LoaderWord {
  uintptr_t value = ICD_LOADER_MAGIC;
};

struct PhysicalDevice {
  LoaderWord loader;
  const Personality* personality;
  FaultSet faults;
  uint32_t usableVersion;  // the lower of the application's and the personality's
  HostMemory memory;
};

struct Instance {
  LoaderWord loader;
  PhysicalDevice physicalDevice;
};

VKAPI_ATTR VkResult VKAPI_CALL enumerateInstanceVersion(uint32_t* pApiVersion);
VKAPI_ATTR VkResult VKAPI_CALL createInstance(const VkInstanceCreateInfo* pCreateInfo,
                                              const VkAllocationCallbacks* pAllocator, VkInstance* pInstance);
VKAPI_ATTR void VKAPI_CALL destroyInstance(VkInstance instance, const VkAllocationCallbacks* pAllocator);
VKAPI_ATTR VkResult VKAPI_CALL enumeratePhysicalDevices(VkInstance instance, uint32_t* pCount,
                                                        VkPhysicalDevice* pDevices);
VKAPI_ATTR VkResult VKAPI_CALL enumeratePhysicalDeviceGroups(VkInstance instance, uint32_t* pCount,
                                                             VkPhysicalDeviceGroupProperties* pGroups);
VKAPI_ATTR void VKAPI_CALL getQueueFamilyProperties(VkPhysicalDevice, uint32_t* pCount,
                                                    VkQueueFamilyProperties* pFamilies);
VKAPI_ATTR void VKAPI_CALL getQueueFamilyProperties2(VkPhysicalDevice, uint32_t* pCount,
                                                     VkQueueFamilyProperties2* pFamilies);
VKAPI_ATTR void VKAPI_CALL getMemoryProperties(VkPhysicalDevice, VkPhysicalDeviceMemoryProperties* pProperties);
VKAPI_ATTR void VKAPI_CALL getMemoryProperties2(VkPhysicalDevice, VkPhysicalDeviceMemoryProperties2* pProperties);
VKAPI_ATTR VkResult VKAPI_CALL getToolProperties(VkPhysicalDevice, uint32_t* pCount, VkPhysicalDeviceToolProperties*);

}  // namespace descry::reference

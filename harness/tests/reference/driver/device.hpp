// The device, its queue and its samplers.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>

#include "extensions.hpp"
#include "features.hpp"
#include "instance.hpp"
#include "misbehave.hpp"

namespace descry::reference {

struct Device {
  LoaderWord loader;
  LoaderWord queue;
  const Personality* personality;
  FaultSet faults;
  uint32_t usableVersion;
  ExtensionSet extensions;
  EnabledFeatures features;
  HostMemory memory;

  mutable std::atomic<uint32_t> refusals = 0;
  mutable std::atomic<uint32_t> updateAfterBindPools = 0;
  // By the hash of each layout that was found supported. A collision only lets an invalid call pass.
  mutable std::array<std::atomic<bool>, 65521> approved{};
  // For faults that carry state between calls. Atomic, so that even the race is defined behaviour.
  mutable std::atomic<uint64_t> leftOverTotal = 0;
  mutable std::atomic<uint64_t> sharedTotal = 0;
  mutable std::atomic<uint64_t> lastQuery = 0;
  mutable Fuse queries;
  mutable Fuse creations;

  bool has(Fault fault) const { return faults.has(fault); }
};

// Stands for a YCbCr conversion too: all that matters of either is how many descriptors it takes.
struct Sampler {
  uint32_t planes;
};

VKAPI_ATTR VkResult VKAPI_CALL createDevice(VkPhysicalDevice physicalDevice, const VkDeviceCreateInfo* pCreateInfo,
                                            const VkAllocationCallbacks* pAllocator, VkDevice* pDevice);
VKAPI_ATTR void VKAPI_CALL destroyDevice(VkDevice device, const VkAllocationCallbacks* pAllocator);
VKAPI_ATTR void VKAPI_CALL getDeviceQueue(VkDevice device, uint32_t, uint32_t, VkQueue* pQueue);
VKAPI_ATTR void VKAPI_CALL getDeviceQueue2(VkDevice device, const VkDeviceQueueInfo2*, VkQueue* pQueue);
VKAPI_ATTR VkResult VKAPI_CALL deviceWaitIdle(VkDevice);
VKAPI_ATTR VkResult VKAPI_CALL queueWaitIdle(VkQueue);
VKAPI_ATTR VkResult VKAPI_CALL createSampler(VkDevice device, const VkSamplerCreateInfo* pCreateInfo,
                                             const VkAllocationCallbacks* pAllocator, VkSampler* pSampler);
VKAPI_ATTR void VKAPI_CALL destroySampler(VkDevice device, VkSampler sampler, const VkAllocationCallbacks* pAllocator);
VKAPI_ATTR VkResult VKAPI_CALL createConversion(VkDevice device, const VkSamplerYcbcrConversionCreateInfo* pCreateInfo,
                                                const VkAllocationCallbacks* pAllocator,
                                                VkSamplerYcbcrConversion* pConversion);
VKAPI_ATTR void VKAPI_CALL destroyConversion(VkDevice device, VkSamplerYcbcrConversion conversion,
                                             const VkAllocationCallbacks* pAllocator);

}  // namespace descry::reference

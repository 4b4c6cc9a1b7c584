#include "device.hpp"

#include <cstdint>
#include <optional>
#include <span>

#include "admission.hpp"
#include "chain.hpp"
#include "formats.hpp"

namespace descry::reference {
namespace {

HostMemory memoryOf(VkDevice device, const VkAllocationCallbacks* pAllocator) {
  return fromHandle<Device>(device)->memory.overriddenBy(pAllocator);
}

template <class Handle>
VkResult createSamplerObject(const HostMemory& memory, uint32_t planes, Handle* pHandle) {
  auto* sampler = memory.create<Sampler>(VK_SYSTEM_ALLOCATION_SCOPE_OBJECT, planes);
  if (!sampler) return VK_ERROR_OUT_OF_HOST_MEMORY;
  *pHandle = toHandle<Handle>(sampler);
  return VK_SUCCESS;
}

}  // namespace

VkResult createDevice(VkPhysicalDevice physicalDevice, const VkDeviceCreateInfo* pCreateInfo,
                      const VkAllocationCallbacks* pAllocator, VkDevice* pDevice) {
  const PhysicalDevice& parent = *fromHandle<PhysicalDevice>(physicalDevice);
  ExtensionSet extensions = 0;
  for (const char* name : std::span(pCreateInfo->ppEnabledExtensionNames, pCreateInfo->enabledExtensionCount)) {
    if (!(extensionBit(name) & listedExtensions(*parent.personality))) return VK_ERROR_EXTENSION_NOT_PRESENT;
    extensions |= extensionBit(name);
  }
  const std::optional<EnabledFeatures> features = enableFeatures(*parent.personality, *pCreateInfo);
  if (!features) return VK_ERROR_FEATURE_NOT_PRESENT;
  if (const VkResult refusal = admitDevice(*parent.personality); refusal != VK_SUCCESS) return refusal;

  const HostMemory memory = parent.memory.overriddenBy(pAllocator);
  auto* device =
      memory.create<Device>(VK_SYSTEM_ALLOCATION_SCOPE_DEVICE, LoaderWord{}, LoaderWord{}, parent.personality,
                            parent.faults, parent.usableVersion, extensions, *features, memory);
  if (!device) return VK_ERROR_OUT_OF_HOST_MEMORY;
  *pDevice = toHandle<VkDevice>(device);
  return VK_SUCCESS;
}

void destroyDevice(VkDevice device, const VkAllocationCallbacks* pAllocator) {
  if (device) memoryOf(device, pAllocator).release(device);
}

void getDeviceQueue(VkDevice device, uint32_t, uint32_t, VkQueue* pQueue) {
  *pQueue = toHandle<VkQueue>(&fromHandle<Device>(device)->queue);
}

void getDeviceQueue2(VkDevice device, const VkDeviceQueueInfo2*, VkQueue* pQueue) {
  getDeviceQueue(device, 0, 0, pQueue);
}

// Nothing can be submitted, so there is never anything to wait for.
VkResult deviceWaitIdle(VkDevice) { return VK_SUCCESS; }
VkResult queueWaitIdle(VkQueue) { return VK_SUCCESS; }

VkResult createSampler(VkDevice device, const VkSamplerCreateInfo* pCreateInfo, const VkAllocationCallbacks* pAllocator,
                       VkSampler* pSampler) {
  const auto* ycbcr =
      findInput<VkSamplerYcbcrConversionInfo>(pCreateInfo->pNext, VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_INFO);
  const uint32_t planes = ycbcr ? fromHandle<Sampler>(ycbcr->conversion)->planes : 1;
  return createSamplerObject(memoryOf(device, pAllocator), planes, pSampler);
}

void destroySampler(VkDevice device, VkSampler sampler, const VkAllocationCallbacks* pAllocator) {
  memoryOf(device, pAllocator).release(fromHandle<Sampler>(sampler));
}

VkResult createConversion(VkDevice device, const VkSamplerYcbcrConversionCreateInfo* pCreateInfo,
                          const VkAllocationCallbacks* pAllocator, VkSamplerYcbcrConversion* pConversion) {
  const uint32_t planes =
      isMultiPlanar(pCreateInfo->format) ? fromHandle<Device>(device)->personality->ycbcrDescriptorCount : 1;
  return createSamplerObject(memoryOf(device, pAllocator), planes, pConversion);
}

void destroyConversion(VkDevice device, VkSamplerYcbcrConversion conversion, const VkAllocationCallbacks* pAllocator) {
  memoryOf(device, pAllocator).release(fromHandle<Sampler>(conversion));
}

}  // namespace descry::reference

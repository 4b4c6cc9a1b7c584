#include "instance.hpp"

#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <optional>
#include <span>
#include <string_view>

#include "chain.hpp"

namespace descry::reference {
namespace {

// No compute bit, since the driver runs no shaders. The graphics bit is there only because creating a sampler is
// invalid without one of the two (VUID-vkCreateSampler-device-09668).
constexpr VkQueueFamilyProperties kQueueFamily{VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_TRANSFER_BIT, 1, 0, {1, 1, 1}};

const Personality* personalityFromEnvironment() {
  const char* name = std::getenv(kPersonalityVariable);
  if (!name || !*name) return &personalities().front();
  const Personality* personality = findPersonality(name);
  if (!personality) std::fprintf(stderr, "%s: unknown personality '%s'\n", kPersonalityVariable, name);
  return personality;
}

VkPhysicalDevice physicalDeviceOf(VkInstance instance) {
  return toHandle<VkPhysicalDevice>(&fromHandle<Instance>(instance)->physicalDevice);
}

}  // namespace

VkResult enumerateInstanceVersion(uint32_t* pApiVersion) {
  *pApiVersion = VK_HEADER_VERSION_COMPLETE;
  return VK_SUCCESS;
}

VkResult createInstance(const VkInstanceCreateInfo* pCreateInfo, const VkAllocationCallbacks* pAllocator,
                        VkInstance* pInstance) {
  const Personality* personality = personalityFromEnvironment();
  const std::optional<FaultSet> planted = FaultSet::fromEnvironment(FaultSet::Host::Driver);
  if (!personality || !planted) return VK_ERROR_INITIALIZATION_FAILED;
  for (std::string_view name : std::span(pCreateInfo->ppEnabledExtensionNames, pCreateInfo->enabledExtensionCount))
    if (name != VK_KHR_GET_PHYSICAL_DEVICE_PROPERTIES_2_EXTENSION_NAME) return VK_ERROR_EXTENSION_NOT_PRESENT;

  const uint32_t wanted = pCreateInfo->pApplicationInfo ? pCreateInfo->pApplicationInfo->apiVersion : 0;
  const uint32_t version = std::clamp(wanted, VK_API_VERSION_1_0, personality->apiVersion);
  const HostMemory memory = HostMemory().overriddenBy(pAllocator);
  auto* instance = memory.create<Instance>(VK_SYSTEM_ALLOCATION_SCOPE_INSTANCE, LoaderWord{},
                                           PhysicalDevice{{}, personality, *planted, version, memory});
  if (!instance) return VK_ERROR_OUT_OF_HOST_MEMORY;
  *pInstance = toHandle<VkInstance>(instance);
  return VK_SUCCESS;
}

void destroyInstance(VkInstance instance, const VkAllocationCallbacks* pAllocator) {
  HostMemory().overriddenBy(pAllocator).release(instance);
}

VkResult enumeratePhysicalDevices(VkInstance instance, uint32_t* pCount, VkPhysicalDevice* pDevices) {
  const VkPhysicalDevice devices[] = {physicalDeviceOf(instance)};
  return enumerate<VkPhysicalDevice>(devices, pCount, pDevices);
}

VkResult enumeratePhysicalDeviceGroups(VkInstance instance, uint32_t* pCount,
                                       VkPhysicalDeviceGroupProperties* pGroups) {
  if (pGroups && *pCount == 0) return VK_INCOMPLETE;
  *pCount = 1;
  if (pGroups) *pGroups = {pGroups->sType, pGroups->pNext, 1, {physicalDeviceOf(instance)}, VK_FALSE};
  return VK_SUCCESS;
}

void getQueueFamilyProperties(VkPhysicalDevice, uint32_t* pCount, VkQueueFamilyProperties* pFamilies) {
  enumerate(std::span(&kQueueFamily, 1), pCount, pFamilies);
}

void getQueueFamilyProperties2(VkPhysicalDevice device, uint32_t* pCount, VkQueueFamilyProperties2* pFamilies) {
  getQueueFamilyProperties(device, pCount, pFamilies ? &pFamilies->queueFamilyProperties : nullptr);
}

void getMemoryProperties(VkPhysicalDevice, VkPhysicalDeviceMemoryProperties* pProperties) {
  *pProperties = {.memoryTypeCount = 1, .memoryHeapCount = 1};
  pProperties->memoryTypes[0].propertyFlags =
      VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT | VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
  pProperties->memoryHeaps[0] = {VkDeviceSize{1} << 31, VK_MEMORY_HEAP_DEVICE_LOCAL_BIT};
}

void getMemoryProperties2(VkPhysicalDevice device, VkPhysicalDeviceMemoryProperties2* pProperties) {
  getMemoryProperties(device, &pProperties->memoryProperties);
}

VkResult getToolProperties(VkPhysicalDevice, uint32_t* pCount, VkPhysicalDeviceToolProperties*) {
  *pCount = 0;
  return VK_SUCCESS;
}

}  // namespace descry::reference

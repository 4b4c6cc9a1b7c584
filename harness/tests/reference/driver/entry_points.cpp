// What the loader sees: two exported functions, and the commands by name.
#include <algorithm>
#include <cstdint>
#include <span>
#include <string_view>

#include "allocate.hpp"
#include "chain.hpp"
#include "device.hpp"
#include "formats.hpp"
#include "layout.hpp"
#include "offsets.hpp"
#include "properties.hpp"
#include "support.hpp"

namespace descry::reference {
namespace {

struct Command {
  std::string_view name;
  PFN_vkVoidFunction function;
  uint32_t version = VK_API_VERSION_1_0;
  const char* extension = nullptr;
};

// The static_cast checks each function against the signature that its name promises.
#define NAMED(name, function) #name, reinterpret_cast<PFN_vkVoidFunction>(static_cast<PFN_##name>(function))

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL getDeviceProcAddr(VkDevice device, const char* pName);

const Command* find(std::span<const Command> commands, std::string_view name) {
  const auto found = std::ranges::find(commands, name, &Command::name);
  return found == commands.end() ? nullptr : &*found;
}

const Command* findInstanceCommand(std::string_view name) {
  static const Command kCommands[] = {
      {NAMED(vkEnumerateInstanceVersion, enumerateInstanceVersion)},
      {NAMED(vkEnumerateInstanceExtensionProperties, enumerateInstanceExtensions)},
      {NAMED(vkCreateInstance, createInstance)},
      {NAMED(vkDestroyInstance, destroyInstance)},
      {NAMED(vkEnumeratePhysicalDevices, enumeratePhysicalDevices)},
      {NAMED(vkEnumeratePhysicalDeviceGroups, enumeratePhysicalDeviceGroups)},
      {NAMED(vkEnumerateDeviceExtensionProperties, enumerateDeviceExtensions)},
      {NAMED(vkGetPhysicalDeviceToolProperties, getToolProperties)},
      {NAMED(vkCreateDevice, createDevice)},
      {NAMED(vkGetPhysicalDeviceFeatures, getFeatures)},
      {NAMED(vkGetPhysicalDeviceFeatures2, getFeatures2)},
      {NAMED(vkGetPhysicalDeviceFeatures2KHR, getFeatures2)},
      {NAMED(vkGetPhysicalDeviceProperties, getProperties)},
      {NAMED(vkGetPhysicalDeviceProperties2, getProperties2)},
      {NAMED(vkGetPhysicalDeviceProperties2KHR, getProperties2)},
      {NAMED(vkGetPhysicalDeviceQueueFamilyProperties, getQueueFamilyProperties)},
      {NAMED(vkGetPhysicalDeviceQueueFamilyProperties2, getQueueFamilyProperties2)},
      {NAMED(vkGetPhysicalDeviceQueueFamilyProperties2KHR, getQueueFamilyProperties2)},
      {NAMED(vkGetPhysicalDeviceMemoryProperties, getMemoryProperties)},
      {NAMED(vkGetPhysicalDeviceMemoryProperties2, getMemoryProperties2)},
      {NAMED(vkGetPhysicalDeviceMemoryProperties2KHR, getMemoryProperties2)},
      {NAMED(vkGetPhysicalDeviceFormatProperties, getFormatProperties)},
      {NAMED(vkGetPhysicalDeviceFormatProperties2, getFormatProperties2)},
      {NAMED(vkGetPhysicalDeviceFormatProperties2KHR, getFormatProperties2)},
      {NAMED(vkGetPhysicalDeviceImageFormatProperties, getImageFormatProperties)},
      {NAMED(vkGetPhysicalDeviceImageFormatProperties2, getImageFormatProperties2)},
      {NAMED(vkGetPhysicalDeviceImageFormatProperties2KHR, getImageFormatProperties2)},
      {NAMED(vkGetPhysicalDeviceSparseImageFormatProperties, getSparseImageFormatProperties)},
      {NAMED(vkGetPhysicalDeviceSparseImageFormatProperties2, getSparseImageFormatProperties2)},
      {NAMED(vkGetPhysicalDeviceSparseImageFormatProperties2KHR, getSparseImageFormatProperties2)},
  };
  return find(kCommands, name);
}

const Command* findDeviceCommand(std::string_view name) {
  static const Command kCommands[] = {
      {NAMED(vkGetDeviceProcAddr, getDeviceProcAddr)},
      {NAMED(vkDestroyDevice, destroyDevice)},
      {NAMED(vkGetDeviceQueue, getDeviceQueue)},
      {NAMED(vkGetDeviceQueue2, getDeviceQueue2), VK_API_VERSION_1_1},
      {NAMED(vkDeviceWaitIdle, deviceWaitIdle)},
      {NAMED(vkQueueWaitIdle, queueWaitIdle)},
      {NAMED(vkCreateSampler, createSampler)},
      {NAMED(vkDestroySampler, destroySampler)},
      {NAMED(vkCreateSamplerYcbcrConversion, createConversion), VK_API_VERSION_1_1},
      {NAMED(vkDestroySamplerYcbcrConversion, destroyConversion), VK_API_VERSION_1_1},
      {NAMED(vkCreateSamplerYcbcrConversionKHR, createConversion), VK_API_VERSION_1_0,
       VK_KHR_SAMPLER_YCBCR_CONVERSION_EXTENSION_NAME},
      {NAMED(vkDestroySamplerYcbcrConversionKHR, destroyConversion), VK_API_VERSION_1_0,
       VK_KHR_SAMPLER_YCBCR_CONVERSION_EXTENSION_NAME},
      {NAMED(vkGetDescriptorSetLayoutSupport, getLayoutSupport), VK_API_VERSION_1_1},
      {NAMED(vkGetDescriptorSetLayoutSupportKHR, getLayoutSupportKhr), VK_API_VERSION_1_0,
       VK_KHR_MAINTENANCE_3_EXTENSION_NAME},
      {NAMED(vkCreateDescriptorSetLayout, createLayout)},
      {NAMED(vkDestroyDescriptorSetLayout, destroyLayout)},
      {NAMED(vkGetDescriptorSetLayoutSizeEXT, getLayoutSize), VK_API_VERSION_1_0,
       VK_EXT_DESCRIPTOR_BUFFER_EXTENSION_NAME},
      {NAMED(vkGetDescriptorSetLayoutBindingOffsetEXT, getBindingOffset), VK_API_VERSION_1_0,
       VK_EXT_DESCRIPTOR_BUFFER_EXTENSION_NAME},
      {NAMED(vkCreateDescriptorPool, createPool)},
      {NAMED(vkDestroyDescriptorPool, destroyPool)},
      {NAMED(vkResetDescriptorPool, resetPool)},
      {NAMED(vkAllocateDescriptorSets, allocateSets)},
      {NAMED(vkFreeDescriptorSets, freeSets)},
  };
  return find(kCommands, name);
}

#undef NAMED

PFN_vkVoidFunction getDeviceProcAddr(VkDevice device, const char* pName) {
  const Device& self = *fromHandle<Device>(device);
  const Command* command = findDeviceCommand(pName);
  if (!command || self.usableVersion < command->version) return nullptr;
  if (command->extension && !(self.extensions & extensionBit(command->extension))) return nullptr;
  return command->function;
}

}  // namespace
}  // namespace descry::reference

extern "C" {

[[gnu::visibility("default")]] VKAPI_ATTR VkResult VKAPI_CALL
vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t* pVersion) {
  *pVersion = std::min(*pVersion, 5U);
  return VK_SUCCESS;
}

[[gnu::visibility("default")]] VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL vk_icdGetInstanceProcAddr(VkInstance,
                                                                                                  const char* pName) {
  const auto* command = descry::reference::findInstanceCommand(pName);
  if (!command) command = descry::reference::findDeviceCommand(pName);
  return command ? command->function : nullptr;
}

}  // extern "C"

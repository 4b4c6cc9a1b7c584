// Vulkan's entry points. The loader is opened at run time, so that its absence is an error with a remedy.
#pragma once

#define VK_NO_PROTOTYPES
#include <vulkan/vulkan_core.h>

#include <stdexcept>
#include <string>

namespace descry {

#define DESCRY_INSTANCE_FUNCTIONS(X)           \
  X(vkDestroyInstance)                         \
  X(vkCreateDebugUtilsMessengerEXT)            \
  X(vkDestroyDebugUtilsMessengerEXT)           \
  X(vkEnumeratePhysicalDevices)                \
  X(vkEnumerateDeviceExtensionProperties)      \
  X(vkEnumerateDeviceLayerProperties)          \
  X(vkGetPhysicalDeviceFeatures)               \
  X(vkGetPhysicalDeviceFeatures2)              \
  X(vkGetPhysicalDeviceFeatures2KHR)           \
  X(vkGetPhysicalDeviceProperties)             \
  X(vkGetPhysicalDeviceProperties2)            \
  X(vkGetPhysicalDeviceProperties2KHR)         \
  X(vkGetPhysicalDeviceQueueFamilyProperties)  \
  X(vkGetPhysicalDeviceMemoryProperties)       \
  X(vkGetPhysicalDeviceFormatProperties)       \
  X(vkGetPhysicalDeviceImageFormatProperties2) \
  X(vkCreateDevice)                            \
  X(vkGetDeviceProcAddr)

#define DESCRY_DEVICE_FUNCTIONS(X)            \
  X(vkDestroyDevice)                          \
  X(vkGetDescriptorSetLayoutSupport)          \
  X(vkGetDescriptorSetLayoutSupportKHR)       \
  X(vkCreateDescriptorSetLayout)              \
  X(vkDestroyDescriptorSetLayout)             \
  X(vkGetDescriptorSetLayoutSizeEXT)          \
  X(vkGetDescriptorSetLayoutBindingOffsetEXT) \
  X(vkCreateDescriptorPool)                   \
  X(vkResetDescriptorPool)                    \
  X(vkDestroyDescriptorPool)                  \
  X(vkAllocateDescriptorSets)                 \
  X(vkFreeDescriptorSets)                     \
  X(vkUpdateDescriptorSets)                   \
  X(vkGetDescriptorEXT)                       \
  X(vkCmdBindDescriptorBuffersEXT)            \
  X(vkGetBufferDeviceAddress)                 \
  X(vkCreateRenderPass)                       \
  X(vkDestroyRenderPass)                      \
  X(vkCreateFramebuffer)                      \
  X(vkDestroyFramebuffer)                     \
  X(vkCreateGraphicsPipelines)                \
  X(vkCmdBeginRenderPass)                     \
  X(vkCmdEndRenderPass)                       \
  X(vkCmdClearColorImage)                     \
  X(vkCmdCopyImageToBuffer)                   \
  X(vkCmdDraw)                                \
  X(vkCreateSampler)                          \
  X(vkDestroySampler)                         \
  X(vkCreateSamplerYcbcrConversion)           \
  X(vkDestroySamplerYcbcrConversion)          \
  X(vkAllocateMemory)                         \
  X(vkFreeMemory)                             \
  X(vkMapMemory)                              \
  X(vkCreateBuffer)                           \
  X(vkDestroyBuffer)                          \
  X(vkGetBufferMemoryRequirements)            \
  X(vkBindBufferMemory)                       \
  X(vkCreateBufferView)                       \
  X(vkDestroyBufferView)                      \
  X(vkCreateImage)                            \
  X(vkDestroyImage)                           \
  X(vkGetImageMemoryRequirements)             \
  X(vkBindImageMemory)                        \
  X(vkCreateImageView)                        \
  X(vkDestroyImageView)                       \
  X(vkCreateShaderModule)                     \
  X(vkDestroyShaderModule)                    \
  X(vkCreatePipelineLayout)                   \
  X(vkDestroyPipelineLayout)                  \
  X(vkCreateComputePipelines)                 \
  X(vkDestroyPipeline)                        \
  X(vkCreateCommandPool)                      \
  X(vkResetCommandPool)                       \
  X(vkDestroyCommandPool)                     \
  X(vkAllocateCommandBuffers)                 \
  X(vkBeginCommandBuffer)                     \
  X(vkEndCommandBuffer)                       \
  X(vkCmdPipelineBarrier)                     \
  X(vkCmdCopyBufferToImage)                   \
  X(vkCmdBindPipeline)                        \
  X(vkCmdPushConstants)                       \
  X(vkCmdDispatch)                            \
  X(vkGetDeviceQueue)                         \
  X(vkQueueSubmit)                            \
  X(vkQueueWaitIdle)

#define DESCRY_DECLARE(name) PFN_##name name = nullptr;
struct InstanceFunctions {
  DESCRY_INSTANCE_FUNCTIONS(DESCRY_DECLARE)
};
struct DeviceFunctions {
  DESCRY_DEVICE_FUNCTIONS(DESCRY_DECLARE)
};
#undef DESCRY_DECLARE

// Throws SetupError when there is no loader.
PFN_vkGetInstanceProcAddr loaderEntryPoint();

std::string nameOf(VkResult result);

// A valid call has failed, and what was to follow it cannot be done.
struct CallFailed : std::runtime_error {
  CallFailed(const char* name, VkResult code, const std::string& what)
      : runtime_error(what), call(name), result(code) {}

  const char* call;
  VkResult result;
};

struct LayerMessage {
  std::string id;
  std::string text;
  std::string call;  // That was in progress.
};

// Told of every call into Vulkan, so that a crash or a hang can be tied to it.
class CallObserver {
 public:
  virtual ~CallObserver() = default;
  virtual void enter(const char* call) = 0;
  virtual void leave() = 0;
  // The call has returned VK_ERROR_DEVICE_LOST. This must not return, since the device cannot be used again.
  virtual void lost(const char* call) = 0;
};

}  // namespace descry

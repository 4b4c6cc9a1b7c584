// Passes every call on to the driver at INNER. Its query has two bugs that only a sanitizer notices.
#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>
#include <vulkan/vulkan.h>

static PFN_vkGetDeviceProcAddr innerDeviceProcAddr;
static PFN_vkGetDescriptorSetLayoutSupport innerQuery;

static void* inner(const char* name) { return dlsym(dlopen(INNER, RTLD_NOW), name); }

static void query(VkDevice device, const VkDescriptorSetLayoutCreateInfo* info, VkDescriptorSetLayoutSupport* support) {
  volatile char* seen = malloc(2);
  for (uint32_t i = 0; i < info->bindingCount && i < 3; ++i)
    if (info->pBindings[i].descriptorType == VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER) seen[i] = 1;
  for (uint32_t i = 0; i < info->bindingCount; ++i)
    if (info->pBindings[i].descriptorType == VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT) seen[0] = (char)(1U << info->pBindings[i].binding);
  free((void*)seen);
  innerQuery(device, info, support);
}

static PFN_vkVoidFunction deviceProcAddr(VkDevice device, const char* name) {
  const PFN_vkVoidFunction function = innerDeviceProcAddr(device, name);
  if (!function || !strstr(name, "vkGetDescriptorSetLayoutSupport")) return function;
  innerQuery = (PFN_vkGetDescriptorSetLayoutSupport)function;
  return (PFN_vkVoidFunction)query;
}

VkResult vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t* version) {
  return ((VkResult(*)(uint32_t*))inner(__func__))(version);
}

PFN_vkVoidFunction vk_icdGetInstanceProcAddr(VkInstance instance, const char* name) {
  const PFN_vkVoidFunction function = ((PFN_vkGetInstanceProcAddr)inner(__func__))(instance, name);
  if (!function || strcmp(name, "vkGetDeviceProcAddr") != 0) return function;
  innerDeviceProcAddr = (PFN_vkGetDeviceProcAddr)function;
  return (PFN_vkVoidFunction)deviceProcAddr;
}

/* The reference driver as a portability driver, over a kernel driver that is particular about mappings. It is both the
   driver's library and preloaded. PICKY=hint refuses any address hint, and PICKY=once a second mapping of one buffer. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>
#include <vulkan/vulkan.h>

enum { KERNEL_DRIVER = 987, BUFFER_BYTES = 12288 };
static const char subset[] = "VK_KHR_portability_subset";
static PFN_vkGetInstanceProcAddr look_up;
static int mappings;
#define REAL(name) ((PFN_##name)look_up(NULL, #name))

void* mmap64(void* at, size_t size, int access, int flags, int file, off64_t offset) {
  if (file == KERNEL_DRIVER) {
    if (strcmp(getenv("PICKY"), "hint") == 0 ? at != NULL : mappings++ > 0) return MAP_FAILED;
    at = (void*)0x20000000;
  }
  return (void*)syscall(SYS_mmap, at, size, access, flags, file, offset);
}

static VkResult create_layout(VkDevice device, const VkDescriptorSetLayoutCreateInfo* info,
                              const VkAllocationCallbacks* allocator, VkDescriptorSetLayout* layout) {
  mappings = 0;
  void* buffer = mmap64(NULL, BUFFER_BYTES, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, KERNEL_DRIVER, 0);
  if (buffer == MAP_FAILED) return VK_ERROR_UNKNOWN;
  munmap(buffer, BUFFER_BYTES);
  return REAL(vkCreateDescriptorSetLayout)(device, info, allocator, layout);
}

static VkResult list_extensions(VkPhysicalDevice physical, const char* layer, uint32_t* count, VkExtensionProperties* all) {
  if (all) *all++ = (VkExtensionProperties){"VK_KHR_portability_subset", 1}, --*count;
  const VkResult result = REAL(vkEnumerateDeviceExtensionProperties)(physical, layer, count, all);
  return ++*count, result;
}

static VkResult create_device(VkPhysicalDevice physical, const VkDeviceCreateInfo* info,
                              const VkAllocationCallbacks* allocator, VkDevice* device) {
  const char* others[64];
  VkDeviceCreateInfo rest = *info;
  rest.enabledExtensionCount = 0;
  rest.ppEnabledExtensionNames = others;
  for (uint32_t i = 0; i < info->enabledExtensionCount; ++i)
    if (strcmp(info->ppEnabledExtensionNames[i], subset) != 0)
      others[rest.enabledExtensionCount++] = info->ppEnabledExtensionNames[i];
  if (rest.enabledExtensionCount == info->enabledExtensionCount) return VK_ERROR_INITIALIZATION_FAILED;
  return REAL(vkCreateDevice)(physical, &rest, allocator, device);
}

static PFN_vkVoidFunction device_command(VkDevice device, const char* name) {
  if (strcmp(name, "vkGetDeviceProcAddr") == 0) return (PFN_vkVoidFunction)device_command;
  if (strcmp(name, "vkCreateDescriptorSetLayout") == 0) return (PFN_vkVoidFunction)create_layout;
  return REAL(vkGetDeviceProcAddr)(device, name);
}

VkResult vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t* version) {
  *(void**)&look_up = dlsym(dlopen(getenv("PICKY_OVER"), RTLD_NOW), "vk_icdGetInstanceProcAddr");
  if (*version > 5) *version = 5;
  return VK_SUCCESS;
}

PFN_vkVoidFunction vk_icdGetInstanceProcAddr(VkInstance instance, const char* name) {
  if (strcmp(name, "vkGetDeviceProcAddr") == 0) return (PFN_vkVoidFunction)device_command;
  if (strcmp(name, "vkCreateDevice") == 0) return (PFN_vkVoidFunction)create_device;
  if (strcmp(name, "vkEnumerateDeviceExtensionProperties") == 0) return (PFN_vkVoidFunction)list_extensions;
  return look_up(instance, name);
}

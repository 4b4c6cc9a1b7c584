// What a reproducer has around the runtime: its verdict, its instance and its choice of device. See pieces.hpp.

//@ puts printf exit atoi fputs
#include <stdio.h>
#include <stdlib.h>

//@ memcpy memcmp memmove memset strcmp
#include <string.h>

//@ DEVICE_FUNCTION
#define DEVICE_FUNCTION(name) (NEED(vkGetDeviceProcAddr(device, #name), #name), (PFN_##name)vkGetDeviceProcAddr(device, #name))

//@ NEED
#define NEED(present, what) ((present) ? (void)0 : (puts("SKIP: this program needs " what), exit(77)))

//@ NEED_MEMORY
#define NEED_MEMORY(r) NEED(r != VK_ERROR_OUT_OF_HOST_MEMORY && r != VK_ERROR_OUT_OF_DEVICE_MEMORY, "more memory")

//@ EXPECT
#define EXPECT(condition) (printf("expected: %s\n", #condition), (condition))

//@ SEEN
#define SEEN(value) printf("seen:     %s = %lld\n", #value, (long long)(value))

//@ SEEN_IN_HEX
#define SEEN_IN_HEX(value) printf("seen:     %s = %#x\n", #value, (unsigned)(value))

//@ verdict
static int verdict(int holds) { return puts(holds ? "PASS" : "FAIL"), !holds; }

//@ refused
static int refused(void) { return puts("The driver refuses the layout, so it must not be created."), verdict(1); }

//@ fail
static void fail(const char* call, VkResult result, const char* what) {
  EXCUSE(result);
  printf("expected: VK_SUCCESS from %s\nseen:     %d, %s\n", call, result,
         what ? what : result == VK_ERROR_DEVICE_LOST ? "VK_ERROR_DEVICE_LOST" : "an error");
  exit(verdict(0));
}

//@ scratch
/* Zeros that last as long as the program. */
static void* scratch(size_t size) {
  static void* chain;
  void** block = calloc(1, size + 16);
  NEED(block, "more memory");
  *block = chain;
  return (char*)(chain = block) + 16;
}

//@ allocator
static Allocator allocator;

//@ instance physical properties
static VkInstance instance;
static VkPhysicalDevice physical;
static VkPhysicalDeviceProperties properties;

//@ create_instance
static void create_instance(uint32_t version, const char* extension) {
  const VkApplicationInfo application = {.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = version};
  const char* const extensions[] = {"VK_KHR_portability_enumeration", extension};
  VkInstanceCreateInfo info = {VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, NULL, VK_INSTANCE_CREATE_ENUMERATE_PORTABILITY_BIT_KHR,
                               &application, 0, NULL, extension ? 2 : 1, extensions};
  setvbuf(stdout, NULL, _IONBF, 0);
  if (vkCreateInstance(&info, NULL, &instance) == VK_SUCCESS) return;
  // An older loader lists portability drivers without being asked.
  info.flags = 0, --info.enabledExtensionCount, ++info.ppEnabledExtensionNames;
  NEED(vkCreateInstance(&info, NULL, &instance) == VK_SUCCESS, "a Vulkan driver");
}

//@ find_device
// The device with this index, or else one of this driver. Its version does not matter, since a fixed one has to pass.
static void find_device(int index, uint32_t vendor_id, uint32_t driver_id, uint32_t device_id) {
  VkPhysicalDevice all[64];
  uint32_t count = 64;
  NEED(vkEnumeratePhysicalDevices(instance, &count, all) >= 0, "a device");
  for (int i = 0; i < (int)count; ++i) {
    VkPhysicalDeviceDriverProperties driver = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES};
    VkPhysicalDeviceProperties2 its = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, .pNext = &driver};
    vkGetPhysicalDeviceProperties2(all[i], &its);
    const int same = its.properties.vendorID == vendor_id && (!driver_id || driver.driverID == driver_id);
    if (index < 0 ? same && (!physical || its.properties.deviceID == device_id) : i == index)
      physical = all[i], properties = its.properties;
  }
  NEED(physical, "the driver that showed the finding, or a device's index as its argument");
  printf("device:   %s\n", properties.deviceName);
}

//@ offers
static int offers(const char* name) {
  static VkExtensionProperties offered[1024];
  uint32_t count = 1024, i = 0;
  if (vkEnumerateDeviceExtensionProperties(physical, NULL, &count, offered) < 0) count = 0;
  while (i < count && strcmp(offered[i].extensionName, name) != 0) ++i;
  return i < count;
}

//@ read_properties
static void read_properties(void* structure) {
  VkPhysicalDeviceProperties2 all = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, .pNext = structure};
  vkGetPhysicalDeviceProperties2(physical, &all);
}

//@ stage_count
static uint32_t stage_count(void) {
  VkPhysicalDeviceFeatures features;
  vkGetPhysicalDeviceFeatures(physical, &features);
  return 3 + (features.geometryShader ? 1 : 0) + (features.tessellationShader ? 2 : 0);
}

// The device, and calls that must succeed.

//@ device family
VkDevice device;
uint32_t family;

//@ create_device
VkResult create_device(const void* features, const VkPhysicalDeviceFeatures* core_features, uint32_t extension_count,
    const char* const* extensions, const VkAllocationCallbacks* callbacks) {
  const float priority = 1;
  const VkDeviceQueueCreateInfo queue = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, NULL, 0, family, 1, &priority};
  const VkDeviceCreateInfo info = {VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, features, 0, 1, &queue, 0, NULL,
      extension_count, extensions, core_features};
  return vkCreateDevice(physical, &info, callbacks, &device);
}

//@ choose_family
/* The first queue family that computes and draws, or else the first that computes. Gives its flags, or 0. */
VkQueueFlags choose_family(void) {
  uint32_t count = 0;
  vkGetPhysicalDeviceQueueFamilyProperties(physical, &count, NULL);
  if (count == 0) fail("vkGetPhysicalDeviceQueueFamilyProperties", VK_SUCCESS, "the driver reports no queue family");
  VkQueueFamilyProperties* families = (VkQueueFamilyProperties*)scratch(count * sizeof *families);
  vkGetPhysicalDeviceQueueFamilyProperties(physical, &count, families);
  VkQueueFlags best = 0;
  for (uint32_t i = 0; i < count; ++i) {
    const VkQueueFlags flags = families[i].queueFlags & (VK_QUEUE_COMPUTE_BIT | VK_QUEUE_GRAPHICS_BIT);
    if ((flags & VK_QUEUE_COMPUTE_BIT) && flags > best) best = flags, family = i;
  }
  return best;
}

//@ MUST must_succeed
#define MUST(call) must_succeed(call, #call)
void must_succeed(VkResult result, const char* call) {
  if (result != VK_SUCCESS) fail(call, result, NULL);
}

//@ MUST_GIVE must_exist
#define MUST_GIVE(handle, call) (MUST(call), must_exist((handle) != VK_NULL_HANDLE, #call))
void must_exist(int exists, const char* call) {
  if (!exists) fail(call, VK_SUCCESS, "VK_SUCCESS, but a null handle");
}

//@ DESTROY
/* It takes what was never made, and leaves the variable ready to be used again. */
#define DESTROY(function, handle) ((handle) ? function(device, handle, NULL) : (void)0, (handle) = VK_NULL_HANDLE)

//@ smaller
static uint64_t smaller(uint64_t a, uint64_t b) { return a < b ? a : b; }

//@ larger
static uint64_t larger(uint64_t a, uint64_t b) { return a > b ? a : b; }

//@ count_handles
static uint32_t count_handles(const VkDescriptorSet* sets, uint32_t size) {
  uint32_t count = 0;
  for (uint32_t i = 0; i < size; ++i) count += sets[i] != VK_NULL_HANDLE;
  return count;
}

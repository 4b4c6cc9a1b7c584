// The instance, the device and its samplers.

//@ instance physical device
static VkInstance instance;
static VkPhysicalDevice physical;
static VkDevice device;

//@ choose_device
/* The device with this index; or else the one that showed the finding, or the first. */
static void choose_device(int index) {
  const VkApplicationInfo application = {.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = API_VERSION};
  VkInstanceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, .pApplicationInfo = &application};
  // #if vulkan_1_0
  const char* extension = "VK_KHR_get_physical_device_properties2";
  info.enabledExtensionCount = 1;
  info.ppEnabledExtensionNames = &extension;
  // #endif
  need_success(vkCreateInstance(&info, NULL, &instance), "vkCreateInstance");
  VkPhysicalDevice all[64];
  VkPhysicalDeviceProperties properties;
  uint32_t count = 64;
  need(vkEnumeratePhysicalDevices(instance, &count, all) >= 0 && count > 0 && index < (int)count, "a device");
  for (uint32_t i = 0; index < 0 && i < count; ++i) {
    vkGetPhysicalDeviceProperties(all[i], &properties);
    if (properties.vendorID == VENDOR_ID && properties.deviceID == DEVICE_ID) index = (int)i;
  }
  physical = all[index < 0 ? 0 : index];
  vkGetPhysicalDeviceProperties(physical, &properties);
  printf("device:   %s\n", properties.deviceName);
}

//@ need_version
static void need_version(uint32_t minor) {
  VkPhysicalDeviceProperties properties;
  vkGetPhysicalDeviceProperties(physical, &properties);
  need(properties.apiVersion >= VK_MAKE_API_VERSION(0, 1, minor, 0), text("Vulkan 1.%u", minor));
}

//@ extensions extension_count
static const char* extensions[32];
static uint32_t extension_count;

//@ offers
static bool offers(const char* name) {
  static VkExtensionProperties offered[1024];
  uint32_t count = 1024, i = 0;
  if (vkEnumerateDeviceExtensionProperties(physical, NULL, &count, offered) < 0) count = 0;
  while (i < count && strcmp(offered[i].extensionName, name) != 0) ++i;
  return i < count;
}

//@ need_extension
static void need_extension(const char* name) {
  need(offers(name), name);
  for (uint32_t i = 0; i < extension_count; ++i)
    if (strcmp(extensions[i], name) == 0) return;
  extensions[extension_count++] = name;
}

//@ read_features
static void read_features(void* structure) {
  VkPhysicalDeviceFeatures2 all = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, .pNext = structure};
  // #if vulkan_1_0
  ((PFN_vkGetPhysicalDeviceFeatures2)vkGetInstanceProcAddr(instance, "vkGetPhysicalDeviceFeatures2KHR"))(physical,
                                                                                                         &all);
  // #else
  vkGetPhysicalDeviceFeatures2(physical, &all);
  // #endif
}

//@ read_properties
static void read_properties(void* structure) {
  VkPhysicalDeviceProperties2 all = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, .pNext = structure};
  // #if vulkan_1_0
  PFN_vkVoidFunction function = vkGetInstanceProcAddr(instance, "vkGetPhysicalDeviceProperties2KHR");
  ((PFN_vkGetPhysicalDeviceProperties2)function)(physical, &all);
  // #else
  vkGetPhysicalDeviceProperties2(physical, &all);
  // #endif
}

//@ stage_count
static uint32_t stage_count(void) {
  VkPhysicalDeviceFeatures features;
  vkGetPhysicalDeviceFeatures(physical, &features);
  return 3 + (features.geometryShader ? 1 : 0) + (features.tessellationShader ? 2 : 0);
}

//@ ENABLE
#define ENABLE(feature) (need(offered.feature, #feature), enabled.feature = VK_TRUE)

//@ create_device
static void create_device(const void* chain, const VkPhysicalDeviceFeatures* core) {
  const float priority = 1;
  VkDeviceQueueCreateInfo queue = {
      .sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1, .pQueuePriorities = &priority};
  // #if shader
  queue.queueFamilyIndex = compute_family();
  // #endif
  const VkDeviceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                   .pNext = chain,
                                   .queueCreateInfoCount = 1,
                                   .pQueueCreateInfos = &queue,
                                   // #if extensions
                                   .enabledExtensionCount = extension_count,
                                   .ppEnabledExtensionNames = extensions,
                                   // #endif
                                   .pEnabledFeatures = core};
  // #if allocator
  need_success(vkCreateDevice(physical, &info, &allocator, &device), "vkCreateDevice");
  // #else
  need_success(vkCreateDevice(physical, &info, NULL, &device), "vkCreateDevice");
  // #endif
}

//@ close_device
static void close_device(void) {
  // #if shader
  for (int i = 0; i < 4; ++i) vkDestroySampler(device, samplers[i], NULL);
  // #endif
  // #if plain_sampler
  vkDestroySampler(device, plain_sampler, NULL);
  // #endif
  // #if ycbcr_sampler
  vkDestroySampler(device, ycbcr_sampler, NULL);
  vkDestroySamplerYcbcrConversion(device, conversion, NULL);
  // #endif
  // #if allocator
  vkDestroyDevice(device, &allocator);
  // #else
  vkDestroyDevice(device, NULL);
  // #endif
  vkDestroyInstance(instance, NULL);
}

//@ plain_sampler
static VkSampler plain_sampler;

//@ ycbcr_sampler conversion
static VkSamplerYcbcrConversion conversion;
static VkSampler ycbcr_sampler;

//@ create_sampler
static VkSampler create_sampler(const void* chain) {
  const VkSamplerCreateInfo info = {.sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
                                    .pNext = chain,
                                    .addressModeU = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE,
                                    .addressModeV = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE,
                                    .addressModeW = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE};
  VkSampler sampler;
  need_success(vkCreateSampler(device, &info, NULL, &sampler), "vkCreateSampler");
  return sampler;
}

//@ create_ycbcr_sampler
/* The counts in this program allow for `descriptors` descriptors for each such sampler. */
static VkSampler create_ycbcr_sampler(uint32_t descriptors) {
  const VkFormat format = VK_FORMAT_G8_B8_R8_3PLANE_420_UNORM;
  VkFormatProperties features;
  vkGetPhysicalDeviceFormatProperties(physical, format, &features);
  const bool cosited = features.optimalTilingFeatures & VK_FORMAT_FEATURE_COSITED_CHROMA_SAMPLES_BIT;
  need(cosited || (features.optimalTilingFeatures & VK_FORMAT_FEATURE_MIDPOINT_CHROMA_SAMPLES_BIT), "a YCbCr format");

  const VkPhysicalDeviceImageFormatInfo2 image = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_IMAGE_FORMAT_INFO_2,
                                                  .format = format,
                                                  .type = VK_IMAGE_TYPE_2D,
                                                  .usage = VK_IMAGE_USAGE_SAMPLED_BIT};
  VkSamplerYcbcrConversionImageFormatProperties planes = {
      .sType = VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_IMAGE_FORMAT_PROPERTIES};
  VkImageFormatProperties2 properties = {.sType = VK_STRUCTURE_TYPE_IMAGE_FORMAT_PROPERTIES_2, .pNext = &planes};
  need_success(vkGetPhysicalDeviceImageFormatProperties2(physical, &image, &properties), "the YCbCr format query");
  need(planes.combinedImageSamplerDescriptorCount <= descriptors, "a lower combinedImageSamplerDescriptorCount");

  const VkChromaLocation location = cosited ? VK_CHROMA_LOCATION_COSITED_EVEN : VK_CHROMA_LOCATION_MIDPOINT;
  const VkSamplerYcbcrConversionCreateInfo info = {.sType = VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_CREATE_INFO,
                                                   .format = format,
                                                   .ycbcrModel = VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_709,
                                                   .xChromaOffset = location,
                                                   .yChromaOffset = location};
  need_success(vkCreateSamplerYcbcrConversion(device, &info, NULL, &conversion), "vkCreateSamplerYcbcrConversion");
  const VkSamplerYcbcrConversionInfo link = {VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_INFO, NULL, conversion};
  return create_sampler(&link);
}

//@ repeat_sampler
static const VkSampler* repeat_sampler(VkSampler sampler, uint32_t count) {
  VkSampler* array = calloc(count, sizeof *array);
  need(array != NULL, "more memory");
  for (uint32_t i = 0; i < count; ++i) array[i] = sampler;
  const VkSampler* kept = keep(array, count * sizeof *array);
  free(array);
  return kept;
}

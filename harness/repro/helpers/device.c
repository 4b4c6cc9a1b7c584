// The instance, the device and its samplers.

//@ instance physical properties device
static VkInstance instance;
static VkPhysicalDevice physical;
static VkPhysicalDeviceProperties properties;
static VkDevice device;

//@ create_instance
static void create_instance(uint32_t version, const char* extension) {
  const VkApplicationInfo application = {.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = version};
  const char* const extensions[] = {"VK_KHR_portability_enumeration", extension};
  VkInstanceCreateInfo info = {VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, NULL, VK_INSTANCE_CREATE_ENUMERATE_PORTABILITY_BIT_KHR,
                               &application, 0, NULL, extension ? 2 : 1, extensions};
  setvbuf(stdout, NULL, _IONBF, 0);
  if (vkCreateInstance(&info, NULL, &instance) == VK_SUCCESS) return;
  /* An older loader lists portability drivers without being asked. */
  info.flags = 0, --info.enabledExtensionCount, ++info.ppEnabledExtensionNames;
  NEED(vkCreateInstance(&info, NULL, &instance) == VK_SUCCESS, "a Vulkan driver");
}

//@ find_device
/* The device with this index, or else one of this driver. Its version does not matter, since a fixed one has to pass. */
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

//@ DEVICE_FUNCTION
#define DEVICE_FUNCTION(name) (NEED(vkGetDeviceProcAddr(device, #name), #name), (PFN_##name)vkGetDeviceProcAddr(device, #name))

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

//@ create_sampler
/* Outside a 2x2 image, each `kind` from 0 to 3 lands on another texel. */
static VkSampler create_sampler(const void* chain, uint32_t kind) {
  const VkSamplerAddressMode mode[] = {VK_SAMPLER_ADDRESS_MODE_REPEAT, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE};
  const VkSamplerCreateInfo info = {.sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO, .pNext = chain,
      .addressModeU = mode[kind % 2], .addressModeV = mode[kind / 2], .addressModeW = mode[1]};
  VkSampler sampler;
  NEED(vkCreateSampler(device, &info, NULL, &sampler) == VK_SUCCESS, "a sampler");
  return sampler;
}

//@ plain_sampler destroy_plain_samplers
static VkSampler plain[4];
static VkSampler plain_sampler(uint32_t kind) {
  for (uint32_t i = 0; i < 4 && !plain[i]; ++i) plain[i] = create_sampler(NULL, i);
  return plain[kind];
}
static void destroy_plain_samplers(void) { for (int i = 0; i < 4; ++i) vkDestroySampler(device, plain[i], NULL); }

//@ conversion ycbcr_sampler destroy_ycbcr_sampler
static VkSamplerYcbcrConversion conversion;
static VkSampler converting;

/* The counts in this program allow for `descriptors` descriptors for each such sampler. */
static VkSampler ycbcr_sampler(uint32_t descriptors) {
  if (converting) return converting;
  const VkFormat format = VK_FORMAT_G8_B8_R8_3PLANE_420_UNORM;
  VkFormatProperties features;
  vkGetPhysicalDeviceFormatProperties(physical, format, &features);
  const int cosited = features.optimalTilingFeatures & VK_FORMAT_FEATURE_COSITED_CHROMA_SAMPLES_BIT;
  NEED(cosited || (features.optimalTilingFeatures & VK_FORMAT_FEATURE_MIDPOINT_CHROMA_SAMPLES_BIT), "a YCbCr format");

  const VkPhysicalDeviceImageFormatInfo2 image = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_IMAGE_FORMAT_INFO_2,
                                                  .format = format,
                                                  .type = VK_IMAGE_TYPE_2D,
                                                  .usage = VK_IMAGE_USAGE_SAMPLED_BIT};
  VkSamplerYcbcrConversionImageFormatProperties planes = {
      .sType = VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_IMAGE_FORMAT_PROPERTIES};
  VkImageFormatProperties2 properties = {.sType = VK_STRUCTURE_TYPE_IMAGE_FORMAT_PROPERTIES_2, .pNext = &planes};
  MUST(vkGetPhysicalDeviceImageFormatProperties2(physical, &image, &properties));
  NEED(planes.combinedImageSamplerDescriptorCount <= descriptors, "a lower combinedImageSamplerDescriptorCount");

  const VkChromaLocation location = cosited ? VK_CHROMA_LOCATION_COSITED_EVEN : VK_CHROMA_LOCATION_MIDPOINT;
  const VkSamplerYcbcrConversionCreateInfo info = {.sType = VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_CREATE_INFO,
                                                   .format = format,
                                                   .ycbcrModel = VK_SAMPLER_YCBCR_MODEL_CONVERSION_RGB_IDENTITY,
                                                   .xChromaOffset = location,
                                                   .yChromaOffset = location};
  MUST(vkCreateSamplerYcbcrConversion(device, &info, NULL, &conversion));
  const VkSamplerYcbcrConversionInfo link = {VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_INFO, NULL, conversion};
  return converting = create_sampler(&link, 3);
}

static void destroy_ycbcr_sampler(void) {
  vkDestroySampler(device, converting, NULL);
  vkDestroySamplerYcbcrConversion(device, conversion, NULL);
}

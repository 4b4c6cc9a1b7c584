// The samplers that layouts and writes name.

//@ create_sampler
/* Outside a 2x2 image, each `kind` from 0 to 3 lands on another texel. */
void create_sampler(VkSampler* sampler, uint32_t kind, const void* chain, VkBorderColor border) {
  const VkSamplerAddressMode modes[] = {VK_SAMPLER_ADDRESS_MODE_REPEAT, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE};
  const VkSamplerCreateInfo info = {.sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
      .pNext = chain,
      .addressModeU = modes[kind % 2],
      .addressModeV = modes[kind / 2],
      .addressModeW = modes[1],
      .borderColor = border};
  MUST_GIVE(*sampler, vkCreateSampler(device, &info, NULL, sampler));
}

//@ samplers create_samplers destroy_samplers
VkSampler samplers[4];

void create_samplers(void) {
  for (uint32_t i = 0; i < 4; ++i) create_sampler(&samplers[i], i, NULL, VK_BORDER_COLOR_FLOAT_TRANSPARENT_BLACK);
}

void destroy_samplers(void) {
  for (uint32_t i = 0; i < 4; ++i) DESTROY(vkDestroySampler, samplers[i]);
}

//@ border_sampler create_border_sampler destroy_border_sampler
VkSampler border_sampler;

void create_border_sampler(void) {
  const VkSamplerCustomBorderColorCreateInfoEXT colour = {
      .sType = VK_STRUCTURE_TYPE_SAMPLER_CUSTOM_BORDER_COLOR_CREATE_INFO_EXT, .format = VK_FORMAT_R8G8B8A8_UNORM};
  create_sampler(&border_sampler, 3, &colour, VK_BORDER_COLOR_FLOAT_CUSTOM_EXT);
}

void destroy_border_sampler(void) { DESTROY(vkDestroySampler, border_sampler); }

//@ PLANAR_FORMAT ycbcr create_ycbcr destroy_ycbcr
#define PLANAR_FORMAT VK_FORMAT_G8_B8_R8_3PLANE_420_UNORM
struct {
  VkSamplerYcbcrConversion conversion;
  VkSampler sampler;
  uint32_t descriptor_count; /* That one such sampler takes. */
} ycbcr;

void create_ycbcr(void) {
  VkFormatProperties format = {0, 0, 0};
  vkGetPhysicalDeviceFormatProperties(physical, PLANAR_FORMAT, &format);
  const int cosited = (format.optimalTilingFeatures & VK_FORMAT_FEATURE_COSITED_CHROMA_SAMPLES_BIT) != 0;
  if (!cosited && !(format.optimalTilingFeatures & VK_FORMAT_FEATURE_MIDPOINT_CHROMA_SAMPLES_BIT))
    fail("vkGetPhysicalDeviceFormatProperties", VK_SUCCESS,
        "no chroma location for a format that samplerYcbcrConversion requires");

  const VkPhysicalDeviceImageFormatInfo2 image = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_IMAGE_FORMAT_INFO_2,
      .format = PLANAR_FORMAT,
      .type = VK_IMAGE_TYPE_2D,
      .usage = VK_IMAGE_USAGE_SAMPLED_BIT};
  VkSamplerYcbcrConversionImageFormatProperties planes = {
      .sType = VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_IMAGE_FORMAT_PROPERTIES};
  VkImageFormatProperties2 all = {.sType = VK_STRUCTURE_TYPE_IMAGE_FORMAT_PROPERTIES_2, .pNext = &planes};
  MUST(vkGetPhysicalDeviceImageFormatProperties2(physical, &image, &all));
  if (all.imageFormatProperties.maxMipLevels == 0)
    fail("vkGetPhysicalDeviceImageFormatProperties2", VK_SUCCESS, "VK_SUCCESS, but no properties");
  ycbcr.descriptor_count = (uint32_t)larger(planes.combinedImageSamplerDescriptorCount, 1);

  const VkChromaLocation location = cosited ? VK_CHROMA_LOCATION_COSITED_EVEN : VK_CHROMA_LOCATION_MIDPOINT;
  const VkSamplerYcbcrConversionCreateInfo info = {.sType = VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_CREATE_INFO,
      .format = PLANAR_FORMAT,
      .ycbcrModel = VK_SAMPLER_YCBCR_MODEL_CONVERSION_RGB_IDENTITY,
      .xChromaOffset = location,
      .yChromaOffset = location};
  MUST_GIVE(ycbcr.conversion, vkCreateSamplerYcbcrConversion(device, &info, NULL, &ycbcr.conversion));
  const VkSamplerYcbcrConversionInfo link = {VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_INFO, NULL, ycbcr.conversion};
  create_sampler(&ycbcr.sampler, 3, &link, VK_BORDER_COLOR_FLOAT_TRANSPARENT_BLACK);
}

void destroy_ycbcr(void) {
  DESTROY(vkDestroySampler, ycbcr.sampler);
  DESTROY(vkDestroySamplerYcbcrConversion, ycbcr.conversion);
}

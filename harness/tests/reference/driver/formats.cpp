#include "formats.hpp"

#include <cstdint>

#include "chain.hpp"
#include "instance.hpp"

namespace descry::reference {
namespace {

VkFormatFeatureFlags optimalFeatures(VkPhysicalDevice physicalDevice, VkFormat format) {
  constexpr VkFormatFeatureFlags kSampled =
      VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT | VK_FORMAT_FEATURE_TRANSFER_SRC_BIT | VK_FORMAT_FEATURE_TRANSFER_DST_BIT;
  if (format == VK_FORMAT_R8G8B8A8_UNORM) return kSampled;
  if (isMultiPlanar(format) && fromHandle<PhysicalDevice>(physicalDevice)->personality->offers(kYcbcr))
    return kSampled | VK_FORMAT_FEATURE_MIDPOINT_CHROMA_SAMPLES_BIT | VK_FORMAT_FEATURE_COSITED_CHROMA_SAMPLES_BIT;
  return 0;
}

}  // namespace

void getFormatProperties(VkPhysicalDevice physicalDevice, VkFormat format, VkFormatProperties* pProperties) {
  *pProperties = {.optimalTilingFeatures = optimalFeatures(physicalDevice, format)};
}

void getFormatProperties2(VkPhysicalDevice physicalDevice, VkFormat format, VkFormatProperties2* pProperties) {
  getFormatProperties(physicalDevice, format, &pProperties->formatProperties);
  if (auto* wide = findOutput<VkFormatProperties3>(pProperties->pNext, VK_STRUCTURE_TYPE_FORMAT_PROPERTIES_3))
    *wide = {
        .sType = wide->sType, .pNext = wide->pNext, .optimalTilingFeatures = optimalFeatures(physicalDevice, format)};
}

VkResult getImageFormatProperties(VkPhysicalDevice physicalDevice, VkFormat format, VkImageType type,
                                  VkImageTiling tiling, VkImageUsageFlags usage, VkImageCreateFlags,
                                  VkImageFormatProperties* pProperties) {
  constexpr VkImageUsageFlags kUsage =
      VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT;
  *pProperties = {};
  if (!optimalFeatures(physicalDevice, format) || type != VK_IMAGE_TYPE_2D || tiling != VK_IMAGE_TILING_OPTIMAL ||
      (usage & ~kUsage))
    return VK_ERROR_FORMAT_NOT_SUPPORTED;
  *pProperties = {{8192, 8192, 1}, 1, 1, VK_SAMPLE_COUNT_1_BIT, VkDeviceSize{1} << 31};
  return VK_SUCCESS;
}

VkResult getImageFormatProperties2(VkPhysicalDevice physicalDevice, const VkPhysicalDeviceImageFormatInfo2* pInfo,
                                   VkImageFormatProperties2* pProperties) {
  if (auto* ycbcr = findOutput<VkSamplerYcbcrConversionImageFormatProperties>(
          pProperties->pNext, VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_IMAGE_FORMAT_PROPERTIES))
    ycbcr->combinedImageSamplerDescriptorCount =
        isMultiPlanar(pInfo->format) ? fromHandle<PhysicalDevice>(physicalDevice)->personality->ycbcrDescriptorCount
                                     : 1;
  return getImageFormatProperties(physicalDevice, pInfo->format, pInfo->type, pInfo->tiling, pInfo->usage, pInfo->flags,
                                  &pProperties->imageFormatProperties);
}

void getSparseImageFormatProperties(VkPhysicalDevice, VkFormat, VkImageType, VkSampleCountFlagBits, VkImageUsageFlags,
                                    VkImageTiling, uint32_t* pCount, VkSparseImageFormatProperties*) {
  *pCount = 0;
}

void getSparseImageFormatProperties2(VkPhysicalDevice, const VkPhysicalDeviceSparseImageFormatInfo2*, uint32_t* pCount,
                                     VkSparseImageFormatProperties2*) {
  *pCount = 0;
}

}  // namespace descry::reference

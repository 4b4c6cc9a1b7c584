// The sizes and limits that each personality reports.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "../../driver/chain.hpp"
#include "stand_in.hpp"
#include "state.hpp"

namespace descry::reference::wrapper::freedom {
namespace {

#define INTERCEPTED(X) \
  X(vkGetPhysicalDeviceProperties) X(vkGetPhysicalDeviceProperties2) X(vkGetDescriptorSetLayoutSupport)
INTERCEPTED(DECLARE_NEXT)

constexpr uint32_t kInlineSize = 256;
constexpr uint32_t kUpdateAfterBind = 500000;

void restyle(BufferProperties& p) {
  // None is below the 8 bytes of a token.
  const auto size = [](size_t usual, size_t odd) { return style == Style::OddSizes ? odd : usual; };
  p.samplerDescriptorSize = size(16, 12);
  p.combinedImageSamplerDescriptorSize = size(64, 72);
  p.sampledImageDescriptorSize = size(32, 40);
  p.storageImageDescriptorSize = size(32, 56);
  p.uniformTexelBufferDescriptorSize = size(16, 20);
  p.robustUniformTexelBufferDescriptorSize = size(16, 28);
  p.storageTexelBufferDescriptorSize = size(16, 36);
  p.robustStorageTexelBufferDescriptorSize = size(16, 44);
  p.uniformBufferDescriptorSize = size(16, 24);
  p.robustUniformBufferDescriptorSize = size(16, 48);
  p.storageBufferDescriptorSize = size(16, 52);
  p.robustStorageBufferDescriptorSize = size(16, 60);
  p.inputAttachmentDescriptorSize = size(32, 68);
  p.accelerationStructureDescriptorSize = size(16, 88);
  if (style == Style::SplitSamplers) {
    p.combinedImageSamplerDescriptorSingleArray = p.bufferlessPushDescriptors = VK_FALSE;
    p.combinedImageSamplerDescriptorSize = p.sampledImageDescriptorSize + p.samplerDescriptorSize;
  }
  if (style == Style::PaddedOffsets || style == Style::SmallestLimits) p.descriptorBufferOffsetAlignment = 256;
  if (style != Style::SmallestLimits) return;
  p.maxDescriptorBufferBindings = 3;
  p.maxResourceDescriptorBufferBindings = p.maxSamplerDescriptorBufferBindings = 1;
  p.maxEmbeddedImmutableSamplerBindings = 1;
  p.maxEmbeddedImmutableSamplers = 2032;
  p.maxSamplerDescriptorBufferRange = 2048 * p.samplerDescriptorSize;
  // No resource has a larger descriptor than an image.
  p.maxResourceDescriptorBufferRange = ((1U << 20) - (1U << 15)) * p.sampledImageDescriptorSize;
  p.samplerDescriptorBufferAddressSpaceSize = p.resourceDescriptorBufferAddressSpaceSize =
      p.descriptorBufferAddressSpaceSize = 1U << 27;
}

void shrinkCore(VkPhysicalDeviceProperties& properties) {
  const bool raised = properties.apiVersion >= VK_MAKE_API_VERSION(0, 1, 4, 0);
  VkPhysicalDeviceLimits& l = properties.limits;
  l.maxTexelBufferElements = 65536;
  l.maxUniformBufferRange = raised ? 65536 : 16384;
  l.maxStorageBufferRange = 1U << 27;
  l.maxPushConstantsSize = raised ? 256 : 128;
  l.maxSamplerAllocationCount = 4000;
  l.maxBoundDescriptorSets = raised ? 7 : 4;
  l.maxPerStageDescriptorSamplers = l.maxPerStageDescriptorSampledImages = 16;
  l.maxPerStageDescriptorUniformBuffers = raised ? 15 : 12;
  l.maxPerStageDescriptorStorageBuffers = l.maxPerStageDescriptorStorageImages = 4;
  l.maxPerStageDescriptorInputAttachments = l.maxDescriptorSetInputAttachments = 4;
  // Before 1.4, the sum of the limits on each kind of resource is enough.
  l.maxPerStageResources = raised ? 200 : 12 + 4 + 16 + 4 + 4 + l.maxColorAttachments;
  l.maxDescriptorSetSamplers = l.maxDescriptorSetSampledImages = 96;
  l.maxDescriptorSetUniformBuffers = raised ? 90 : 72;
  l.maxDescriptorSetUniformBuffersDynamic = 8;
  l.maxDescriptorSetStorageBuffers = raised ? 96 : 24;
  l.maxDescriptorSetStorageBuffersDynamic = 4;
  l.maxDescriptorSetStorageImages = raised ? 144 : 24;
  l.maxFragmentCombinedOutputResources = raised ? 16 : 4;
  l.minTexelBufferOffsetAlignment = l.minUniformBufferOffsetAlignment = l.minStorageBufferOffsetAlignment = 256;
}

// Serves an extension's structure and the core one alike, since the members have the same names.
template <class Properties>
void shrink(Properties& p, const VkPhysicalDeviceLimits& core) {
#define SET(member, value) \
  if constexpr (requires { p.member; }) p.member = value
  SET(maxPerSetDescriptors, 1024);
  SET(maxPushDescriptors, 32);
  SET(maxUpdateAfterBindDescriptorsInAllPools, kUpdateAfterBind);
  SET(maxPerStageUpdateAfterBindResources, kUpdateAfterBind);
#define SET_BOTH(kind, perStage, perSet)      \
  SET(maxPerStageDescriptor##kind, perStage); \
  SET(maxDescriptorSet##kind, perSet)
  SET_BOTH(UpdateAfterBindSamplers, kUpdateAfterBind, kUpdateAfterBind);
  SET_BOTH(UpdateAfterBindStorageBuffers, kUpdateAfterBind, kUpdateAfterBind);
  SET_BOTH(UpdateAfterBindSampledImages, kUpdateAfterBind, kUpdateAfterBind);
  SET_BOTH(UpdateAfterBindStorageImages, kUpdateAfterBind, kUpdateAfterBind);
  SET_BOTH(UpdateAfterBindAccelerationStructures, kUpdateAfterBind, kUpdateAfterBind);
  SET_BOTH(UpdateAfterBindUniformBuffers, core.maxPerStageDescriptorUniformBuffers,
           core.maxDescriptorSetUniformBuffers);
  SET_BOTH(UpdateAfterBindInputAttachments, 4, 4);
  SET_BOTH(UpdateAfterBindInlineUniformBlocks, 4, 4);
  SET_BOTH(InlineUniformBlocks, 4, 4);
  SET_BOTH(AccelerationStructures, 16, 16);
  SET(maxDescriptorSetUpdateAfterBindUniformBuffersDynamic, 8);
  SET(maxDescriptorSetUpdateAfterBindStorageBuffersDynamic, 4);
  SET(maxDescriptorSetTotalUniformBuffersDynamic, 8);
  SET(maxDescriptorSetTotalStorageBuffersDynamic, 4);
  SET(maxDescriptorSetTotalBuffersDynamic, 12);
  SET(maxDescriptorSetUpdateAfterBindTotalUniformBuffersDynamic, 8);
  SET(maxDescriptorSetUpdateAfterBindTotalStorageBuffersDynamic, 4);
  SET(maxDescriptorSetUpdateAfterBindTotalBuffersDynamic, 12);
  SET(maxInlineUniformBlockSize, kInlineSize);
  SET(maxInlineUniformTotalSize, kInlineSize);
  SET(uniformTexelBufferOffsetAlignmentBytes, 256);
  SET(storageTexelBufferOffsetAlignmentBytes, 256);
  SET(uniformTexelBufferOffsetSingleTexelAlignment, VK_FALSE);
  SET(storageTexelBufferOffsetSingleTexelAlignment, VK_FALSE);
#undef SET_BOTH
#undef SET
}

void vkGetPhysicalDeviceProperties(VkPhysicalDevice physicalDevice, VkPhysicalDeviceProperties* pProperties) {
  next_vkGetPhysicalDeviceProperties(physicalDevice, pProperties);
  if (style == Style::SmallestLimits) shrinkCore(*pProperties);
}

void vkGetPhysicalDeviceProperties2(VkPhysicalDevice physicalDevice, VkPhysicalDeviceProperties2* pProperties) {
  next_vkGetPhysicalDeviceProperties2(physicalDevice, pProperties);
#define FIND(Name, TYPE) \
  findOutput<VkPhysicalDevice##Name>(pProperties->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_##TYPE)
#define SHRINK(Name, TYPE) \
  if (auto* p = FIND(Name, TYPE)) shrink(*p, pProperties->properties.limits)
  if (auto* p = FIND(DescriptorBufferPropertiesEXT, DESCRIPTOR_BUFFER_PROPERTIES_EXT)) restyle(*p);
  if (style != Style::SmallestLimits) return;
  shrinkCore(pProperties->properties);
  SHRINK(Vulkan11Properties, VULKAN_1_1_PROPERTIES);
  SHRINK(Vulkan12Properties, VULKAN_1_2_PROPERTIES);
  SHRINK(Vulkan13Properties, VULKAN_1_3_PROPERTIES);
  SHRINK(Maintenance3Properties, MAINTENANCE_3_PROPERTIES);
  SHRINK(DescriptorIndexingProperties, DESCRIPTOR_INDEXING_PROPERTIES);
  SHRINK(InlineUniformBlockProperties, INLINE_UNIFORM_BLOCK_PROPERTIES);
  SHRINK(TexelBufferAlignmentProperties, TEXEL_BUFFER_ALIGNMENT_PROPERTIES);
  SHRINK(PushDescriptorPropertiesKHR, PUSH_DESCRIPTOR_PROPERTIES_KHR);
  SHRINK(AccelerationStructurePropertiesKHR, ACCELERATION_STRUCTURE_PROPERTIES_KHR);
#ifdef VK_KHR_maintenance7
  SHRINK(Maintenance7PropertiesKHR, MAINTENANCE_7_PROPERTIES_KHR);
#endif
#ifdef VK_API_VERSION_1_4
  SHRINK(Vulkan14Properties, VULKAN_1_4_PROPERTIES);
#endif
#undef SHRINK
#undef FIND
}

// The real driver would offer a variable inline block that is larger than the reported limit allows.
void vkGetDescriptorSetLayoutSupport(VkDevice device, const VkDescriptorSetLayoutCreateInfo* pInfo,
                                     VkDescriptorSetLayoutSupport* pSupport) {
  next_vkGetDescriptorSetLayoutSupport(device, pInfo, pSupport);
  auto* most = findOutput<VkDescriptorSetVariableDescriptorCountLayoutSupport>(
      pSupport->pNext, VK_STRUCTURE_TYPE_DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_LAYOUT_SUPPORT);
  if (!most || style != Style::SmallestLimits) return;
  for (uint32_t i = 0; i < pInfo->bindingCount; ++i)
    if (isVariable(*pInfo, i) && pInfo->pBindings[i].descriptorType == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK) {
      most->maxVariableDescriptorCount = std::min(most->maxVariableDescriptorCount, kInlineSize);
      // Only a descriptor buffer may be asked for a larger block.
      if (pInfo->pBindings[i].descriptorCount > kInlineSize) pSupport->supported = VK_FALSE;
    }
}

}  // namespace

uint64_t Device::sizeOf(const BufferProperties& p, VkDescriptorType type) const {
  switch (type) {
    case VK_DESCRIPTOR_TYPE_SAMPLER:
      return p.samplerDescriptorSize;
    case VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER:
      return p.combinedImageSamplerDescriptorSize;
    case VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE:
      return p.sampledImageDescriptorSize;
    case VK_DESCRIPTOR_TYPE_STORAGE_IMAGE:
      return p.storageImageDescriptorSize;
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER:
      return robust ? p.robustUniformTexelBufferDescriptorSize : p.uniformTexelBufferDescriptorSize;
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER:
      return robust ? p.robustStorageTexelBufferDescriptorSize : p.storageTexelBufferDescriptorSize;
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
      return robust ? p.robustUniformBufferDescriptorSize : p.uniformBufferDescriptorSize;
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER:
      return robust ? p.robustStorageBufferDescriptorSize : p.storageBufferDescriptorSize;
    case VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT:
      return p.inputAttachmentDescriptorSize;
    case VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK:
      return 1;
    default:
      return p.accelerationStructureDescriptorSize;
  }
}

void readProperties(VkPhysicalDevice physicalDevice, Device& device) {
  device.real = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_PROPERTIES_EXT};
  VkPhysicalDeviceProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &device.real};
  // An instance without this command can have no descriptor buffers.
  if (next_vkGetPhysicalDeviceProperties2) next_vkGetPhysicalDeviceProperties2(physicalDevice, &properties);
  restyle(device.reported = device.real);
}

PFN_vkVoidFunction interceptProperties(std::string_view name, PFN_vkVoidFunction real) {
  INTERCEPTED(OFFER_STAND_IN)
  return nullptr;
}

}  // namespace descry::reference::wrapper::freedom

// Reads a device's limits and descriptor sizes.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <utility>

#include "device/negotiation.hpp"

namespace descry {
namespace {

void readSizes(const VkPhysicalDeviceDescriptorBufferPropertiesEXT& p, Capabilities& device) {
  const bool robust = device.has(Feature::robustBufferAccess);
  const std::pair<Type, size_t> sizes[] = {
      {Type::Sampler, p.samplerDescriptorSize},
      {Type::CombinedImageSampler, p.combinedImageSamplerDescriptorSize},
      {Type::SampledImage, p.sampledImageDescriptorSize},
      {Type::StorageImage, p.storageImageDescriptorSize},
      {Type::UniformTexelBuffer,
       robust ? p.robustUniformTexelBufferDescriptorSize : p.uniformTexelBufferDescriptorSize},
      {Type::StorageTexelBuffer,
       robust ? p.robustStorageTexelBufferDescriptorSize : p.storageTexelBufferDescriptorSize},
      {Type::UniformBuffer, robust ? p.robustUniformBufferDescriptorSize : p.uniformBufferDescriptorSize},
      {Type::StorageBuffer, robust ? p.robustStorageBufferDescriptorSize : p.storageBufferDescriptorSize},
      {Type::InputAttachment, p.inputAttachmentDescriptorSize},
      {Type::InlineUniformBlock, 1},
      {Type::AccelerationStructure, p.accelerationStructureDescriptorSize},
  };
  for (const auto& [type, size] : sizes)
    device.descriptorSizes[static_cast<size_t>(type)] = static_cast<uint32_t>(size);
}

// The extension is never enabled: only its limits are of interest.
void readMaintenance7([[maybe_unused]] Instance& instance, [[maybe_unused]] VkPhysicalDevice physical,
                      [[maybe_unused]] Capabilities& device) {
#ifdef VK_KHR_maintenance7
  if (device.apiMinor < 1 || !instance.extensionsOf(physical).contains(VK_KHR_MAINTENANCE_7_EXTENSION_NAME)) return;
  VkPhysicalDeviceMaintenance7PropertiesKHR p{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_7_PROPERTIES_KHR};
  instance.properties(physical, &p);
  // A layer from before the extension complains of the structure, and passes it on.
  if (instance.layerVersion() < VK_MAKE_API_VERSION(0U, 1U, 3U, 290U)) instance.takeMessages();
#define READ(name) device.limits[Limit::name] = device.offer.limits[Limit::name] = p.name;
  DESCRY_MAINTENANCE7_LIMITS(READ)
#undef READ
#endif
}

}  // namespace

void readLimits(Instance& instance, VkPhysicalDevice physical, Capabilities& device) {
  const FeatureSet& offered = device.offer.features;
  Chain chain;
#define ADD_IF(condition, Structure, type) \
  ((condition) ? &chain.add<VkPhysicalDevice##Structure>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_##type) : nullptr)
  const auto* perSet = ADD_IF(offered.has(Feature::maintenance3), Maintenance3Properties, MAINTENANCE_3_PROPERTIES);
  const auto* indexing = ADD_IF(offered.has(Feature::VK_EXT_descriptor_indexing_), DescriptorIndexingProperties,
                                DESCRIPTOR_INDEXING_PROPERTIES);
  const auto* blocks = ADD_IF(offered.has(Feature::VK_EXT_inline_uniform_block_), InlineUniformBlockProperties,
                              INLINE_UNIFORM_BLOCK_PROPERTIES);
  const auto* core11 = ADD_IF(device.apiMinor >= 2, Vulkan11Properties, VULKAN_1_1_PROPERTIES);
  const auto* core12 = ADD_IF(device.apiMinor >= 2, Vulkan12Properties, VULKAN_1_2_PROPERTIES);
  const auto* core13 = ADD_IF(device.apiMinor >= 3, Vulkan13Properties, VULKAN_1_3_PROPERTIES);
  const auto* push =
      ADD_IF(offered.has(Feature::pushDescriptor), PushDescriptorPropertiesKHR, PUSH_DESCRIPTOR_PROPERTIES_KHR);
  const auto* buffer =
      ADD_IF(offered.has(Feature::descriptorBuffer), DescriptorBufferPropertiesEXT, DESCRIPTOR_BUFFER_PROPERTIES_EXT);
  const auto* structures = ADD_IF(offered.has(Feature::accelerationStructure), AccelerationStructurePropertiesKHR,
                                  ACCELERATION_STRUCTURE_PROPERTIES_KHR);
#ifdef VK_VERSION_1_4
  const auto* core14 = ADD_IF(device.apiMinor >= 4, Vulkan14Properties, VULKAN_1_4_PROPERTIES);
#endif
#undef ADD_IF
  const VkPhysicalDeviceLimits core = instance.properties(physical, chain.head()).limits;

  Limits& limits = device.limits;
  Limits& least = device.offer.limits;
  least.values.fill(UINT32_MAX);
#define LOWER(name) least[Limit::name] = std::min(least[Limit::name], p->name);
#define READ(name) limits[Limit::name] = p->name;
#define BOTH(name) LOWER(name) READ(name)
  if (const auto* p = &core; true) {
    DESCRY_CORE_LIMITS(BOTH)
    DESCRY_PIPELINE_LIMITS(BOTH)
  }
  if (const auto* p = perSet) {
    BOTH(maxPerSetDescriptors)
  }
  if (const auto* p = indexing) {
    DESCRY_INDEXING_LIMITS(BOTH)
  }
  if (const auto* p = blocks) {
    DESCRY_INLINE_LIMITS(BOTH)
    // Before Vulkan 1.3, only the size and the number of blocks bound the total.
    const uint64_t product = uint64_t{p->maxInlineUniformBlockSize} * p->maxDescriptorSetInlineUniformBlocks;
    limits[Limit::maxInlineUniformTotalSize] =
        core13 ? core13->maxInlineUniformTotalSize : static_cast<uint32_t>(std::min<uint64_t>(product, 0xfffffffc));
  }
  if (const auto* p = structures) {
    DESCRY_ACCELERATION_LIMITS(LOWER)
    if (device.has(Feature::accelerationStructure)) {
      DESCRY_ACCELERATION_LIMITS(READ)
    }
  }
  if (const auto* p = push) {
    LOWER(maxPushDescriptors)
    if (device.has(Feature::pushDescriptor)) READ(maxPushDescriptors)
  }
  if (const auto* p = buffer) {
    LOWER(maxEmbeddedImmutableSamplerBindings)
    LOWER(maxEmbeddedImmutableSamplers)
    if (device.has(Feature::descriptorBuffer)) {
      READ(maxEmbeddedImmutableSamplerBindings)
      READ(maxEmbeddedImmutableSamplers)
      readSizes(*p, device);
    }
  }
  if (const auto* p = core11) LOWER(maxPerSetDescriptors)
  if (const auto* p = core12) {
    DESCRY_INDEXING_LIMITS(LOWER)
  }
  if (const auto* p = core13) {
    DESCRY_INLINE_LIMITS(LOWER)
    LOWER(maxInlineUniformTotalSize)
  }
#ifdef VK_VERSION_1_4
  if (const auto* p = core14) LOWER(maxPushDescriptors)
#endif
#undef BOTH
#undef READ
#undef LOWER
  readMaintenance7(instance, physical, device);
}

}  // namespace descry

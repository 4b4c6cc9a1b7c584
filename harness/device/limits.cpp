// Reads a device's limits and descriptor sizes.
#include <algorithm>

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

}  // namespace

void readLimits(Instance& instance, VkPhysicalDevice physical, Capabilities& device) {
  Chain chain;
#define ADD_IF(condition, Structure, type) \
  ((condition) ? &chain.add<VkPhysicalDevice##Structure>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_##type) : nullptr)
  const auto* perSet = ADD_IF(device.has(Feature::maintenance3), Maintenance3Properties, MAINTENANCE_3_PROPERTIES);
  const auto* indexing = ADD_IF(device.has(Feature::VK_EXT_descriptor_indexing_), DescriptorIndexingProperties,
                                DESCRIPTOR_INDEXING_PROPERTIES);
  const auto* blocks = ADD_IF(device.has(Feature::VK_EXT_inline_uniform_block_), InlineUniformBlockProperties,
                              INLINE_UNIFORM_BLOCK_PROPERTIES);
  const auto* core11 = ADD_IF(device.apiMinor >= 2, Vulkan11Properties, VULKAN_1_1_PROPERTIES);
  const auto* core12 = ADD_IF(device.apiMinor >= 2, Vulkan12Properties, VULKAN_1_2_PROPERTIES);
  const auto* core13 = ADD_IF(device.apiMinor >= 3, Vulkan13Properties, VULKAN_1_3_PROPERTIES);
  const auto* push =
      ADD_IF(device.has(Feature::pushDescriptor), PushDescriptorPropertiesKHR, PUSH_DESCRIPTOR_PROPERTIES_KHR);
  const auto* buffer =
      ADD_IF(device.has(Feature::descriptorBuffer), DescriptorBufferPropertiesEXT, DESCRIPTOR_BUFFER_PROPERTIES_EXT);
  const auto* structures = ADD_IF(device.has(Feature::accelerationStructure), AccelerationStructurePropertiesKHR,
                                  ACCELERATION_STRUCTURE_PROPERTIES_KHR);
#undef ADD_IF
  const VkPhysicalDeviceLimits core = instance.properties(physical, chain.head()).limits;

  Limits& limits = device.limits;
#define READ(name) limits[Limit::name] = p->name;
  if (const auto* p = &core; true) {
    DESCRY_CORE_LIMITS(READ)
  }
  if (const auto* p = indexing) {
    DESCRY_INDEXING_LIMITS(READ)
  }
  if (const auto* p = structures) {
    DESCRY_ACCELERATION_LIMITS(READ)
  }
  if (const auto* p = blocks) {
    DESCRY_INLINE_LIMITS(READ)
    // Before Vulkan 1.3, only the size and the number of blocks bound the total.
    const uint64_t product = uint64_t{p->maxInlineUniformBlockSize} * p->maxDescriptorSetInlineUniformBlocks;
    limits[Limit::maxInlineUniformTotalSize] =
        core13 ? core13->maxInlineUniformTotalSize : static_cast<uint32_t>(std::min<uint64_t>(product, 0xfffffffc));
  }
  if (const auto* p = perSet) READ(maxPerSetDescriptors)
  if (const auto* p = push) READ(maxPushDescriptors)
  if (const auto* p = buffer) {
    READ(maxEmbeddedImmutableSamplerBindings)
    READ(maxEmbeddedImmutableSamplers)
    readSizes(*p, device);
  }
#undef READ

  device.leastLimits = limits;
#define LOWER(name) device.leastLimits[Limit::name] = std::min(limits[Limit::name], p->name);
  if (const auto* p = core11) LOWER(maxPerSetDescriptors)
  if (const auto* p = core12) {
    DESCRY_INDEXING_LIMITS(LOWER)
  }
  if (const auto* p = core13) {
    DESCRY_INLINE_LIMITS(LOWER)
  }
#undef LOWER
}

}  // namespace descry

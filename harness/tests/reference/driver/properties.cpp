// Only the limits that bear on descriptors, samplers and memory are filled in: the driver draws nothing.
#include "properties.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <string_view>

#include "chain.hpp"
#include "descriptor_types.hpp"
#include "extensions.hpp"
#include "instance.hpp"

namespace descry::reference {
namespace {

constexpr uint32_t kStages = 6;
constexpr VkDeviceSize kMaxAllocation = VkDeviceSize{1} << 30;

template <size_t Size>
void setText(char (&field)[Size], std::string_view text) {
  field[text.copy(field, Size - 1)] = '\0';
}

VkPhysicalDeviceLimits coreLimits(const Limits& limits) {
  return {.maxImageDimension1D = 8192,
          .maxImageDimension2D = 8192,
          .maxImageDimension3D = 512,
          .maxImageDimensionCube = 8192,
          .maxImageArrayLayers = 2048,
          .maxTexelBufferElements = 65536,
          .maxUniformBufferRange = 65536,
          .maxStorageBufferRange = 1U << 27,
          .maxPushConstantsSize = 256,
          .maxMemoryAllocationCount = 4096,
          .maxSamplerAllocationCount = 4000,
          .bufferImageGranularity = 1,
          .maxBoundDescriptorSets = 8,
          .maxPerStageDescriptorSamplers = limits.perStageSamplers,
          .maxPerStageDescriptorUniformBuffers = limits.perStageUniformBuffers,
          .maxPerStageDescriptorStorageBuffers = limits.perStageStorageBuffers,
          .maxPerStageDescriptorSampledImages = limits.perStageSampledImages,
          .maxPerStageDescriptorStorageImages = limits.perStageStorageImages,
          .maxPerStageDescriptorInputAttachments = limits.perStageInputAttachments,
          .maxPerStageResources = limits.perStageResources,
          .maxDescriptorSetSamplers = kStages * limits.perStageSamplers,
          .maxDescriptorSetUniformBuffers = kStages * limits.perStageUniformBuffers,
          .maxDescriptorSetUniformBuffersDynamic = limits.uniformBuffersDynamic,
          .maxDescriptorSetStorageBuffers = kStages * limits.perStageStorageBuffers,
          .maxDescriptorSetStorageBuffersDynamic = limits.storageBuffersDynamic,
          .maxDescriptorSetSampledImages = kStages * limits.perStageSampledImages,
          .maxDescriptorSetStorageImages = kStages * limits.perStageStorageImages,
          .maxDescriptorSetInputAttachments = limits.perSetInputAttachments,
          .maxSamplerLodBias = 14,
          .maxSamplerAnisotropy = 1,
          .minMemoryMapAlignment = 64,
          .minTexelBufferOffsetAlignment = 256,
          .minUniformBufferOffsetAlignment = 256,
          .minStorageBufferOffsetAlignment = 256,
          .maxColorAttachments = 8,
          .discreteQueuePriorities = 2,
          .nonCoherentAtomSize = 64};
}

VkPhysicalDeviceLimits reportedLimits(const PhysicalDevice& device) {
  VkPhysicalDeviceLimits limits = coreLimits(device.personality->limits);
  if (device.faults.has(Fault::resources_limit_omits_attachments)) limits.maxPerStageResources -= 4;
#ifdef VK_API_VERSION_1_4
  if (device.personality->apiVersion >= VK_API_VERSION_1_4 && !device.faults.has(Fault::set_limits_predate_version)) {
    limits.maxDescriptorSetStorageBuffers = std::max(limits.maxDescriptorSetStorageBuffers, 96U);
    limits.maxDescriptorSetStorageImages = std::max(limits.maxDescriptorSetStorageImages, 144U);
  }
  if (device.faults.has(Fault::stage_limits_predate_version)) {
    limits.maxPerStageDescriptorUniformBuffers = 12;
    limits.maxPerStageResources = 128;
  }
#endif
  return limits;
}

// The templates below serve an extension's structure and the core one alike, since the members have the same names.

template <class Properties>
void fillMaintenance3(const PhysicalDevice& device, Properties& p) {
  p.maxPerSetDescriptors =
      device.faults.has(Fault::per_set_limit_too_low) ? 1023 : device.personality->maxPerSetDescriptors;
  p.maxMemoryAllocationSize = kMaxAllocation;
}

template <class Properties>
void fillDriver(const PhysicalDevice& device, Properties& p) {
  // No id is registered for this driver, and borrowing one would bring another driver's expectations with it.
  p.driverID = {};
  setText(p.driverName, "descry-reference");
  setText(p.driverInfo, device.personality->name);
  p.conformanceVersion = {};
}

template <class Properties>
void fillIndexing(const PhysicalDevice& device, Properties& p) {
  if (!device.personality->offers(kDescriptorIndexing)) return;
  const Limits& limits = device.personality->limits;
  for (uint32_t* limit :
       {&p.maxUpdateAfterBindDescriptorsInAllPools, &p.maxPerStageDescriptorUpdateAfterBindSamplers,
        &p.maxPerStageDescriptorUpdateAfterBindStorageBuffers, &p.maxPerStageDescriptorUpdateAfterBindSampledImages,
        &p.maxPerStageDescriptorUpdateAfterBindStorageImages, &p.maxPerStageUpdateAfterBindResources,
        &p.maxDescriptorSetUpdateAfterBindSamplers, &p.maxDescriptorSetUpdateAfterBindStorageBuffers,
        &p.maxDescriptorSetUpdateAfterBindSampledImages, &p.maxDescriptorSetUpdateAfterBindStorageImages})
    *limit = limits.updateAfterBind;
  p.robustBufferAccessUpdateAfterBind = VK_TRUE;
  p.maxPerStageDescriptorUpdateAfterBindUniformBuffers = limits.perStageUniformBuffers;
  p.maxPerStageDescriptorUpdateAfterBindInputAttachments = limits.perStageInputAttachments;
  p.maxDescriptorSetUpdateAfterBindUniformBuffers = kStages * limits.perStageUniformBuffers;
  p.maxDescriptorSetUpdateAfterBindUniformBuffersDynamic = limits.uniformBuffersDynamic;
  p.maxDescriptorSetUpdateAfterBindStorageBuffersDynamic = limits.storageBuffersDynamic;
  p.maxDescriptorSetUpdateAfterBindInputAttachments = limits.perSetInputAttachments;
  if (device.personality->zeroesUnusableLimits) {
    p.maxPerStageDescriptorUpdateAfterBindInputAttachments = p.maxDescriptorSetUpdateAfterBindInputAttachments = 0;
    p.maxDescriptorSetUpdateAfterBindUniformBuffersDynamic = p.maxDescriptorSetUpdateAfterBindStorageBuffersDynamic = 0;
    if (!device.personality->offers(kUniformBufferUpdateAfterBind))
      p.maxPerStageDescriptorUpdateAfterBindUniformBuffers = p.maxDescriptorSetUpdateAfterBindUniformBuffers = 0;
  }
  if (device.faults.has(Fault::update_after_bind_limit_below_plain))
    p.maxPerStageDescriptorUpdateAfterBindSamplers = limits.perStageSamplers - 1;
  if (device.faults.has(Fault::update_after_bind_limit_too_low)) {
    p.maxPerStageDescriptorUpdateAfterBindStorageImages = limits.perStageStorageImages;
    p.maxDescriptorSetUpdateAfterBindStorageImages = kStages * limits.perStageStorageImages;
  }
}

template <class Properties>
void fillInline(const PhysicalDevice& device, Properties& p) {
  const Limits& limits = device.personality->limits;
  p.maxInlineUniformBlockSize = device.faults.has(Fault::inline_size_limit_too_low) ? 64 : limits.inlineBlockSize;
  p.maxPerStageDescriptorInlineUniformBlocks = limits.inlineBlocks;
  p.maxPerStageDescriptorUpdateAfterBindInlineUniformBlocks = limits.inlineBlocks;
  p.maxDescriptorSetInlineUniformBlocks = limits.inlineBlocks;
  p.maxDescriptorSetUpdateAfterBindInlineUniformBlocks = limits.inlineBlocks;
}

template <class Properties>
void fillPush(const PhysicalDevice& device, Properties& p) {
  p.maxPushDescriptors = device.faults.has(Fault::push_limit_too_low) ? 16 : device.personality->limits.pushDescriptors;
}

void fillDescriptorBuffer(const Personality& personality, VkPhysicalDeviceDescriptorBufferPropertiesEXT& p) {
  const auto plain = [](VkDescriptorType type) { return footprint(type, false).size; };
  const auto robust = [](VkDescriptorType type) { return footprint(type, true).size; };
  p.combinedImageSamplerDescriptorSingleArray = personality.placement.combinedSingleArray;
  p.bufferlessPushDescriptors = VK_TRUE;
  p.descriptorBufferOffsetAlignment = 64;
  p.maxDescriptorBufferBindings = 3;
  p.maxResourceDescriptorBufferBindings = 1;
  p.maxSamplerDescriptorBufferBindings = 1;
  p.maxEmbeddedImmutableSamplerBindings = 1;
  p.maxEmbeddedImmutableSamplers = 2032;
  p.samplerDescriptorSize = plain(VK_DESCRIPTOR_TYPE_SAMPLER);
  p.combinedImageSamplerDescriptorSize = plain(VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER);
  p.sampledImageDescriptorSize = plain(VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE);
  p.storageImageDescriptorSize = plain(VK_DESCRIPTOR_TYPE_STORAGE_IMAGE);
  p.uniformTexelBufferDescriptorSize = plain(VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER);
  p.robustUniformTexelBufferDescriptorSize = robust(VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER);
  p.storageTexelBufferDescriptorSize = plain(VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER);
  p.robustStorageTexelBufferDescriptorSize = robust(VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER);
  p.uniformBufferDescriptorSize = plain(VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER);
  p.robustUniformBufferDescriptorSize = robust(VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER);
  p.storageBufferDescriptorSize = plain(VK_DESCRIPTOR_TYPE_STORAGE_BUFFER);
  p.robustStorageBufferDescriptorSize = robust(VK_DESCRIPTOR_TYPE_STORAGE_BUFFER);
  p.inputAttachmentDescriptorSize = plain(VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT);
  p.accelerationStructureDescriptorSize = plain(VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR);
  for (VkDeviceSize* range : {&p.maxSamplerDescriptorBufferRange, &p.maxResourceDescriptorBufferRange,
                              &p.samplerDescriptorBufferAddressSpaceSize, &p.resourceDescriptorBufferAddressSpaceSize,
                              &p.descriptorBufferAddressSpaceSize})
    *range = kMaxAllocation;
}

void fillAccelerationStructure(const Limits& limits, VkPhysicalDeviceAccelerationStructurePropertiesKHR& p) {
  p.maxGeometryCount = (1U << 24) - 1;
  p.maxInstanceCount = (1U << 24) - 1;
  p.maxPrimitiveCount = (1U << 29) - 1;
  p.maxPerStageDescriptorAccelerationStructures = limits.accelerationStructures;
  p.maxPerStageDescriptorUpdateAfterBindAccelerationStructures = limits.updateAfterBind;
  p.maxDescriptorSetAccelerationStructures = limits.accelerationStructures;
  p.maxDescriptorSetUpdateAfterBindAccelerationStructures = limits.updateAfterBind;
  p.minAccelerationStructureScratchOffsetAlignment = 256;
}

#ifdef VK_KHR_maintenance7
void fillMaintenance7(const PhysicalDevice& device, VkPhysicalDeviceMaintenance7PropertiesKHR& p) {
  const uint32_t uniform = device.personality->limits.uniformBuffersDynamic;
  const uint32_t storage = device.personality->limits.storageBuffersDynamic;
  p.maxDescriptorSetTotalUniformBuffersDynamic = uniform;
  p.maxDescriptorSetTotalStorageBuffersDynamic = storage;
  p.maxDescriptorSetTotalBuffersDynamic =
      device.faults.has(Fault::dynamic_total_is_the_larger_limit) ? std::max(uniform, storage) : uniform + storage;
  if (device.personality->zeroesUnusableLimits) return;
  p.maxDescriptorSetUpdateAfterBindTotalUniformBuffersDynamic = uniform;
  p.maxDescriptorSetUpdateAfterBindTotalStorageBuffersDynamic = storage;
  p.maxDescriptorSetUpdateAfterBindTotalBuffersDynamic = uniform + storage;
}
#endif

// The chained structure, cleared; or null if it is absent or not understood, in which case it must stay untouched.
template <class Properties>
Properties* claim(void* chain, VkStructureType type, bool understood) {
  auto* properties = understood ? findOutput<Properties>(chain, type) : nullptr;
  if (properties) *properties = {type, properties->pNext};
  return properties;
}

#define CLAIM(Name, TYPE, understood) \
  claim<VkPhysicalDevice##Name>(chain, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_##TYPE, understood)

void fillCoreStructures(const PhysicalDevice& device, void* chain) {
  const Personality& personality = *device.personality;
  if (auto* p = CLAIM(Vulkan11Properties, VULKAN_1_1_PROPERTIES, personality.apiVersion >= VK_API_VERSION_1_2)) {
    fillMaintenance3(device, *p);
    if (device.faults.has(Fault::per_set_limit_zero_in_core)) p->maxPerSetDescriptors = 0;
  }
  if (auto* p = CLAIM(Vulkan12Properties, VULKAN_1_2_PROPERTIES, personality.apiVersion >= VK_API_VERSION_1_2)) {
    fillDriver(device, *p);
    fillIndexing(device, *p);
  }
  if (auto* p = CLAIM(Vulkan13Properties, VULKAN_1_3_PROPERTIES, personality.apiVersion >= VK_API_VERSION_1_3)) {
    fillInline(device, *p);
    p->maxInlineUniformTotalSize = personality.limits.inlineTotalSize;
    p->maxBufferSize = kMaxAllocation;
  }
#ifdef VK_API_VERSION_1_4
  if (auto* p = CLAIM(Vulkan14Properties, VULKAN_1_4_PROPERTIES, personality.apiVersion >= VK_API_VERSION_1_4)) {
    fillPush(device, *p);
    p->maxCombinedImageSamplerDescriptorCount = personality.ycbcrDescriptorCount;
  }
#endif
}

void fillExtensionStructures(const PhysicalDevice& device, void* chain) {
  const Personality& personality = *device.personality;
  const auto knows = [&](const char* extension) { return understands(personality, extension); };
  if (auto* p = CLAIM(Maintenance3Properties, MAINTENANCE_3_PROPERTIES, knows(VK_KHR_MAINTENANCE_3_EXTENSION_NAME)))
    fillMaintenance3(device, *p);
  if (auto* p = CLAIM(DriverProperties, DRIVER_PROPERTIES, knows(VK_KHR_DRIVER_PROPERTIES_EXTENSION_NAME)))
    fillDriver(device, *p);
  if (auto* p = CLAIM(DescriptorIndexingProperties, DESCRIPTOR_INDEXING_PROPERTIES,
                      knows(VK_EXT_DESCRIPTOR_INDEXING_EXTENSION_NAME)))
    fillIndexing(device, *p);
  if (auto* p = CLAIM(InlineUniformBlockProperties, INLINE_UNIFORM_BLOCK_PROPERTIES,
                      knows(VK_EXT_INLINE_UNIFORM_BLOCK_EXTENSION_NAME)))
    fillInline(device, *p);
  if (auto* p = CLAIM(PushDescriptorPropertiesKHR, PUSH_DESCRIPTOR_PROPERTIES_KHR, personality.offers(kPushDescriptor)))
    fillPush(device, *p);
  if (auto* p =
          CLAIM(DescriptorBufferPropertiesEXT, DESCRIPTOR_BUFFER_PROPERTIES_EXT, personality.offers(kDescriptorBuffer)))
    fillDescriptorBuffer(personality, *p);
  if (auto* p = CLAIM(AccelerationStructurePropertiesKHR, ACCELERATION_STRUCTURE_PROPERTIES_KHR,
                      personality.offers(kAccelerationStructure)))
    fillAccelerationStructure(personality.limits, *p);
  if (auto* p = CLAIM(CustomBorderColorPropertiesEXT, CUSTOM_BORDER_COLOR_PROPERTIES_EXT,
                      personality.offers(kCustomBorderColor)))
    p->maxCustomBorderColorSamplers = 32;
#ifdef VK_KHR_maintenance7
  if (auto* p =
          CLAIM(Maintenance7PropertiesKHR, MAINTENANCE_7_PROPERTIES_KHR, knows(VK_KHR_MAINTENANCE_7_EXTENSION_NAME)))
    fillMaintenance7(device, *p);
#endif
#ifdef VK_NV_per_stage_descriptor_set
  if (auto* p =
          CLAIM(Maintenance6PropertiesKHR, MAINTENANCE_6_PROPERTIES_KHR, knows(VK_KHR_MAINTENANCE_6_EXTENSION_NAME)))
    p->maxCombinedImageSamplerDescriptorCount = personality.ycbcrDescriptorCount;
#endif
}

#undef CLAIM

}  // namespace

void getProperties(VkPhysicalDevice physicalDevice, VkPhysicalDeviceProperties* pProperties) {
  const PhysicalDevice& device = *fromHandle<PhysicalDevice>(physicalDevice);
  *pProperties = {.apiVersion = device.personality->apiVersion | VK_HEADER_VERSION,
                  .driverVersion = VK_MAKE_API_VERSION(0, 1, 0, 0),
                  .deviceType = VK_PHYSICAL_DEVICE_TYPE_OTHER,
                  .limits = reportedLimits(device)};
  const char* name = std::getenv(kNameVariable);
  setText(pProperties->deviceName, name ? name : "Descry reference device");
}

void getProperties2(VkPhysicalDevice physicalDevice, VkPhysicalDeviceProperties2* pProperties) {
  getProperties(physicalDevice, &pProperties->properties);
  fillCoreStructures(*fromHandle<PhysicalDevice>(physicalDevice), pProperties->pNext);
  fillExtensionStructures(*fromHandle<PhysicalDevice>(physicalDevice), pProperties->pNext);
}

}  // namespace descry::reference

#include "device/limit_table.hpp"

#include <utility>
#include <vector>

namespace descry {
namespace {

using enum Feature;

#define LIMIT(name) {Limit::name, offsetof(Vk, name)},
#define LIMITS(Name, ...)                                 \
  [] {                                                    \
    using Vk = VkPhysicalDevice##Name;                    \
    return std::vector<LimitSource::Member>{__VA_ARGS__}; \
  }()
#define LIMITS_IN(Name, TYPE, ...) .structure = DESCRY_STRUCTURE(Name, TYPE), .members = LIMITS(Name, __VA_ARGS__)

// clang-format off
std::vector<LimitSource> listLimitSources() {
  return {
    {.members = LIMITS(Limits, DESCRY_CORE_LIMITS(LIMIT) DESCRY_PIPELINE_LIMITS(LIMIT)), .given = 4},
    {.needs = maintenance3, LIMITS_IN(Maintenance3Properties, MAINTENANCE_3_PROPERTIES, LIMIT(maxPerSetDescriptors)), .given = 1024},
    {.needs = VK_EXT_descriptor_indexing_,
     LIMITS_IN(DescriptorIndexingProperties, DESCRIPTOR_INDEXING_PROPERTIES, DESCRY_INDEXING_LIMITS(LIMIT))},
    {.needs = VK_EXT_inline_uniform_block_,
     LIMITS_IN(InlineUniformBlockProperties, INLINE_UNIFORM_BLOCK_PROPERTIES, DESCRY_INLINE_LIMITS(LIMIT)), .given = 4},
    {.needs = accelerationStructure,
     LIMITS_IN(AccelerationStructurePropertiesKHR, ACCELERATION_STRUCTURE_PROPERTIES_KHR, DESCRY_ACCELERATION_LIMITS(LIMIT)), .given = 16},
    {.needs = pushDescriptor, LIMITS_IN(PushDescriptorPropertiesKHR, PUSH_DESCRIPTOR_PROPERTIES_KHR, LIMIT(maxPushDescriptors)), .given = 32},
    {.needs = descriptorBuffer,
     LIMITS_IN(DescriptorBufferPropertiesEXT, DESCRIPTOR_BUFFER_PROPERTIES_EXT,
        LIMIT(maxEmbeddedImmutableSamplerBindings) LIMIT(maxEmbeddedImmutableSamplers)), .given = 1},
#ifdef VK_KHR_maintenance7
    // The suite never enables the extension: only its limits are of interest.
    {.apiMinor = 1, .extension = "VK_KHR_maintenance7",
     LIMITS_IN(Maintenance7PropertiesKHR, MAINTENANCE_7_PROPERTIES_KHR, DESCRY_MAINTENANCE7_LIMITS(LIMIT)), .since = 290},
#endif
    // The structure for Vulkan 1.1 came with 1.2.
    {.apiMinor = 2, LIMITS_IN(Vulkan11Properties, VULKAN_1_1_PROPERTIES, LIMIT(maxPerSetDescriptors))},
    {.apiMinor = 2, LIMITS_IN(Vulkan12Properties, VULKAN_1_2_PROPERTIES, DESCRY_INDEXING_LIMITS(LIMIT))},
    {.apiMinor = 3,
     LIMITS_IN(Vulkan13Properties, VULKAN_1_3_PROPERTIES, DESCRY_INLINE_LIMITS(LIMIT) LIMIT(maxInlineUniformTotalSize)), .given = 256},
#ifdef VK_VERSION_1_4
    {.apiMinor = 4, .needs = pushDescriptor, LIMITS_IN(Vulkan14Properties, VULKAN_1_4_PROPERTIES, LIMIT(maxPushDescriptors)), .since = 303},
#endif
  };
}
// clang-format on

}  // namespace

const std::vector<LimitSource>& limitSources() {
  static const std::vector<LimitSource> sources = listLimitSources();
  return sources;
}

SizeMember sizeMemberOf(Type type, bool robust) {
#define SIZE(name) \
  SizeMember { #name "DescriptorSize", offsetof(VkPhysicalDeviceDescriptorBufferPropertiesEXT, name##DescriptorSize) }
  const std::pair<Type, SizeMember> members[] = {
      {Type::Sampler, SIZE(sampler)},
      {Type::CombinedImageSampler, SIZE(combinedImageSampler)},
      {Type::SampledImage, SIZE(sampledImage)},
      {Type::StorageImage, SIZE(storageImage)},
      {Type::UniformTexelBuffer, robust ? SIZE(robustUniformTexelBuffer) : SIZE(uniformTexelBuffer)},
      {Type::StorageTexelBuffer, robust ? SIZE(robustStorageTexelBuffer) : SIZE(storageTexelBuffer)},
      {Type::UniformBuffer, robust ? SIZE(robustUniformBuffer) : SIZE(uniformBuffer)},
      {Type::StorageBuffer, robust ? SIZE(robustStorageBuffer) : SIZE(storageBuffer)},
      {Type::InputAttachment, SIZE(inputAttachment)},
      {Type::AccelerationStructure, SIZE(accelerationStructure)},
  };
  for (const auto& [known, member] : members)
    if (known == type) return member;
  return {};
}

}  // namespace descry

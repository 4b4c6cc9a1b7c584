#include "device/limit_table.hpp"

#include <utility>
#include <vector>

namespace descry {
namespace {

using enum Feature;

#define MEMBER(name) {Limit::name, offsetof(Vk, name)},
#define MEMBERS(Name, ...)                                \
  [] {                                                    \
    using Vk = VkPhysicalDevice##Name;                    \
    return std::vector<LimitSource::Member>{__VA_ARGS__}; \
  }()
#define IN(Name, TYPE, ...) .structure = DESCRY_STRUCTURE(Name, TYPE), .members = MEMBERS(Name, __VA_ARGS__)

// clang-format off
std::vector<LimitSource> listSources() {
  return {
    {.members = MEMBERS(Limits, DESCRY_CORE_LIMITS(MEMBER) DESCRY_PIPELINE_LIMITS(MEMBER)), .given = 4},
    {.needs = maintenance3, IN(Maintenance3Properties, MAINTENANCE_3_PROPERTIES, MEMBER(maxPerSetDescriptors)), .given = 1024},
    {.needs = VK_EXT_descriptor_indexing_,
     IN(DescriptorIndexingProperties, DESCRIPTOR_INDEXING_PROPERTIES, DESCRY_INDEXING_LIMITS(MEMBER))},
    {.needs = VK_EXT_inline_uniform_block_,
     IN(InlineUniformBlockProperties, INLINE_UNIFORM_BLOCK_PROPERTIES, DESCRY_INLINE_LIMITS(MEMBER)), .given = 4},
    {.needs = accelerationStructure,
     IN(AccelerationStructurePropertiesKHR, ACCELERATION_STRUCTURE_PROPERTIES_KHR, DESCRY_ACCELERATION_LIMITS(MEMBER)), .given = 16},
    {.needs = pushDescriptor, IN(PushDescriptorPropertiesKHR, PUSH_DESCRIPTOR_PROPERTIES_KHR, MEMBER(maxPushDescriptors)), .given = 32},
    {.needs = descriptorBuffer,
     IN(DescriptorBufferPropertiesEXT, DESCRIPTOR_BUFFER_PROPERTIES_EXT,
        MEMBER(maxEmbeddedImmutableSamplerBindings) MEMBER(maxEmbeddedImmutableSamplers)), .given = 1},
#ifdef VK_KHR_maintenance7
    // The suite never enables the extension: only its limits are of interest.
    {.apiMinor = 1, .extension = "VK_KHR_maintenance7",
     IN(Maintenance7PropertiesKHR, MAINTENANCE_7_PROPERTIES_KHR, DESCRY_MAINTENANCE7_LIMITS(MEMBER)), .since = 290},
#endif
    // The structure for Vulkan 1.1 came with 1.2.
    {.apiMinor = 2, IN(Vulkan11Properties, VULKAN_1_1_PROPERTIES, MEMBER(maxPerSetDescriptors))},
    {.apiMinor = 2, IN(Vulkan12Properties, VULKAN_1_2_PROPERTIES, DESCRY_INDEXING_LIMITS(MEMBER))},
    {.apiMinor = 3,
     IN(Vulkan13Properties, VULKAN_1_3_PROPERTIES, DESCRY_INLINE_LIMITS(MEMBER) MEMBER(maxInlineUniformTotalSize)), .given = 256},
#ifdef VK_VERSION_1_4
    {.apiMinor = 4, .needs = pushDescriptor, IN(Vulkan14Properties, VULKAN_1_4_PROPERTIES, MEMBER(maxPushDescriptors)), .since = 303},
#endif
  };
}
// clang-format on

}  // namespace

const std::vector<LimitSource>& limitSources() {
  static const std::vector<LimitSource> sources = listSources();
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

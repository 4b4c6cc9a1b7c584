#include "device/feature_table.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace descry {
namespace {

using enum Feature;

constexpr FeatureSource::Extension kSynchronization2{"VK_KHR_synchronization2", 3};
constexpr FeatureSource::Extension kDeferred{"VK_KHR_deferred_host_operations"};
constexpr FeatureSource::Extension kStructures{"VK_KHR_acceleration_structure"};
constexpr const char* kMutable = "VK_EXT_mutable_descriptor_type";

#define FEATURE(name) {name, offsetof(Vk, name)},
#define FEATURES(Name, ...)                                 \
  [] {                                                      \
    using Vk = VkPhysicalDevice##Name;                      \
    return std::vector<FeatureSource::Member>{__VA_ARGS__}; \
  }()
#define IN(Name, TYPE, ...) .structure = DESCRY_STRUCTURE(Name, TYPE), .members = FEATURES(Name, __VA_ARGS__)
#define INLINE_FEATURES FEATURE(inlineUniformBlock) FEATURE(descriptorBindingInlineUniformBlockUpdateAfterBind)

// clang-format off
std::vector<FeatureSource> listFeatureSources() {
  return {
    {.members = FEATURES(Features, DESCRY_CORE_FEATURES(FEATURE))},
    {.extensions = {{"VK_KHR_portability_subset"}}},
    {.apiMinor = 1, .grants = {maintenance1, maintenance3}},
    {.extensions = {{"VK_KHR_maintenance1"}}, .grants = {maintenance1}},
    // Enabled on every version, to reach the KHR entry point.
    {.extensions = {{"VK_KHR_maintenance3"}}, .grants = {VK_KHR_maintenance3_, maintenance3}},
    {.apiMinor = 1, IN(SamplerYcbcrConversionFeatures, SAMPLER_YCBCR_CONVERSION_FEATURES, FEATURE(samplerYcbcrConversion))},
    {.apiMinor = 2, .grants = {VK_EXT_descriptor_indexing_},
     IN(Vulkan12Features, VULKAN_1_2_FEATURES, DESCRY_INDEXING_FEATURES(FEATURE) FEATURE(descriptorIndexing) FEATURE(bufferDeviceAddress))},
    {.extensions = {{"VK_EXT_descriptor_indexing"}}, .grants = {VK_EXT_descriptor_indexing_},
     IN(DescriptorIndexingFeatures, DESCRIPTOR_INDEXING_FEATURES, DESCRY_INDEXING_FEATURES(FEATURE)), .needs = maintenance3},
    {.apiMinor = 3, .grants = {VK_EXT_inline_uniform_block_, VK_EXT_private_data_},
     IN(Vulkan13Features, VULKAN_1_3_FEATURES, INLINE_FEATURES FEATURE(maintenance4) FEATURE(privateData))},
    // Without it, equal objects may share a handle, which the layer cannot follow with its handle wrapping off.
    {.extensions = {{"VK_EXT_private_data"}}, .grants = {VK_EXT_private_data_},
     IN(PrivateDataFeatures, PRIVATE_DATA_FEATURES, FEATURE(privateData))},
    {.extensions = {{"VK_EXT_inline_uniform_block"}}, .grants = {VK_EXT_inline_uniform_block_},
     IN(InlineUniformBlockFeatures, INLINE_UNIFORM_BLOCK_FEATURES, INLINE_FEATURES), .needs = maintenance1},
    {.extensions = {{kMutable}}, .grants = {VK_EXT_mutable_descriptor_type_},
     IN(MutableDescriptorTypeFeaturesEXT, MUTABLE_DESCRIPTOR_TYPE_FEATURES_EXT, FEATURE(mutableDescriptorType)), .needs = maintenance3},
    {.extensions = {{"VK_VALVE_mutable_descriptor_type"}}, .grants = {VK_EXT_mutable_descriptor_type_},
     IN(MutableDescriptorTypeFeaturesEXT, MUTABLE_DESCRIPTOR_TYPE_FEATURES_EXT, FEATURE(mutableDescriptorType)), .needs = maintenance3},
    {.extensions = {{"VK_KHR_push_descriptor"}}, .grants = {VK_KHR_push_descriptor_, pushDescriptor}},
#ifdef VK_VERSION_1_4
    {.apiMinor = 4, IN(Vulkan14Features, VULKAN_1_4_FEATURES, FEATURE(pushDescriptor) FEATURE(maintenance6)), .since = 303},
    {.apiMinor = 4, .extensions = {{"VK_KHR_maintenance6"}}, .grants = {VK_KHR_maintenance6_}, .since = 303},
#endif
#ifdef VK_KHR_maintenance6
    {.apiMinor = 1, .extensions = {{"VK_KHR_maintenance6"}}, .grants = {VK_KHR_maintenance6_},
     IN(Maintenance6FeaturesKHR, MAINTENANCE_6_FEATURES_KHR, FEATURE(maintenance6)), .since = 274},
#endif
    {.extensions = {{"VK_KHR_descriptor_update_template"}}, .grants = {VK_KHR_descriptor_update_template_}},
    {.extensions = {{"VK_EXT_robustness2"}}, IN(Robustness2FeaturesEXT, ROBUSTNESS_2_FEATURES_EXT, FEATURE(nullDescriptor))},
    {.extensions = {{"VK_EXT_custom_border_color"}},
     IN(CustomBorderColorFeaturesEXT, CUSTOM_BORDER_COLOR_FEATURES_EXT, FEATURE(customBorderColors))},
    {.apiMinor = 2, .extensions = {kSynchronization2, {"VK_EXT_descriptor_buffer"}},
     IN(DescriptorBufferFeaturesEXT, DESCRIPTOR_BUFFER_FEATURES_EXT, FEATURE(descriptorBuffer) FEATURE(descriptorBufferPushDescriptors))},
    {.apiMinor = 2, .extensions = {kDeferred, kStructures},
     IN(AccelerationStructureFeaturesKHR, ACCELERATION_STRUCTURE_FEATURES_KHR,
        FEATURE(accelerationStructure) FEATURE(descriptorBindingAccelerationStructureUpdateAfterBind))},
    {.apiMinor = 2, .extensions = {kDeferred, kStructures, {"VK_KHR_ray_query"}},
     IN(RayQueryFeaturesKHR, RAY_QUERY_FEATURES_KHR, FEATURE(rayQuery))},
    // A layout may name a stage once its extension is enabled, with or without the feature.
    {.apiMinor = 2, .extensions = {kDeferred, kStructures, {"VK_KHR_ray_tracing_pipeline"}}, .stages = kRayStages},
    {.apiMinor = 1, .extensions = {{"VK_NV_ray_tracing"}}, .grants = {VK_NV_ray_tracing_}, .stages = kRayStages},
    {.apiMinor = 2, .extensions = {{"VK_EXT_mesh_shader"}}, .stages = kMeshStages},
    {.extensions = {{"VK_NV_mesh_shader"}}, .stages = kMeshStages},
    {.apiMinor = 2, .extensions = {kSynchronization2, {"VK_HUAWEI_subpass_shading"}}, .stages = kSubpassShadingStage},
    {.extensions = {{"VK_HUAWEI_cluster_culling_shader"}}, .stages = kClusterCullingStage},
    {.apiMinor = 2, .extensions = {{"VK_NV_device_generated_commands"}, {"VK_NV_device_generated_commands_compute"}},
     .grants = {VK_NV_device_generated_commands_compute_}, .since = 258},
    {.apiMinor = 3, .extensions = {{"VK_QCOM_image_processing"}},
     IN(ImageProcessingFeaturesQCOM, IMAGE_PROCESSING_FEATURES_QCOM, FEATURE(textureSampleWeighted) FEATURE(textureBlockMatch))},
#ifdef VK_NV_descriptor_pool_overallocation
    {.apiMinor = 1, .extensions = {{"VK_NV_descriptor_pool_overallocation"}}, .grants = {VK_NV_descriptor_pool_overallocation_},
     IN(DescriptorPoolOverallocationFeaturesNV, DESCRIPTOR_POOL_OVERALLOCATION_FEATURES_NV, FEATURE(descriptorPoolOverallocation)),
     .since = 264},
#endif
#ifdef VK_NV_per_stage_descriptor_set
    {.apiMinor = 1, .extensions = {{"VK_KHR_maintenance6", 4}, {"VK_NV_per_stage_descriptor_set"}},
     .grants = {VK_NV_per_stage_descriptor_set_},
     IN(PerStageDescriptorSetFeaturesNV, PER_STAGE_DESCRIPTOR_SET_FEATURES_NV, FEATURE(perStageDescriptorSet)), .since = 274},
#endif
#ifdef VK_NV_partitioned_acceleration_structure
    {.apiMinor = 2, .extensions = {kDeferred, kStructures, {"VK_NV_partitioned_acceleration_structure"}},
     IN(PartitionedAccelerationStructureFeaturesNV, PARTITIONED_ACCELERATION_STRUCTURE_FEATURES_NV,
        FEATURE(partitionedAccelerationStructure)), .since = 307},
#endif
#ifdef VK_ARM_tensors
    {.apiMinor = 3, .extensions = {{"VK_ARM_tensors"}},
     IN(TensorFeaturesARM, TENSOR_FEATURES_ARM, FEATURE(tensors) FEATURE(descriptorBindingStorageTensorUpdateAfterBind)), .since = 317},
#endif
  };
}
// clang-format on

}  // namespace

bool FeatureSource::suits(const Profile& profile, uint32_t api) const {
  if (api < apiMinor) return false;
  if (extensions.empty()) return true;
  // Vulkan 1.1 has maintenance3 with or without the extension.
  const auto isOff = [&](Feature feature) { return profile.without.has(feature) && feature != maintenance3; };
  return std::ranges::none_of(grants, isOff) &&
         !(profile.valve && std::string_view(kMutable) == extensions.back().name);
}

std::vector<const char*> FeatureSource::extensionsFor(uint32_t api) const {
  std::vector<const char*> names;
  for (const Extension& extension : extensions)
    if (api < extension.promotedIn) names.push_back(extension.name);
  return names;
}

std::map<std::string, bool> offersOf(const Offer& offer, uint32_t layerRelease) {
  std::map<std::string, bool> offers;
  for (size_t i = 0; i < featureSources().size(); ++i) {
    const FeatureSource& source = featureSources()[i];
    if (layerRelease != 0 && layerRelease < source.since) continue;
    if (!source.extensions.empty()) offers[source.extensions.back().name] |= (offer.sources >> i & 1) != 0;
    for (const FeatureSource::Member& member : source.members)
      offers[std::string(nameOf(member.feature))] = offer.features.has(member.feature);
  }
  return offers;
}

const std::vector<FeatureSource>& featureSources() {
  static const std::vector<FeatureSource> sources = listFeatureSources();
  return sources;
}

}  // namespace descry

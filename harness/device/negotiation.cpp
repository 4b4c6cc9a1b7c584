#include "device/negotiation.hpp"

#include <algorithm>
#include <cstdint>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace descry {
namespace {

class Negotiation {
 public:
  Negotiation(Instance& instance, VkPhysicalDevice device, const Profile& profile)
      : instance_(instance), device_(device), profile_(profile), offered_(instance.extensionsOf(device)) {
    api_ = request_.capabilities.apiMinor = instance.apiMinorOf(device);
    request_.capabilities.offer.apiMinor = VK_API_VERSION_MINOR(instance.properties(device, nullptr).apiVersion);
  }

  DeviceRequest run() {
    enable("VK_KHR_portability_subset");
    grant(Feature::maintenance1, api_ >= 1 || enable(VK_KHR_MAINTENANCE1_EXTENSION_NAME, Feature::maintenance1));
    if (instance_.hasChainedQueries(device_)) {
      addCore();
      addExtensions();
      if (api_ >= 2) addExtensionsOf12();
      if (api_ >= 3) addExtensionsOf13();
      addStages();
    }
    settle();
    return std::move(request_);
  }

 private:
  // `since` is the release of the specification that added the extension: an older layer would reject it.
  bool enable(const char* extension, Feature standsFor = Feature::None, uint32_t since = 0) {
    const uint32_t layer = instance_.layerVersion();
    if (!offered_.contains(extension) || (layer != 0 && VK_API_VERSION_PATCH(layer) < since)) return false;
    if (standsFor != Feature::None && profile_.without.has(standsFor)) return false;
    if (std::ranges::find(request_.extensions, std::string_view(extension)) == request_.extensions.end())
      request_.extensions.push_back(extension);
    return true;
  }

  bool grant(Feature feature, bool granted) {
    if (granted) request_.capabilities.features.set(feature);
    return granted;
  }
  bool has(Feature feature) const { return request_.capabilities.has(feature); }

#define ADD(Structure, type) \
  request_.features.add<VkPhysicalDevice##Structure>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_##type)
#define FIELD(name) fields_.emplace_back(Feature::name, &f.name);

  template <typename Structure>
  void addIndexing(Structure& f) {
    DESCRY_INDEXING_FEATURES(FIELD)
    grant(Feature::VK_EXT_descriptor_indexing_, true);
  }

  template <typename Structure>
  void addInline(Structure& f) {
    FIELD(inlineUniformBlock)
    FIELD(descriptorBindingInlineUniformBlockUpdateAfterBind)
    grant(Feature::VK_EXT_inline_uniform_block_, true);
  }

  void addCore() {
    // Enabled on every version, to reach the KHR entry point.
    grant(Feature::VK_KHR_maintenance3_, enable(VK_KHR_MAINTENANCE3_EXTENSION_NAME, Feature::VK_KHR_maintenance3_));
    grant(Feature::maintenance3, api_ >= 1 || has(Feature::VK_KHR_maintenance3_));
    if (api_ >= 1) {
      auto& f = ADD(SamplerYcbcrConversionFeatures, SAMPLER_YCBCR_CONVERSION_FEATURES);
      FIELD(samplerYcbcrConversion)
    }
    if (api_ >= 2) {
      auto& f = ADD(Vulkan12Features, VULKAN_1_2_FEATURES);
      addIndexing(f);
      FIELD(descriptorIndexing)
      FIELD(bufferDeviceAddress)
    } else if (has(Feature::maintenance3) &&
               enable(VK_EXT_DESCRIPTOR_INDEXING_EXTENSION_NAME, Feature::VK_EXT_descriptor_indexing_)) {
      addIndexing(ADD(DescriptorIndexingFeatures, DESCRIPTOR_INDEXING_FEATURES));
    }
    if (api_ >= 3)
      addInline(ADD(Vulkan13Features, VULKAN_1_3_FEATURES));
    else if (has(Feature::maintenance1) &&
             enable(VK_EXT_INLINE_UNIFORM_BLOCK_EXTENSION_NAME, Feature::VK_EXT_inline_uniform_block_))
      addInline(ADD(InlineUniformBlockFeatures, INLINE_UNIFORM_BLOCK_FEATURES));
#ifdef VK_VERSION_1_4
    if (api_ >= 4) {
      auto& f = ADD(Vulkan14Features, VULKAN_1_4_FEATURES);
      FIELD(pushDescriptor)
    }
#endif
  }

  void addExtensions() {
    constexpr Feature kMutable = Feature::VK_EXT_mutable_descriptor_type_;
    if (has(Feature::maintenance3) &&
        grant(kMutable, (!profile_.valve && enable(VK_EXT_MUTABLE_DESCRIPTOR_TYPE_EXTENSION_NAME, kMutable)) ||
                            enable(VK_VALVE_MUTABLE_DESCRIPTOR_TYPE_EXTENSION_NAME, kMutable))) {
      auto& f = ADD(MutableDescriptorTypeFeaturesEXT, MUTABLE_DESCRIPTOR_TYPE_FEATURES_EXT);
      FIELD(mutableDescriptorType)
    }
    if (!profile_.without.has(Feature::pushDescriptor))
      grant(Feature::pushDescriptor,
            grant(Feature::VK_KHR_push_descriptor_,
                  enable(VK_KHR_PUSH_DESCRIPTOR_EXTENSION_NAME, Feature::VK_KHR_push_descriptor_)));
    if (enable(VK_EXT_CUSTOM_BORDER_COLOR_EXTENSION_NAME)) {
      auto& f = ADD(CustomBorderColorFeaturesEXT, CUSTOM_BORDER_COLOR_FEATURES_EXT);
      FIELD(customBorderColors)
    }
    if (api_ >= 1)
      grant(Feature::VK_NV_ray_tracing_, enable(VK_NV_RAY_TRACING_EXTENSION_NAME, Feature::VK_NV_ray_tracing_));
#ifdef VK_NV_descriptor_pool_overallocation
    if (api_ >= 1 && enable(VK_NV_DESCRIPTOR_POOL_OVERALLOCATION_EXTENSION_NAME, Feature::None, 264)) {
      auto& f = ADD(DescriptorPoolOverallocationFeaturesNV, DESCRIPTOR_POOL_OVERALLOCATION_FEATURES_NV);
      FIELD(descriptorPoolOverallocation)
      grant(Feature::VK_NV_descriptor_pool_overallocation_, true);
    }
#endif
#ifdef VK_NV_per_stage_descriptor_set
    if (api_ >= 1 && offered_.contains(VK_NV_PER_STAGE_DESCRIPTOR_SET_EXTENSION_NAME) &&
        (api_ >= 4 || enable(VK_KHR_MAINTENANCE_6_EXTENSION_NAME, Feature::None, 274)) &&
        enable(VK_NV_PER_STAGE_DESCRIPTOR_SET_EXTENSION_NAME, Feature::None, 274)) {
      auto& f = ADD(PerStageDescriptorSetFeaturesNV, PER_STAGE_DESCRIPTOR_SET_FEATURES_NV);
      FIELD(perStageDescriptorSet)
      grant(Feature::VK_NV_per_stage_descriptor_set_, true);
    }
#endif
  }

  bool enableSynchronization2() { return api_ >= 3 || enable(VK_KHR_SYNCHRONIZATION_2_EXTENSION_NAME); }

  // What these depend on is core in Vulkan 1.2; they are not used on older versions.
  void addExtensionsOf12() {
    if (offered_.contains(VK_EXT_DESCRIPTOR_BUFFER_EXTENSION_NAME) && enableSynchronization2() &&
        enable(VK_EXT_DESCRIPTOR_BUFFER_EXTENSION_NAME)) {
      auto& f = ADD(DescriptorBufferFeaturesEXT, DESCRIPTOR_BUFFER_FEATURES_EXT);
      FIELD(descriptorBuffer)
      FIELD(descriptorBufferPushDescriptors)
    }
    // Spelled out, since the oldest headers lack it.
    constexpr const char* kIndirectCompute = "VK_NV_device_generated_commands_compute";
    constexpr Feature kIndirect = Feature::VK_NV_device_generated_commands_compute_;
    grant(kIndirect, offered_.contains(kIndirectCompute) && enable(VK_NV_DEVICE_GENERATED_COMMANDS_EXTENSION_NAME) &&
                         enable(kIndirectCompute, kIndirect, 258));
    if (!offered_.contains(VK_KHR_ACCELERATION_STRUCTURE_EXTENSION_NAME) ||
        !enable(VK_KHR_DEFERRED_HOST_OPERATIONS_EXTENSION_NAME))
      return;
    enable(VK_KHR_ACCELERATION_STRUCTURE_EXTENSION_NAME);
    {
      auto& f = ADD(AccelerationStructureFeaturesKHR, ACCELERATION_STRUCTURE_FEATURES_KHR);
      FIELD(accelerationStructure)
      FIELD(descriptorBindingAccelerationStructureUpdateAfterBind)
    }
    if (enable(VK_KHR_RAY_TRACING_PIPELINE_EXTENSION_NAME)) request_.capabilities.stages |= kRayStages;
#ifdef VK_NV_partitioned_acceleration_structure
    if (enable(VK_NV_PARTITIONED_ACCELERATION_STRUCTURE_EXTENSION_NAME, Feature::None, 307)) {
      auto& f = ADD(PartitionedAccelerationStructureFeaturesNV, PARTITIONED_ACCELERATION_STRUCTURE_FEATURES_NV);
      FIELD(partitionedAccelerationStructure)
    }
#endif
  }

  void addExtensionsOf13() {
    if (enable(VK_QCOM_IMAGE_PROCESSING_EXTENSION_NAME)) {
      auto& f = ADD(ImageProcessingFeaturesQCOM, IMAGE_PROCESSING_FEATURES_QCOM);
      FIELD(textureSampleWeighted)
      FIELD(textureBlockMatch)
    }
#ifdef VK_ARM_tensors
    if (enable(VK_ARM_TENSORS_EXTENSION_NAME, Feature::None, 317)) {
      auto& f = ADD(TensorFeaturesARM, TENSOR_FEATURES_ARM);
      FIELD(tensors)
      FIELD(descriptorBindingStorageTensorUpdateAfterBind)
    }
#endif
  }

  // A layout may name a stage once its extension is enabled, with or without the feature.
  void addStages() {
    uint32_t& stages = request_.capabilities.stages;
    if ((api_ >= 2 && enable(VK_EXT_MESH_SHADER_EXTENSION_NAME)) || enable(VK_NV_MESH_SHADER_EXTENSION_NAME))
      stages |= kMeshStages;
    if (has(Feature::VK_NV_ray_tracing_)) stages |= kRayStages;
    if (api_ >= 2 && offered_.contains(VK_HUAWEI_SUBPASS_SHADING_EXTENSION_NAME) && enableSynchronization2() &&
        enable(VK_HUAWEI_SUBPASS_SHADING_EXTENSION_NAME))
      stages |= kSubpassShadingStage;
    if (enable(VK_HUAWEI_CLUSTER_CULLING_SHADER_EXTENSION_NAME)) stages |= kClusterCullingStage;
  }

  // Not every device can have robust buffers that are updated after binding.
  void keepRobustnessValid() {
    VkPhysicalDeviceDescriptorIndexingProperties indexing{
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_INDEXING_PROPERTIES};
    instance_.properties(device_, &indexing);
    if (indexing.robustBufferAccessUpdateAfterBind != VK_FALSE) return;
    for (const Type type :
         {Type::UniformBuffer, Type::StorageBuffer, Type::UniformTexelBuffer, Type::StorageTexelBuffer})
      request_.capabilities.features.set(factsOf(type).updateAfterBind, false);
  }

  // Asks what is offered, then leaves on only what the suite uses and the profile allows.
  void settle() {
    VkPhysicalDeviceFeatures2 all{.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2,
                                  .pNext = request_.features.head()};
    instance_.features(device_, all);
    VkPhysicalDeviceFeatures& f = request_.coreFeatures = all.features;
    DESCRY_CORE_FEATURES(FIELD)
    FeatureSet& offer = request_.capabilities.offer.features = request_.capabilities.features;
    if (instance_.hasChainedQueries(device_) && offered_.contains(VK_KHR_PUSH_DESCRIPTOR_EXTENSION_NAME))
      offer.set(Feature::pushDescriptor);
    for (const auto& [feature, field] : fields_) {
      if (*field == VK_FALSE) continue;
      offer.set(feature);
      grant(feature, !profile_.without.has(feature) && (feature != Feature::robustBufferAccess || profile_.robust));
    }
    if (!has(Feature::pushDescriptor))
      request_.capabilities.features.set(Feature::descriptorBufferPushDescriptors, false);
    if (has(Feature::robustBufferAccess) && has(Feature::VK_EXT_descriptor_indexing_)) keepRobustnessValid();
    request_.features.clear();
    f = {};
    for (const auto& [feature, field] : fields_) *field = has(feature) ? VK_TRUE : VK_FALSE;
  }

  Instance& instance_;
  VkPhysicalDevice device_;
  const Profile& profile_;
  std::set<std::string> offered_;
  uint32_t api_ = 0;
  DeviceRequest request_;
  std::vector<std::pair<Feature, VkBool32*>> fields_;
};

}  // namespace

DeviceRequest negotiate(Instance& instance, VkPhysicalDevice device, const Profile& profile) {
  return Negotiation(instance, device, profile).run();
}

}  // namespace descry

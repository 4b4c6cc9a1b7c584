// The device features and extensions that decide what a layout may hold.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace descry {

// Each structure's members, so that names, values and Vulkan's fields cannot drift apart.
#define DESCRY_CORE_FEATURES(X)              \
  X(robustBufferAccess)                      \
  X(geometryShader)                          \
  X(tessellationShader)                      \
  X(shaderUniformBufferArrayDynamicIndexing) \
  X(shaderSampledImageArrayDynamicIndexing)  \
  X(shaderStorageBufferArrayDynamicIndexing) \
  X(shaderStorageImageArrayDynamicIndexing)

#define DESCRY_INDEXING_FEATURES(X)                     \
  X(shaderUniformTexelBufferArrayDynamicIndexing)       \
  X(shaderStorageTexelBufferArrayDynamicIndexing)       \
  X(descriptorBindingUniformBufferUpdateAfterBind)      \
  X(descriptorBindingSampledImageUpdateAfterBind)       \
  X(descriptorBindingStorageImageUpdateAfterBind)       \
  X(descriptorBindingStorageBufferUpdateAfterBind)      \
  X(descriptorBindingUniformTexelBufferUpdateAfterBind) \
  X(descriptorBindingStorageTexelBufferUpdateAfterBind) \
  X(descriptorBindingUpdateUnusedWhilePending)          \
  X(descriptorBindingPartiallyBound)                    \
  X(descriptorBindingVariableDescriptorCount)           \
  X(runtimeDescriptorArray)

#define DESCRY_OTHER_FEATURES(X)                           \
  X(descriptorIndexing)                                    \
  X(inlineUniformBlock)                                    \
  X(descriptorBindingInlineUniformBlockUpdateAfterBind)    \
  X(mutableDescriptorType)                                 \
  X(pushDescriptor)                                        \
  X(descriptorBuffer)                                      \
  X(descriptorBufferPushDescriptors)                       \
  X(bufferDeviceAddress)                                   \
  X(accelerationStructure)                                 \
  X(descriptorBindingAccelerationStructureUpdateAfterBind) \
  X(rayQuery)                                              \
  X(partitionedAccelerationStructure)                      \
  X(samplerYcbcrConversion)                                \
  X(customBorderColors)                                    \
  X(textureSampleWeighted)                                 \
  X(textureBlockMatch)                                     \
  X(tensors)                                               \
  X(descriptorBindingStorageTensorUpdateAfterBind)         \
  X(perStageDescriptorSet)                                 \
  X(descriptorPoolOverallocation)                          \
  X(nullDescriptor)                                        \
  X(privateData)                                           \
  X(maintenance4)                                          \
  X(maintenance6)

// Present when the extension is enabled, or the core version that took it in. The KHR names
// stand for the extension itself, which brings an entry point or a flag of its own.
#define DESCRY_EXTENSION_FEATURES(X)       \
  X(maintenance1)                          \
  X(maintenance3)                          \
  X(VK_EXT_descriptor_indexing_)           \
  X(VK_EXT_inline_uniform_block_)          \
  X(VK_EXT_mutable_descriptor_type_)       \
  X(VK_EXT_private_data_)                  \
  X(VK_NV_ray_tracing_)                    \
  X(VK_NV_per_stage_descriptor_set_)       \
  X(VK_NV_descriptor_pool_overallocation_) \
  X(VK_KHR_maintenance3_)                  \
  X(VK_KHR_maintenance6_)                  \
  X(VK_KHR_descriptor_update_template_)    \
  X(VK_KHR_push_descriptor_)               \
  X(VK_NV_device_generated_commands_compute_)

#define DESCRY_FEATURES(X) \
  DESCRY_CORE_FEATURES(X) DESCRY_INDEXING_FEATURES(X) DESCRY_OTHER_FEATURES(X) DESCRY_EXTENSION_FEATURES(X)

// Extension names end in an underscore here because Vulkan's headers define the bare ones as macros.
enum class Feature : uint8_t {
#define X(name) name,
  DESCRY_FEATURES(X)
#undef X
      None  // Always present.
};

constexpr size_t kFeatureCount = static_cast<size_t>(Feature::None);

class FeatureSet {
 public:
  constexpr bool has(Feature feature) const { return feature == Feature::None || (bits & bit(feature)) != 0; }
  constexpr void set(Feature feature, bool on = true) { bits = on ? bits | bit(feature) : bits & ~bit(feature); }
  bool operator==(const FeatureSet&) const = default;

  uint64_t bits = 0;

 private:
  static constexpr uint64_t bit(Feature feature) { return uint64_t{1} << static_cast<unsigned>(feature); }
};
static_assert(kFeatureCount < 64);

constexpr std::string_view nameOf(Feature feature) {
  constexpr std::string_view kNames[] = {
#define X(name) #name,
      DESCRY_FEATURES(X)
#undef X
          "nothing"};
  const std::string_view name = kNames[static_cast<size_t>(feature)];
  return name.ends_with('_') ? name.substr(0, name.size() - 1) : name;
}

}  // namespace descry

#include "features.hpp"

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <optional>

#include "chain.hpp"
#include "extensions.hpp"
#include "instance.hpp"

namespace descry::reference {
namespace {

// Every feature structure is a header and a run of VkBool32, so one reader and one writer serve them all.
constexpr size_t kFirstMember = sizeof(VkBaseOutStructure);
constexpr uint32_t kMutable = kMutableExt | kMutableValve;
constexpr uint32_t kDeviceAddress = kDescriptorBuffer | kAccelerationStructure;

template <class Features>
void offerIndexing(const Personality& personality, Features& f) {
  for (VkBool32* member :
       {&f.shaderInputAttachmentArrayDynamicIndexing, &f.shaderUniformTexelBufferArrayDynamicIndexing,
        &f.shaderStorageTexelBufferArrayDynamicIndexing, &f.shaderUniformBufferArrayNonUniformIndexing,
        &f.shaderSampledImageArrayNonUniformIndexing, &f.shaderStorageBufferArrayNonUniformIndexing,
        &f.shaderStorageImageArrayNonUniformIndexing, &f.shaderInputAttachmentArrayNonUniformIndexing,
        &f.shaderUniformTexelBufferArrayNonUniformIndexing, &f.shaderStorageTexelBufferArrayNonUniformIndexing,
        &f.descriptorBindingSampledImageUpdateAfterBind, &f.descriptorBindingStorageImageUpdateAfterBind,
        &f.descriptorBindingStorageBufferUpdateAfterBind, &f.descriptorBindingUniformTexelBufferUpdateAfterBind,
        &f.descriptorBindingStorageTexelBufferUpdateAfterBind, &f.descriptorBindingUpdateUnusedWhilePending,
        &f.descriptorBindingPartiallyBound, &f.descriptorBindingVariableDescriptorCount, &f.runtimeDescriptorArray})
    *member = personality.offers(kDescriptorIndexing);
  f.descriptorBindingUniformBufferUpdateAfterBind = personality.offers(kUniformBufferUpdateAfterBind);
}

VkPhysicalDeviceFeatures coreFeatures(const Personality& personality) {
  const VkBool32 indexing = personality.offers(kDescriptorIndexing);
  return {.robustBufferAccess = VK_TRUE,
          .shaderUniformBufferArrayDynamicIndexing = indexing,
          .shaderSampledImageArrayDynamicIndexing = indexing,
          .shaderStorageBufferArrayDynamicIndexing = indexing,
          .shaderStorageImageArrayDynamicIndexing = indexing};
}

// Calls `use(offered, end)` with what the personality offers in a structure of this type, and the offset at which
// its members end. Does nothing for a structure that the personality does not understand.
template <class Use>
void withOffer(const Personality& personality, VkStructureType type, Use use) {
  const auto offers = [&](uint32_t anyOf) -> VkBool32 { return personality.offers(anyOf); };
  const auto knows = [&](const char* extension) { return understands(personality, extension); };
  const auto offer = [&]<class Features>(bool understood, const Features& features, VkBool32 Features::* last) {
    const auto* bytes = reinterpret_cast<const char*>(&features);
    if (understood) use(bytes, static_cast<size_t>(reinterpret_cast<const char*>(&(features.*last) + 1) - bytes));
  };
  switch (type) {
    case VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_FEATURES: {
      using F = VkPhysicalDeviceVulkan11Features;
      return offer(personality.apiVersion >= VK_API_VERSION_1_2, F{.samplerYcbcrConversion = offers(kYcbcr)},
                   &F::shaderDrawParameters);
    }
    case VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES: {
      using F = VkPhysicalDeviceVulkan12Features;
      F f{.descriptorIndexing = offers(kDescriptorIndexing), .bufferDeviceAddress = offers(kDeviceAddress)};
      offerIndexing(personality, f);
      return offer(personality.apiVersion >= VK_API_VERSION_1_2, f, &F::subgroupBroadcastDynamicId);
    }
    case VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES: {
      using F = VkPhysicalDeviceVulkan13Features;
      const F f{.inlineUniformBlock = VK_TRUE,
                .descriptorBindingInlineUniformBlockUpdateAfterBind = VK_TRUE,
                .synchronization2 = VK_TRUE,
                .maintenance4 = VK_TRUE};
      return offer(personality.apiVersion >= VK_API_VERSION_1_3, f, &F::maintenance4);
    }
#ifdef VK_API_VERSION_1_4
    case VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_4_FEATURES: {
      using F = VkPhysicalDeviceVulkan14Features;
      return offer(personality.apiVersion >= VK_API_VERSION_1_4, F{.maintenance6 = VK_TRUE, .pushDescriptor = VK_TRUE},
                   &F::pushDescriptor);
    }
#endif
    case VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_INDEXING_FEATURES: {
      using F = VkPhysicalDeviceDescriptorIndexingFeatures;
      F f{};
      offerIndexing(personality, f);
      return offer(knows(VK_EXT_DESCRIPTOR_INDEXING_EXTENSION_NAME), f, &F::runtimeDescriptorArray);
    }
    case VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_INLINE_UNIFORM_BLOCK_FEATURES: {
      using F = VkPhysicalDeviceInlineUniformBlockFeatures;
      const F f{.inlineUniformBlock = VK_TRUE, .descriptorBindingInlineUniformBlockUpdateAfterBind = VK_TRUE};
      return offer(knows(VK_EXT_INLINE_UNIFORM_BLOCK_EXTENSION_NAME), f,
                   &F::descriptorBindingInlineUniformBlockUpdateAfterBind);
    }
    case VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SAMPLER_YCBCR_CONVERSION_FEATURES: {
      using F = VkPhysicalDeviceSamplerYcbcrConversionFeatures;
      return offer(knows(VK_KHR_SAMPLER_YCBCR_CONVERSION_EXTENSION_NAME), F{.samplerYcbcrConversion = offers(kYcbcr)},
                   &F::samplerYcbcrConversion);
    }
    case VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_BUFFER_DEVICE_ADDRESS_FEATURES: {
      using F = VkPhysicalDeviceBufferDeviceAddressFeatures;
      return offer(knows(VK_KHR_BUFFER_DEVICE_ADDRESS_EXTENSION_NAME), F{.bufferDeviceAddress = offers(kDeviceAddress)},
                   &F::bufferDeviceAddressMultiDevice);
    }
    case VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SYNCHRONIZATION_2_FEATURES: {
      using F = VkPhysicalDeviceSynchronization2Features;
      return offer(knows(VK_KHR_SYNCHRONIZATION_2_EXTENSION_NAME), F{.synchronization2 = VK_TRUE},
                   &F::synchronization2);
    }
    case VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_4_FEATURES: {
      using F = VkPhysicalDeviceMaintenance4Features;
      return offer(personality.apiVersion >= VK_API_VERSION_1_3, F{.maintenance4 = VK_TRUE}, &F::maintenance4);
    }
    case VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MUTABLE_DESCRIPTOR_TYPE_FEATURES_EXT: {
      using F = VkPhysicalDeviceMutableDescriptorTypeFeaturesEXT;
      return offer(offers(kMutable), F{.mutableDescriptorType = VK_TRUE}, &F::mutableDescriptorType);
    }
    case VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_FEATURES_EXT: {
      using F = VkPhysicalDeviceDescriptorBufferFeaturesEXT;
      const F f{.descriptorBuffer = VK_TRUE, .descriptorBufferPushDescriptors = offers(kPushDescriptor)};
      return offer(offers(kDescriptorBuffer), f, &F::descriptorBufferPushDescriptors);
    }
    case VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ACCELERATION_STRUCTURE_FEATURES_KHR: {
      using F = VkPhysicalDeviceAccelerationStructureFeaturesKHR;
      const F f{.accelerationStructure = VK_TRUE, .descriptorBindingAccelerationStructureUpdateAfterBind = VK_TRUE};
      return offer(offers(kAccelerationStructure), f, &F::descriptorBindingAccelerationStructureUpdateAfterBind);
    }
    case VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_CUSTOM_BORDER_COLOR_FEATURES_EXT: {
      using F = VkPhysicalDeviceCustomBorderColorFeaturesEXT;
      const F f{.customBorderColors = VK_TRUE, .customBorderColorWithoutFormat = VK_TRUE};
      return offer(offers(kCustomBorderColor), f, &F::customBorderColorWithoutFormat);
    }
#ifdef VK_NV_per_stage_descriptor_set
    case VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_6_FEATURES_KHR: {
      using F = VkPhysicalDeviceMaintenance6FeaturesKHR;
      return offer(knows(VK_KHR_MAINTENANCE_6_EXTENSION_NAME), F{.maintenance6 = VK_TRUE}, &F::maintenance6);
    }
    case VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PER_STAGE_DESCRIPTOR_SET_FEATURES_NV: {
      using F = VkPhysicalDevicePerStageDescriptorSetFeaturesNV;
      return offer(offers(kPerStageDescriptorSet), F{.perStageDescriptorSet = VK_TRUE}, &F::dynamicPipelineLayout);
    }
#endif
#ifdef VK_NV_descriptor_pool_overallocation
    case VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_POOL_OVERALLOCATION_FEATURES_NV: {
      using F = VkPhysicalDeviceDescriptorPoolOverallocationFeaturesNV;
      return offer(offers(kPoolOverallocation), F{.descriptorPoolOverallocation = VK_TRUE},
                   &F::descriptorPoolOverallocation);
    }
#endif
#ifdef VK_KHR_maintenance7
    case VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_7_FEATURES_KHR: {
      using F = VkPhysicalDeviceMaintenance7FeaturesKHR;
      return offer(knows(VK_KHR_MAINTENANCE_7_EXTENSION_NAME), F{.maintenance7 = VK_TRUE}, &F::maintenance7);
    }
#endif
#ifdef VK_ARM_tensors
    case VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TENSOR_FEATURES_ARM: {
      using F = VkPhysicalDeviceTensorFeaturesARM;
      return offer(offers(kTensors), F{.descriptorBindingStorageTensorUpdateAfterBind = VK_TRUE, .tensors = VK_TRUE},
                   &F::tensors);
    }
#endif
    default:
      return;
  }
}

bool asksTooMuch(const void* asked, const void* offered, size_t begin, size_t end) {
  for (size_t i = begin / sizeof(VkBool32); i < end / sizeof(VkBool32); ++i)
    if (static_cast<const VkBool32*>(asked)[i] && !static_cast<const VkBool32*>(offered)[i]) return true;
  return false;
}

template <class Features>
void enableIndexing(const Features* f, EnabledFeatures& enabled) {
  if (!f) return;
  const auto allow = [&](VkBool32 feature, VkDescriptorType type) {
    if (feature) enabled.updateAfterBindTypes |= typeBit(type);
  };
  enabled.variableDescriptorCount = f->descriptorBindingVariableDescriptorCount;
  allow(f->descriptorBindingSampledImageUpdateAfterBind, VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE);
  allow(f->descriptorBindingStorageImageUpdateAfterBind, VK_DESCRIPTOR_TYPE_STORAGE_IMAGE);
  allow(f->descriptorBindingUniformTexelBufferUpdateAfterBind, VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER);
  allow(f->descriptorBindingStorageTexelBufferUpdateAfterBind, VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER);
  allow(f->descriptorBindingUniformBufferUpdateAfterBind, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER);
  allow(f->descriptorBindingStorageBufferUpdateAfterBind, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER);
}

}  // namespace

std::optional<EnabledFeatures> enableFeatures(const Personality& personality, const VkDeviceCreateInfo& info) {
  const auto* features2 =
      findInput<VkPhysicalDeviceFeatures2>(info.pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2);
  const VkPhysicalDeviceFeatures* core = features2 ? &features2->features : info.pEnabledFeatures;
  const VkPhysicalDeviceFeatures offeredCore = coreFeatures(personality);
  bool missing = core && asksTooMuch(core, &offeredCore, 0, sizeof(offeredCore));
  for (auto* next = static_cast<const VkBaseInStructure*>(info.pNext); next; next = next->pNext)
    withOffer(personality, next->sType,
              [&](const char* offered, size_t end) { missing |= asksTooMuch(next, offered, kFirstMember, end); });
  if (missing) return std::nullopt;

  EnabledFeatures enabled{.robustBufferAccess = core && core->robustBufferAccess};
  enableIndexing(
      findInput<VkPhysicalDeviceVulkan12Features>(info.pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES),
      enabled);
  enableIndexing(findInput<VkPhysicalDeviceDescriptorIndexingFeatures>(
                     info.pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_INDEXING_FEATURES),
                 enabled);
#ifdef VK_NV_descriptor_pool_overallocation
  const auto* overallocation = findInput<VkPhysicalDeviceDescriptorPoolOverallocationFeaturesNV>(
      info.pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_POOL_OVERALLOCATION_FEATURES_NV);
  enabled.poolOverallocation = overallocation && overallocation->descriptorPoolOverallocation;
#endif
  return enabled;
}

void getFeatures(VkPhysicalDevice physicalDevice, VkPhysicalDeviceFeatures* pFeatures) {
  *pFeatures = coreFeatures(*fromHandle<PhysicalDevice>(physicalDevice)->personality);
}

void getFeatures2(VkPhysicalDevice physicalDevice, VkPhysicalDeviceFeatures2* pFeatures) {
  getFeatures(physicalDevice, &pFeatures->features);
  const Personality& personality = *fromHandle<PhysicalDevice>(physicalDevice)->personality;
  for (auto* next = static_cast<VkBaseOutStructure*>(pFeatures->pNext); next; next = next->pNext)
    withOffer(personality, next->sType, [&](const char* offered, size_t end) {
      std::memcpy(reinterpret_cast<char*>(next) + kFirstMember, offered + kFirstMember, end - kFirstMember);
    });
}

}  // namespace descry::reference

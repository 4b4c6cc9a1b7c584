#include "extensions.hpp"

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "chain.hpp"
#include "instance.hpp"

namespace descry::reference {
namespace {

constexpr uint32_t kNever = UINT32_MAX;
constexpr uint32_t kVersion14 = VK_MAKE_API_VERSION(0, 1, 4, 0);

struct Extension {
  VkExtensionProperties properties;
  uint32_t neededBy;  // capabilities
  uint32_t promotedIn;
  uint32_t needsVersion = VK_API_VERSION_1_0;
};

#define EXTENSION(prefix) {prefix##_EXTENSION_NAME, prefix##_SPEC_VERSION}
constexpr Extension kExtensions[] = {
    {EXTENSION(VK_KHR_MAINTENANCE_1), kInlineUniformBlock | kYcbcr, VK_API_VERSION_1_1},
    {EXTENSION(VK_KHR_MAINTENANCE_3), kMaintenance3, VK_API_VERSION_1_1},
    {EXTENSION(VK_KHR_BIND_MEMORY_2), kYcbcr, VK_API_VERSION_1_1},
    {EXTENSION(VK_KHR_GET_MEMORY_REQUIREMENTS_2), kYcbcr, VK_API_VERSION_1_1},
    {EXTENSION(VK_KHR_SAMPLER_YCBCR_CONVERSION), kYcbcr, VK_API_VERSION_1_1},
    {EXTENSION(VK_KHR_DRIVER_PROPERTIES), kDriverProperties, VK_API_VERSION_1_2},
    {EXTENSION(VK_EXT_DESCRIPTOR_INDEXING), kDescriptorIndexing, VK_API_VERSION_1_2},
    {EXTENSION(VK_KHR_BUFFER_DEVICE_ADDRESS), kDescriptorBuffer | kAccelerationStructure, VK_API_VERSION_1_2},
    {EXTENSION(VK_EXT_INLINE_UNIFORM_BLOCK), kInlineUniformBlock, VK_API_VERSION_1_3},
    {EXTENSION(VK_KHR_SYNCHRONIZATION_2), kDescriptorBuffer, VK_API_VERSION_1_3},
    {EXTENSION(VK_KHR_PUSH_DESCRIPTOR), kPushDescriptor, kVersion14},
    {EXTENSION(VK_EXT_MUTABLE_DESCRIPTOR_TYPE), kMutableExt, kNever},
    {EXTENSION(VK_VALVE_MUTABLE_DESCRIPTOR_TYPE), kMutableValve, kNever},
    {EXTENSION(VK_EXT_DESCRIPTOR_BUFFER), kDescriptorBuffer, kNever},
    {EXTENSION(VK_KHR_DEFERRED_HOST_OPERATIONS), kAccelerationStructure, kNever},
    {EXTENSION(VK_KHR_ACCELERATION_STRUCTURE), kAccelerationStructure, kNever},
    {EXTENSION(VK_EXT_CUSTOM_BORDER_COLOR), kCustomBorderColor, kNever},
    {EXTENSION(VK_NV_MESH_SHADER), kVendorBits, kNever, VK_API_VERSION_1_1},
    {EXTENSION(VK_HUAWEI_CLUSTER_CULLING_SHADER), kVendorBits, kNever, VK_API_VERSION_1_1},
    {EXTENSION(VK_HUAWEI_SUBPASS_SHADING), kVendorBits, kNever, VK_API_VERSION_1_3},
    {EXTENSION(VK_NV_DEVICE_GENERATED_COMMANDS), kVendorBits, kNever, VK_API_VERSION_1_2},
    {{"VK_NV_device_generated_commands_compute", 2}, kVendorBits, kNever, VK_API_VERSION_1_2},
#ifdef VK_NV_per_stage_descriptor_set
    {EXTENSION(VK_KHR_MAINTENANCE_6), kPerStageDescriptorSet, kVersion14},
    {EXTENSION(VK_NV_PER_STAGE_DESCRIPTOR_SET), kPerStageDescriptorSet, kNever},
#endif
#ifdef VK_NV_descriptor_pool_overallocation
    {EXTENSION(VK_NV_DESCRIPTOR_POOL_OVERALLOCATION), kPoolOverallocation, kNever},
#endif
#ifdef VK_KHR_maintenance7
    {EXTENSION(VK_KHR_MAINTENANCE_7), kMaintenance7, kNever, VK_API_VERSION_1_1},
#endif
#ifdef VK_ARM_tensors
    {EXTENSION(VK_ARM_TENSORS), kTensors, kNever},
#endif
};
constexpr VkExtensionProperties kInstanceExtensions[] = {EXTENSION(VK_KHR_GET_PHYSICAL_DEVICE_PROPERTIES_2)};
#undef EXTENSION
static_assert(std::size(kExtensions) <= 8 * sizeof(ExtensionSet));

const Extension* find(std::string_view name) {
  for (const Extension& extension : kExtensions)
    if (name == extension.properties.extensionName) return &extension;
  return nullptr;
}

ExtensionSet bitOf(const Extension& extension) { return 1U << (&extension - kExtensions); }

bool isListed(const Personality& personality, const Extension& extension) {
  return personality.offers(extension.neededBy) && personality.apiVersion >= extension.needsVersion &&
         (personality.listsPromotedExtensions || personality.apiVersion < extension.promotedIn);
}

}  // namespace

ExtensionSet extensionBit(std::string_view name) {
  const Extension* extension = find(name);
  return extension ? bitOf(*extension) : 0;
}

ExtensionSet listedExtensions(const Personality& personality) {
  ExtensionSet listed = 0;
  for (const Extension& extension : kExtensions)
    if (isListed(personality, extension)) listed |= bitOf(extension);
  return listed;
}

bool understands(const Personality& personality, std::string_view name) {
  const Extension* extension = find(name);
  return extension && (isListed(personality, *extension) || personality.apiVersion >= extension->promotedIn);
}

VkResult enumerateInstanceExtensions(const char* pLayerName, uint32_t* pCount, VkExtensionProperties* pProperties) {
  if (pLayerName) return VK_ERROR_LAYER_NOT_PRESENT;
  return enumerate<VkExtensionProperties>(kInstanceExtensions, pCount, pProperties);
}

VkResult enumerateDeviceExtensions(VkPhysicalDevice physicalDevice, const char* pLayerName, uint32_t* pCount,
                                   VkExtensionProperties* pProperties) {
  if (pLayerName) return VK_ERROR_LAYER_NOT_PRESENT;
  const Personality& personality = *fromHandle<PhysicalDevice>(physicalDevice)->personality;
  std::array<VkExtensionProperties, std::size(kExtensions)> listed{};
  size_t count = 0;
  for (const Extension& extension : kExtensions)
    if (isListed(personality, extension)) listed[count++] = extension.properties;
  return enumerate<VkExtensionProperties>({listed.data(), count}, pCount, pProperties);
}

}  // namespace descry::reference

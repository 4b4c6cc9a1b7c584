#include "reduce/c_device.hpp"

#include <algorithm>
#include <cstdint>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "base/text.hpp"
#include "rules/limit_rules.hpp"

namespace descry {
namespace {

using enum Feature;

#define FEATURE(name) , name
#define LIMIT(name) Limit::name,

// One way to get some features. For each feature, the first way that the API version allows is taken.
struct Source {
  std::vector<Feature> features;
  uint32_t apiMinor;
  std::vector<std::string> extensions;
  std::string_view structure;  // Without VkPhysicalDevice; empty when the extension is all it takes.
  std::string_view sType;
  bool newHeaders = false;  // The oldest supported headers lack the structure.
};

std::vector<Source> sourcesFor(const Profile& profile, uint32_t api) {
  const std::string mutableType = profile.valve ? "VK_VALVE_mutable_descriptor_type" : "VK_EXT_mutable_descriptor_type";
  const std::vector<std::string> structures = {"VK_KHR_deferred_host_operations", "VK_KHR_acceleration_structure"};
  // clang-format off
  return {
      {{maintenance1, maintenance3}, 1},
      {{maintenance1}, 0, {"VK_KHR_maintenance1"}},
      {{maintenance3, VK_KHR_maintenance3_}, 0, {"VK_KHR_maintenance3"}},
      {{VK_EXT_descriptor_indexing_, descriptorIndexing, bufferDeviceAddress DESCRY_INDEXING_FEATURES(FEATURE)}, 2, {}, "Vulkan12Features", "VULKAN_1_2_FEATURES"},
      {{VK_EXT_descriptor_indexing_ DESCRY_INDEXING_FEATURES(FEATURE)}, 0, {"VK_EXT_descriptor_indexing"}, "DescriptorIndexingFeaturesEXT", "DESCRIPTOR_INDEXING_FEATURES_EXT"},
      {{VK_EXT_inline_uniform_block_, inlineUniformBlock, descriptorBindingInlineUniformBlockUpdateAfterBind}, 3, {}, "Vulkan13Features", "VULKAN_1_3_FEATURES"},
      {{VK_EXT_inline_uniform_block_, inlineUniformBlock, descriptorBindingInlineUniformBlockUpdateAfterBind}, 0, {"VK_EXT_inline_uniform_block"}, "InlineUniformBlockFeaturesEXT", "INLINE_UNIFORM_BLOCK_FEATURES_EXT"},
      {{VK_EXT_mutable_descriptor_type_, mutableDescriptorType}, 0, {mutableType}, "MutableDescriptorTypeFeaturesEXT", "MUTABLE_DESCRIPTOR_TYPE_FEATURES_EXT"},
      {{pushDescriptor, VK_KHR_push_descriptor_}, 0, {"VK_KHR_push_descriptor"}},
      {{samplerYcbcrConversion}, 1, {}, "SamplerYcbcrConversionFeatures", "SAMPLER_YCBCR_CONVERSION_FEATURES"},
      {{descriptorBuffer, descriptorBufferPushDescriptors}, std::clamp(api, 2U, 3U), api >= 3 ? std::vector<std::string>{"VK_EXT_descriptor_buffer"} : std::vector<std::string>{"VK_KHR_synchronization2", "VK_EXT_descriptor_buffer"}, "DescriptorBufferFeaturesEXT", "DESCRIPTOR_BUFFER_FEATURES_EXT"},
      {{accelerationStructure, descriptorBindingAccelerationStructureUpdateAfterBind}, 2, structures, "AccelerationStructureFeaturesKHR", "ACCELERATION_STRUCTURE_FEATURES_KHR"},
      {{VK_NV_ray_tracing_}, 1, {"VK_NV_ray_tracing"}},
      {{VK_NV_device_generated_commands_compute_}, 2, {"VK_NV_device_generated_commands", "VK_NV_device_generated_commands_compute"}},
      {{textureSampleWeighted, textureBlockMatch}, 3, {"VK_QCOM_image_processing"}, "ImageProcessingFeaturesQCOM", "IMAGE_PROCESSING_FEATURES_QCOM"},
      {{partitionedAccelerationStructure}, 2, {structures[0], structures[1], "VK_NV_partitioned_acceleration_structure"}, "PartitionedAccelerationStructureFeaturesNV", "PARTITIONED_ACCELERATION_STRUCTURE_FEATURES_NV", true},
      {{tensors, descriptorBindingStorageTensorUpdateAfterBind}, 3, {"VK_ARM_tensors"}, "TensorFeaturesARM", "TENSOR_FEATURES_ARM", true},
      {{perStageDescriptorSet, VK_NV_per_stage_descriptor_set_}, 4, {"VK_NV_per_stage_descriptor_set"}, "PerStageDescriptorSetFeaturesNV", "PER_STAGE_DESCRIPTOR_SET_FEATURES_NV", true},
      {{perStageDescriptorSet, VK_NV_per_stage_descriptor_set_}, 1, {"VK_KHR_maintenance6", "VK_NV_per_stage_descriptor_set"}, "PerStageDescriptorSetFeaturesNV", "PER_STAGE_DESCRIPTOR_SET_FEATURES_NV", true},
      {{descriptorPoolOverallocation, VK_NV_descriptor_pool_overallocation_}, 1, {"VK_NV_descriptor_pool_overallocation"}, "DescriptorPoolOverallocationFeaturesNV", "DESCRIPTOR_POOL_OVERALLOCATION_FEATURES_NV", true},
  };
  // clang-format on
}

struct LimitSource {
  std::vector<Limit> limits;
  std::string_view structure;
  std::string_view sType;
  uint32_t given;          // Every device that has the feature offers this much, so it needs no check.
  std::string_view needs;  // A line that skips a device that does not know the structure.
  std::string_view macro;  // Set when the oldest supported headers lack the structure.
};

std::vector<LimitSource> limitSources() {
  // clang-format off
  return {
      {{DESCRY_CORE_LIMITS(LIMIT) DESCRY_PIPELINE_LIMITS(LIMIT)}, "", "", 4},
      {{DESCRY_INDEXING_LIMITS(LIMIT)}, "DescriptorIndexingProperties", "DESCRIPTOR_INDEXING_PROPERTIES", 0},
      {{Limit::maxInlineUniformBlockSize}, "InlineUniformBlockProperties", "INLINE_UNIFORM_BLOCK_PROPERTIES", 256},
      {{DESCRY_INLINE_LIMITS(LIMIT)}, "InlineUniformBlockProperties", "INLINE_UNIFORM_BLOCK_PROPERTIES", 4},
      {{DESCRY_ACCELERATION_LIMITS(LIMIT)}, "AccelerationStructurePropertiesKHR", "ACCELERATION_STRUCTURE_PROPERTIES_KHR", 16},
      {{Limit::maxPerSetDescriptors}, "Maintenance3Properties", "MAINTENANCE_3_PROPERTIES", 1024},
      {{Limit::maxInlineUniformTotalSize}, "Vulkan13Properties", "VULKAN_1_3_PROPERTIES", 256},
      {{Limit::maxPushDescriptors}, "PushDescriptorPropertiesKHR", "PUSH_DESCRIPTOR_PROPERTIES_KHR", 32},
      {{Limit::maxEmbeddedImmutableSamplerBindings, Limit::maxEmbeddedImmutableSamplers}, "DescriptorBufferPropertiesEXT", "DESCRIPTOR_BUFFER_PROPERTIES_EXT", 1},
      {{DESCRY_MAINTENANCE7_LIMITS(LIMIT)}, "Maintenance7PropertiesKHR", "MAINTENANCE_7_PROPERTIES_KHR", 0, R"(need(offers("VK_KHR_maintenance7"), "VK_KHR_maintenance7");)", "VK_KHR_maintenance7"},
  };
  // clang-format on
}

std::string limitFunction(std::string_view name, const LimitSource& source) {
  std::string body =
      source.structure.empty()
          ? "  VkPhysicalDeviceProperties p;\n  vkGetPhysicalDeviceProperties(physical, &p);\n  return p.limits."
          : sprint(
                "  VkPhysicalDevice{} p = {{\n      .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_{}}};\n"
                "  read_properties(&p);\n  return p.",
                source.structure, source.sType);
  body = sprint("{}{}{};\n", source.needs.empty() ? "" : sprint("  {}\n", source.needs), body, name);
  if (!source.macro.empty())
    body = sprint("#ifdef {0}\n{1}#else\n  need(false, \"headers that have {0}\");\n  return 0;\n#endif\n",
                  source.macro, body);
  return sprint("static uint32_t limit_{}(void) {{\n{}}}", name, body);
}

// Makes limit_NAME() read the copy of the limit that a core version's structure holds.
void readLimitFromCore(Pieces& pieces, Limit limit) {
  const std::string_view name = nameOf(limit);
  const int minor = limit == Limit::maxPerSetDescriptors            ? 1
                    : limit == Limit::maxPushDescriptors            ? 4
                    : name.find("Inline") == std::string_view::npos ? 2
                                                                    : 3;
  const std::string structure = sprint("Vulkan1{}Properties", minor);
  const std::string sType = sprint("VULKAN_1_{}_PROPERTIES", minor);
  // The structure for Vulkan 1.1 came with 1.2.
  const std::string needs = sprint("need_version({});", std::max(minor, 2));
  pieces.define(
      sprint("limit_{}", name),
      limitFunction(
          name, {.structure = structure, .sType = sType, .needs = needs, .macro = minor == 4 ? "VK_VERSION_1_4" : ""}));
}

// The lines that work out `least` on the device at hand.
std::string demandCode(const Minimum& minimum) {
  if (minimum.sumOf.empty())
    return sprint("  const uint32_t least = {}{};\n", minimum.value, minimum.timesStages ? " * stage_count()" : "");
  std::string code = "  uint64_t sum = 0;\n";
  for (const Limit term : minimum.sumOf) code += sprint("  sum += limit_{}();\n", nameOf(term));
  return code + sprint("  const uint32_t least = sum < {0} ? (uint32_t)sum : {0};\n",
                       minimum.value == UINT32_MAX ? "UINT32_MAX" : std::to_string(minimum.value));
}

// Returns the lines that check the limits.
std::string defineLimits(Pieces& pieces, const Capabilities& least) {
  std::string checks;
  std::set<Limit> done;
  // Before Vulkan 1.3 the other inline limits imply this one.
  if (least.apiMinor < 3) done.insert(Limit::maxInlineUniformTotalSize);
  for (const LimitSource& source : limitSources()) {
    for (const Limit limit : source.limits) {
      pieces.define(sprint("limit_{}", nameOf(limit)), limitFunction(nameOf(limit), source));
      if (done.insert(limit).second && least.limits[limit] > source.given)
        checks += sprint("  need(limit_{0}() >= {1}, \"{0} of at least {1}\");\n", nameOf(limit), least.limits[limit]);
    }
  }
  return checks;
}

class DeviceCode {
 public:
  void require(uint32_t minor, const std::vector<std::string>& names) {
    apiMinor = std::max(apiMinor, minor);
    for (const std::string& name : names)
      if (std::ranges::find(extensions, name) == extensions.end()) extensions.push_back(name);
  }

  // Takes what the source gives out of `wanted`.
  void take(const Source& source, FeatureSet& wanted) {
    std::string members;
    for (const Feature feature : source.features) {
      if (!wanted.has(feature)) continue;
      wanted.set(feature, false);
      require(source.apiMinor, source.extensions);
      if (!source.structure.empty() && !nameOf(feature).starts_with("VK_"))
        members += sprint("    ENABLE({});\n", nameOf(feature));
    }
    if (members.empty()) return;
    const std::string block = sprint(
        "  {{\n    VkPhysicalDevice{} offered = {{\n        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_{}}}, enabled = "
        "offered;\n    read_features(&offered);\n{}    enabled.pNext = chain;\n    chain = KEEP(enabled);\n  }}\n",
        source.structure, source.sType, members);
    features += source.newHeaders ? sprint("#ifdef {0}\n{1}#else\n  need(false, \"headers that have {0}\");\n#endif\n",
                                           source.extensions.back(), block)
                                  : block;
  }

  void takeCore(const FeatureSet& wanted) {
    std::string members;
    for (const Feature feature : {None DESCRY_CORE_FEATURES(FEATURE)})
      if (feature != None && wanted.has(feature)) members += sprint("  ENABLE({});\n", nameOf(feature));
    if (members.empty()) return;
    core = "&enabled";
    features +=
        "  VkPhysicalDeviceFeatures offered, enabled = {0};\n  vkGetPhysicalDeviceFeatures(physical, &offered);\n" +
        members;
  }

  void takeStages(const Capabilities& least) {
    const uint32_t api = least.apiMinor;
    if ((least.stages & kMeshStages) != 0) requireEither(api, {"VK_EXT_mesh_shader"}, "VK_NV_mesh_shader");
    if ((least.stages & kRayStages) != 0)
      requireEither(api,
                    {"VK_KHR_deferred_host_operations", "VK_KHR_acceleration_structure", "VK_KHR_ray_tracing_pipeline"},
                    "VK_NV_ray_tracing");
    if ((least.stages & kSubpassShadingStage) != 0) {
      if (api < 3) require(2, {"VK_KHR_synchronization2"});
      require(std::min(api, 3U), {"VK_HUAWEI_subpass_shading"});
    }
    if ((least.stages & kClusterCullingStage) != 0) require(0, {"VK_HUAWEI_cluster_culling_shader"});
  }

  // The common extensions, which take Vulkan 1.2, where the device has the last of them; or else the vendor's.
  void requireEither(uint32_t api, const std::vector<std::string>& common, const std::string& vendor) {
    if (api < 2) return require(api, {vendor});
    require(2, {});
    choices += sprint("  if (offers(\"{}\")) {{\n", common.back());
    for (const std::string& name : common) choices += sprint("    need_extension(\"{}\");\n", name);
    choices += sprint("  }} else {{\n    need_extension(\"{}\");\n  }}\n", vendor);
  }

  uint32_t apiMinor = 0;
  std::vector<std::string> extensions;
  std::string choices;
  std::string features;
  std::string_view core = "NULL";
};

}  // namespace

void defineLimitCheck(Pieces& pieces, Limit limit, const Capabilities& device) {
  const Minimum* minimum = missedMinimum(limit, device.offer);
  if (!minimum) return;
  if (device.offer.limits[limit] < device.limits[limit]) readLimitFromCore(pieces, limit);
  pieces.define("check_limit",
                sprint("static void check_limit(void) {{\n{1}{2}  const uint32_t value = limit_{0}();\n"
                       "  expect(value >= least{3}, text(\"{0} of at least %u\", least), text(\"%u\", value));\n}}",
                       nameOf(limit), minimum->apiMinor == 0 ? "" : sprint("  need_version({});\n", minimum->apiMinor),
                       demandCode(*minimum), minimum->mayBeZero ? " || value == 0" : ""));
}

void defineDevice(Pieces& pieces, const Capabilities& least, const Profile& profile, std::string_view afterwards) {
  DeviceCode device;
  FeatureSet wanted = least.features;
  for (const Source& source : sourcesFor(profile, least.apiMinor))
    if (source.apiMinor <= least.apiMinor) device.take(source, wanted);
  device.takeCore(wanted);
  device.takeStages(least);

  std::string code = "static void open_device(void) {\n  void *chain = NULL;\n";
  if (device.apiMinor > 0) code += sprint("  need_version({});\n", device.apiMinor);
  for (const std::string& extension : device.extensions) code += sprint("  need_extension(\"{}\");\n", extension);
  code += device.choices + device.features + defineLimits(pieces, least);
  pieces.define("open_device", sprint("{}  create_device(chain, {});\n{}}}", code, device.core, afterwards));
  pieces.option("extensions", !device.extensions.empty() || !device.choices.empty());
  pieces.option("vulkan_1_0", least.apiMinor == 0);
}

}  // namespace descry

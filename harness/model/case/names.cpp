#include "model/case/names.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/document.hpp"
#include "base/text.hpp"
#include "model/case/flags.hpp"

namespace descry {
namespace {

template <typename Enum, size_t N>
constexpr std::array<Name, N> namesOfEnum() {
  std::array<Name, N> names{};
  for (uint32_t i = 0; i < N; ++i) names[i] = {nameOf(static_cast<Enum>(i)), i};
  return names;
}

constexpr auto kTypeList = [] {
  std::array<Name, kTypeCount> names = namesOfEnum<Type, kTypeCount>();
  for (Name& name : names) name.suffix = kTypes[name.value].suffix;
  return names;
}();
constexpr auto kFeatures = namesOfEnum<Feature, kFeatureCount>();

constexpr Name kLayoutFlags[] = {{"push_descriptor", kPushDescriptor, "_bit_khr"},
                                 {"update_after_bind_pool", kUpdateAfterBindPool},
                                 {"host_only_pool", kHostOnlyPool, "_bit_ext"},
                                 {"descriptor_buffer", kDescriptorBuffer, "_bit_ext"},
                                 {"embedded_immutable_samplers", kEmbeddedImmutableSamplers, "_bit_ext"},
                                 {"per_stage", kPerStage, kTooNew},
                                 {"indirect_bindable", kIndirectBindable, kTooNew}};
constexpr Name kBindingFlags[] = {{"update_after_bind", kUpdateAfterBind},
                                  {"update_unused_while_pending", kUpdateUnusedWhilePending},
                                  {"partially_bound", kPartiallyBound},
                                  {"variable_descriptor_count", kVariableCount}};
constexpr Name kPoolFlags[] = {{"free_descriptor_set", kPoolFreeSet},
                               {"update_after_bind", kPoolUpdateAfterBind},
                               {"host_only", kPoolHostOnly, "_bit_ext"},
                               {"allow_overallocation_sets", kPoolOverallocateSets, kTooNew},
                               {"allow_overallocation_pools", kPoolOverallocatePools, kTooNew}};
constexpr Name kStages[] = {{"all", kAllStages, ""},
                            {"all_graphics", 0x1f, ""},
                            {"vertex", kVertexStage},
                            {"tessellation_control", 0x2},
                            {"tessellation_evaluation", 0x4},
                            {"geometry", 0x8},
                            {"fragment", kFragmentStage},
                            {"compute", kComputeStage},
                            {"task", 0x40, "_bit_ext"},
                            {"mesh", 0x80, "_bit_ext"},
                            {"raygen", 0x100, "_bit_khr"},
                            {"any_hit", 0x200, "_bit_khr"},
                            {"closest_hit", 0x400, "_bit_khr"},
                            {"miss", 0x800, "_bit_khr"},
                            {"intersection", 0x1000, "_bit_khr"},
                            {"callable", 0x2000, "_bit_khr"},
                            {"subpass_shading", kSubpassShadingStage, "_bit_huawei"},
                            {"cluster_culling", kClusterCullingStage, kTooNew}};

// These follow the order of their enumerations.
constexpr Name kSamplers[] = {{"none", 0},         {"plain", 1}, {"ycbcr", 2}, {"mixed", 3}, {"custom_border", 4},
                              {"null_handles", 5}, {"equal", 6}, {"false", 0}, {"true", 1}};
constexpr Name kFlagsEncodings[] = {{"needed", 0}, {"always", 1}, {"empty", 2}, {"short", 3}};
constexpr Name kListsEncodings[] = {{"needed", 0}, {"always", 1}, {"trimmed", 2}, {"short", 3}, {"absent", 4}};
constexpr Name kCounts[] = {{"given", 0}, {"absent", 1}, {"empty", 2}, {"long", 3}};
constexpr Name kPoolLists[] = {{"same", 0}, {"superset", 1}, {"absent", 2}};
constexpr Name kSpellingList[] = {{"usual", 0}, {"alias", 1}, {"maintenance6", 2}, {"maintenance6_core", 3}};
constexpr Name kFillings[] = {{"resource", 0}, {"null", 1}, {"whole_size", 2}};
constexpr Name kAccesses[] = {{"load", 0}, {"store", 1}, {"length", 2}};
constexpr Name kDestroyEarlyList[] = {{"nothing", 0}, {"set_layouts", 1}, {"pipeline_layouts", 2}};
constexpr Name kApis[] = {{"1.0", 0}, {"1.1", 1}, {"1.2", 2}, {"1.3", 3}, {"1.4", 4}};

std::string_view withoutPrefix(std::string_view word, std::string_view prefix) {
  return equalIgnoringCase(word.substr(0, prefix.size()), prefix) ? word.substr(prefix.size()) : word;
}

}  // namespace

constinit const Vocabulary kTypeNames{"descriptor type", "vk_descriptor_type_", kTypeList};
constinit const Vocabulary kFeatureNames{"feature", "", kFeatures};
constinit const Vocabulary kLayoutFlagNames{"layout flag", "vk_descriptor_set_layout_create_", kLayoutFlags};
constinit const Vocabulary kBindingFlagNames{"binding flag", "vk_descriptor_binding_", kBindingFlags};
constinit const Vocabulary kPoolFlagNames{"pool flag", "vk_descriptor_pool_create_", kPoolFlags};
constinit const Vocabulary kStageNames{"shader stage", "vk_shader_stage_", kStages};
constinit const Vocabulary kSamplerNames{"kind of immutable sampler", "", kSamplers};
constinit const Vocabulary kFlagsEncodingNames{"form of the flags structure", "", kFlagsEncodings};
constinit const Vocabulary kListsEncodingNames{"form of the mutable lists", "", kListsEncodings};
constinit const Vocabulary kCountsNames{"form of the count structure", "", kCounts};
constinit const Vocabulary kPoolListNames{"form of a pool's mutable lists", "", kPoolLists};
constinit const Vocabulary kSpellingNames{"spelling", "", kSpellingList};
const Vocabulary kFillingNames{"kind of descriptor", "", kFillings};
const Vocabulary kAccessNames{"access", "", kAccesses};
const Vocabulary kDestroyEarlyNames{"thing to destroy", "", kDestroyEarlyList};
const Vocabulary kApiNames{"Vulkan version", "", kApis};

std::optional<uint32_t> Vocabulary::find(std::string_view word) const {
  const auto exact = [&]() -> std::optional<uint32_t> {
    for (const Name& name : names)
      if (equalIgnoringCase(name.text, word)) return name.value;
    return std::nullopt;
  };
  word = withoutPrefix(trim(word), prefix);
  if (const std::optional<uint32_t> value = exact()) return value;
  if (prefix.empty()) return std::nullopt;
  for (const std::string_view suffix : {"_ext", "_khr", "_valve", "_nv", "_qcom", "_arm", "_huawei", "_bit"})
    if (word.size() > suffix.size() && equalIgnoringCase(word.substr(word.size() - suffix.size()), suffix))
      word.remove_suffix(suffix.size());
  return exact();
}

uint32_t Vocabulary::valueOf(std::string_view word, const Node& source) const {
  if (const std::optional<uint32_t> value = find(word)) return *value;
  const std::optional<uint64_t> number = parseNumber(word);
  if (number && this == &kTypeNames) {
    if (const std::optional<Type> type = typeOfValue(*number)) return static_cast<uint32_t>(*type);
  } else if (number && !prefix.empty() && *number <= UINT32_MAX) {
    // Any stage mask can be passed on. Other unknown bits would need a feature that is not enabled.
    if (this == &kStageNames || (*number & ~uint64_t{allBits()}) == 0) return static_cast<uint32_t>(*number);
  }
  source.fail(number ? sprint("unknown {} {}", kind, trim(word)) : unknown(trim(word)));
}

std::string Vocabulary::unknown(std::string_view word) const {
  std::vector<std::string> known;
  for (const Name& name : names) known.emplace_back(name.text);
  return sprint("unknown {} '{}'; the nearest is '{}'", kind, word.substr(0, 200),
                nearest(withoutPrefix(word, prefix), known));
}

std::string_view Vocabulary::nameOf(uint32_t value) const {
  const auto found = std::ranges::find(names, value, &Name::value);
  return found == names.end() ? "unknown" : found->text;
}

std::vector<std::string> Vocabulary::namesOfBits(uint32_t bits) const {
  std::vector<std::string> result;
  for (const Name& name : names) {
    if ((bits & name.value) != name.value) continue;
    result.emplace_back(name.text);
    bits &= ~name.value;
  }
  if (bits != 0) result.push_back(sprint("{:#x}", bits));
  return result;
}

uint32_t Vocabulary::allBits() const {
  uint32_t bits = 0;
  for (const Name& name : names) bits |= name.value;
  return bits;
}

std::optional<Type> typeOfValue(uint64_t vkDescriptorType) {
  for (const TypeFacts& facts : kTypes)
    if (facts.value == vkDescriptorType) return facts.type;
  return std::nullopt;
}

}  // namespace descry

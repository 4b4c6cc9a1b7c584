// The required minimums of the limits that other rules lean on: were one 0, those rules would pass emptily.
#include "rules/limit_rules.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <utility>

#include "model/usage/capabilities.hpp"
#include "rules/probe/probe.hpp"

namespace descry {
namespace {

using enum Limit;
constexpr Feature kIndexing = Feature::descriptorIndexing;
constexpr Feature kInline = Feature::inlineUniformBlock;
constexpr Feature kStructures = Feature::accelerationStructure;

template <Limit... Terms>
constexpr std::array<Limit, sizeof...(Terms)> kSum = {Terms...};

#define PLAIN(Kind, number)                                                 \
  {.limit = maxPerStageDescriptor##Kind, .value = (number)}, {              \
    .limit = maxDescriptorSet##Kind, .value = (number), .timesStages = true \
  }
#define AFTER_BIND_FEATURE(Kind) Feature::descriptorBinding##Kind##UpdateAfterBind
// Without its own feature such a limit may be 0. With it, it also covers the plain limit.
#define AFTER_BIND_IN(Scope, Kind, number, scaled, family, Own)                                                   \
  {.limit = max##Scope##UpdateAfterBind##Kind,                                                                    \
   .value = (number),                                                                                             \
   .timesStages = (scaled),                                                                                       \
   .needs = (family),                                                                                             \
   .alsoNeeds = AFTER_BIND_FEATURE(Own)},                                                                         \
  {                                                                                                               \
    .limit = max##Scope##UpdateAfterBind##Kind, .sumOf = kSum<max##Scope##Kind>, .needs = AFTER_BIND_FEATURE(Own) \
  }
#define AFTER_BIND(Kind, number, family, Own)                          \
  AFTER_BIND_IN(PerStageDescriptor, Kind, number, false, family, Own), \
      AFTER_BIND_IN(DescriptorSet, Kind, number, false, family, Own)

// Of the rows for one limit, the first that is missed is reported.
// clang-format off
constexpr Minimum kMinimums[] = {
    {.limit = maxBoundDescriptorSets, .value = 7, .apiMinor = 4},
    {.limit = maxPerStageDescriptorUniformBuffers, .value = 15, .apiMinor = 4},
    {.limit = maxPerStageResources, .value = 200, .apiMinor = 4},
    {.limit = maxDescriptorSetStorageBuffers, .value = 96, .apiMinor = 4},
    {.limit = maxDescriptorSetStorageImages, .value = 144, .apiMinor = 4},
    // Unlike the two above, 90 is six times the minimum for a stage. The table leaves open whether it scales.
    {.limit = maxDescriptorSetUniformBuffers, .value = 15, .timesStages = true, .apiMinor = 4},
    {.limit = maxDescriptorSetUniformBuffers, .value = 90, .apiMinor = 4, .disputed = true},

    {.limit = maxBoundDescriptorSets, .value = 4},
    PLAIN(Samplers, 16),
    PLAIN(UniformBuffers, 12),
    PLAIN(StorageBuffers, 4),
    PLAIN(SampledImages, 16),
    PLAIN(StorageImages, 4),
    {.limit = maxPerStageDescriptorInputAttachments, .value = 4},
    {.limit = maxDescriptorSetInputAttachments, .value = 4},
    {.limit = maxDescriptorSetUniformBuffersDynamic, .value = 8},
    {.limit = maxDescriptorSetStorageBuffersDynamic, .value = 4},
    {.limit = maxPerStageResources, .value = 128,
     .sumOf = kSum<maxPerStageDescriptorUniformBuffers, maxPerStageDescriptorStorageBuffers, maxPerStageDescriptorSampledImages,
                   maxPerStageDescriptorStorageImages, maxPerStageDescriptorInputAttachments, maxColorAttachments>},

    {.limit = maxPerSetDescriptors, .value = 1024, .needs = Feature::maintenance3},
    {.limit = maxPushDescriptors, .value = 32, .needs = Feature::pushDescriptor},
    {.limit = maxInlineUniformBlockSize, .value = 256, .needs = kInline},
    {.limit = maxInlineUniformTotalSize, .value = 256, .needs = kInline},
    {.limit = maxPerStageDescriptorInlineUniformBlocks, .value = 4, .needs = kInline},
    {.limit = maxDescriptorSetInlineUniformBlocks, .value = 4, .needs = kInline},
    {.limit = maxPerStageDescriptorAccelerationStructures, .value = 16, .needs = kStructures},
    {.limit = maxDescriptorSetAccelerationStructures, .value = 16, .needs = kStructures},
    {.limit = maxEmbeddedImmutableSamplerBindings, .value = 1, .needs = Feature::descriptorBuffer},
    {.limit = maxEmbeddedImmutableSamplers, .value = 2032, .needs = Feature::descriptorBuffer},

    {.limit = maxUpdateAfterBindDescriptorsInAllPools, .value = 500000, .needs = kIndexing},
    {.limit = maxPerStageUpdateAfterBindResources, .value = 500000, .needs = kIndexing},
    AFTER_BIND(Samplers, 500000, kIndexing, SampledImage),
    AFTER_BIND(SampledImages, 500000, kIndexing, SampledImage),
    AFTER_BIND(StorageImages, 500000, kIndexing, StorageImage),
    AFTER_BIND(StorageBuffers, 500000, kIndexing, StorageBuffer),
    AFTER_BIND_IN(PerStageDescriptor, UniformBuffers, 12, false, kIndexing, UniformBuffer),
    AFTER_BIND_IN(DescriptorSet, UniformBuffers, 12, true, kIndexing, UniformBuffer),
    AFTER_BIND(InlineUniformBlocks, 4, kInline, InlineUniformBlock),
    AFTER_BIND(AccelerationStructures, 500000, kStructures, AccelerationStructure),
    // These types are never updated after binding.
    {.limit = maxPerStageDescriptorUpdateAfterBindInputAttachments, .value = 4, .needs = kIndexing, .mayBeZero = true},
    {.limit = maxDescriptorSetUpdateAfterBindInputAttachments, .value = 4, .needs = kIndexing, .mayBeZero = true},
    {.limit = maxDescriptorSetUpdateAfterBindUniformBuffersDynamic, .value = 8, .needs = kIndexing, .mayBeZero = true},
    {.limit = maxDescriptorSetUpdateAfterBindStorageBuffersDynamic, .value = 4, .needs = kIndexing, .mayBeZero = true},

    {.limit = maxDescriptorSetTotalUniformBuffersDynamic, .sumOf = kSum<maxDescriptorSetUniformBuffersDynamic>},
    {.limit = maxDescriptorSetTotalStorageBuffersDynamic, .sumOf = kSum<maxDescriptorSetStorageBuffersDynamic>},
    {.limit = maxDescriptorSetTotalBuffersDynamic,
     .sumOf = kSum<maxDescriptorSetUniformBuffersDynamic, maxDescriptorSetStorageBuffersDynamic>},
    {.limit = maxDescriptorSetUpdateAfterBindTotalUniformBuffersDynamic,
     .sumOf = kSum<maxDescriptorSetUpdateAfterBindUniformBuffersDynamic>, .needs = Feature::VK_EXT_descriptor_indexing_, .mayBeZero = true},
    {.limit = maxDescriptorSetUpdateAfterBindTotalStorageBuffersDynamic,
     .sumOf = kSum<maxDescriptorSetUpdateAfterBindStorageBuffersDynamic>, .needs = Feature::VK_EXT_descriptor_indexing_, .mayBeZero = true},
    {.limit = maxDescriptorSetUpdateAfterBindTotalBuffersDynamic,
     .sumOf = kSum<maxDescriptorSetUpdateAfterBindUniformBuffersDynamic, maxDescriptorSetUpdateAfterBindStorageBuffersDynamic>,
     .needs = Feature::VK_EXT_descriptor_indexing_, .mayBeZero = true},
};
// clang-format on

bool applies(const Minimum& minimum, const Offer& offer) {
  return offer.apiMinor >= minimum.apiMinor && offer.features.has(minimum.needs) &&
         offer.features.has(minimum.alsoNeeds);
}

// Calls `use` with the check, and the value that it demands.
template <typename Use>
bool withCheck(const Minimum& minimum, const Capabilities& device, Use use) {
  const Term limit = termOf(device, Token::Kind::OfferedLimits, bitOf(minimum.limit));
  const auto against = [&](const auto& demand) {
    return use(limit >= demand || (minimum.mayBeZero && limit == 0), demand.value);
  };
  if (minimum.timesStages) return against(minimum.value * termOf(device, Token::Kind::Stages));
  if (minimum.sumOf.empty()) return against(asExpression(minimum.value));
  uint64_t terms = 0;
  for (const Limit term : minimum.sumOf) terms |= bitOf(term);
  return against(smallerOf(termOf(device, Token::Kind::OfferedLimits, terms), minimum.value));
}

void minimumLimits(Probe& probe, const Case&) {
  const Capabilities& device = probe.capabilities();
  for (const Minimum& minimum : kMinimums) {
    uint64_t demand = 0;
    const auto holds = [&](const auto& check, uint64_t value) {
      demand = value;
      return probe.holds(check);
    };
    if (!applies(minimum, device.offer) || withCheck(minimum, device, holds) ||
        missedMinimum(minimum.limit, device) != &minimum)
      continue;
    std::string expected = sprint("{} of at least {}", nameOf(minimum.limit), demand);
    if (minimum.apiMinor != 0) expected += sprint(" on a Vulkan 1.{} device", minimum.apiMinor);
    for (const Limit term : minimum.sumOf)
      expected += sprint("{} {}", term == minimum.sumOf[0] ? ", given" : " +", nameOf(term));
    Finding& finding = probe.fail(Layout{}, std::string(nameOf(minimum.limit)), std::move(expected),
                                  std::to_string(device.offer.limits[minimum.limit]));
    if (minimum.disputed) finding.level = Level::Warn;
    // A minimum goes by what is offered, and a program finds that out by enabling it.
    Program& program = *finding.program;
    program.profile = {};
    program.apiMinor = minimum.apiMinor;
    for (const Feature feature : {minimum.needs, minimum.alsoNeeds})
      if (feature != Feature::None) program.features.set(feature);
  }
}

constexpr Rule kLimitRules[] = {
    {"support.minimum_limits", Level::Fail,
     "The device reports a descriptor limit that the specification does not allow",
     "The descriptor limits meet the minimums for the device's own version of Vulkan and the features that it offers, "
     "also those that follow from other limits, so that no other rule passes emptily. It only warns when a Vulkan 1.4 "
     "device that lacks a shader stage has 15 uniform buffers for each of the others, but fewer than 90 in all.",
     "VkPhysicalDeviceLimits", minimumLimits, Feature::None, Rule::kSlow},
};

}  // namespace

const Minimum* missedMinimum(Limit limit, const Capabilities& device) {
  const Minimum* missed = std::ranges::find_if(kMinimums, [&](const Minimum& m) {
    return m.limit == limit && applies(m, device.offer) &&
           withCheck(m, device, [](const auto& check, uint64_t) { return check.value == 0; });
  });
  return missed == std::end(kMinimums) ? nullptr : missed;
}

uint32_t requiredMinimum(Limit limit, const Capabilities& device) {
  uint64_t most = 0;
  const auto raise = [&](const auto&, uint64_t demand) {
    most = std::max(most, demand);
    return true;
  };
  for (const Minimum& minimum : kMinimums)
    if (minimum.limit == limit && !minimum.disputed && !minimum.mayBeZero && applies(minimum, device.offer))
      withCheck(minimum, device, raise);
  return static_cast<uint32_t>(most);
}

std::span<const Rule> limitRules() { return kLimitRules; }

}  // namespace descry

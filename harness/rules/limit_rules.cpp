// The required minimums of the limits that other rules lean on: were one 0, those rules would pass emptily.
#include "rules/limit_rules.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <utility>

#include "rules/probe.hpp"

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

uint32_t demandOf(const Minimum& minimum, const Offer& offer) {
  if (minimum.timesStages)
    return minimum.value * (3 + (offer.features.has(Feature::geometryShader) ? 1 : 0) +
                            (offer.features.has(Feature::tessellationShader) ? 2 : 0));
  if (minimum.sumOf.empty()) return minimum.value;
  uint64_t sum = 0;
  for (const Limit term : minimum.sumOf) sum += offer.limits[term];
  return static_cast<uint32_t>(std::min<uint64_t>(sum, minimum.value));
}

bool isMissed(const Minimum& minimum, const Offer& offer) {
  const uint32_t value = offer.limits[minimum.limit];
  return offer.apiMinor >= minimum.apiMinor && offer.features.has(minimum.needs) &&
         offer.features.has(minimum.alsoNeeds) && value < demandOf(minimum, offer) &&
         (value != 0 || !minimum.mayBeZero);
}

void minimumLimits(Probe& probe, const Case&) {
  const Offer& offer = probe.capabilities().offer;
  for (const Minimum& minimum : kMinimums) {
    if (probe.holds(!isMissed(minimum, offer)) || missedMinimum(minimum.limit, offer) != &minimum) continue;
    std::string expected = sprint("{} of at least {}", nameOf(minimum.limit), demandOf(minimum, offer));
    if (minimum.apiMinor != 0) expected += sprint(" on a Vulkan 1.{} device", minimum.apiMinor);
    for (const Limit term : minimum.sumOf)
      expected += sprint("{} {}", term == minimum.sumOf[0] ? ", given" : " +", nameOf(term));
    Finding& finding = probe.fail(Layout{}, std::string(nameOf(minimum.limit)), std::move(expected),
                                  std::to_string(offer.limits[minimum.limit]));
    if (minimum.disputed) finding.level = Level::Warn;
  }
}

constexpr Rule kRules[] = {
    {"support.minimum_limits", Level::Fail,
     "The descriptor limits meet the minimums for the device's own version of Vulkan and the features that it offers, "
     "also those that follow from other limits, so that no other rule passes emptily. It only warns when a Vulkan 1.4 "
     "device that lacks a shader stage has 15 uniform buffers for each of the others, but fewer than 90 in all.",
     "VkPhysicalDeviceLimits", minimumLimits},
};

}  // namespace

const Minimum* missedMinimum(Limit limit, const Offer& offer) {
  const Minimum* missed =
      std::ranges::find_if(kMinimums, [&](const Minimum& m) { return m.limit == limit && isMissed(m, offer); });
  return missed == std::end(kMinimums) ? nullptr : missed;
}

std::span<const Rule> limitRules() { return kRules; }

}  // namespace descry

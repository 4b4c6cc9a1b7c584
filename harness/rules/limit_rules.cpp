// The required minimums of the limits that other rules lean on: were one 0, those rules would pass emptily.
#include "rules/limit_rules.hpp"

#include <algorithm>

#include "rules/probe.hpp"

namespace descry {
namespace {

struct Minimum {
  Limit limit;
  uint32_t value;
  Feature needs = Feature::None;
  Feature alsoNeeds = Feature::None;
  bool timesStages = false;  // The value is for each shader stage that the device has.
};

using enum Limit;
constexpr Feature kIndexing = Feature::descriptorIndexing;
constexpr Feature kNone = Feature::None;

#define PLAIN(Kind, value) \
  {maxPerStageDescriptor##Kind, value}, { maxDescriptorSet##Kind, value, kNone, kNone, true }
// An update-after-bind limit may be 0 without the matching feature.
#define UPDATE_AFTER_BIND(Kind, value, needs, feature)                                                                \
  {maxPerStageDescriptorUpdateAfterBind##Kind, value, needs, Feature::descriptorBinding##feature##UpdateAfterBind}, { \
    maxDescriptorSetUpdateAfterBind##Kind, value, needs, Feature::descriptorBinding##feature##UpdateAfterBind         \
  }

constexpr Minimum kMinimums[] = {
    {maxPerSetDescriptors, 1024, Feature::maintenance3},
    PLAIN(Samplers, 16),
    PLAIN(UniformBuffers, 12),
    PLAIN(StorageBuffers, 4),
    PLAIN(SampledImages, 16),
    PLAIN(StorageImages, 4),
    {maxPerStageDescriptorInputAttachments, 4},
    {maxDescriptorSetInputAttachments, 4},
    {maxDescriptorSetUniformBuffersDynamic, 8},
    {maxDescriptorSetStorageBuffersDynamic, 4},
    // The sum of the other per-stage minimums and of maxColorAttachments.
    {maxPerStageResources, 44},
    {maxPushDescriptors, 32, Feature::pushDescriptor},
    {maxInlineUniformBlockSize, 256, Feature::inlineUniformBlock},
    {maxInlineUniformTotalSize, 256, Feature::inlineUniformBlock},
    {maxPerStageDescriptorInlineUniformBlocks, 4, Feature::inlineUniformBlock},
    {maxDescriptorSetInlineUniformBlocks, 4, Feature::inlineUniformBlock},
    {maxPerStageDescriptorAccelerationStructures, 16, Feature::accelerationStructure},
    {maxDescriptorSetAccelerationStructures, 16, Feature::accelerationStructure},
    {maxEmbeddedImmutableSamplerBindings, 1, Feature::descriptorBuffer},
    {maxEmbeddedImmutableSamplers, 2032, Feature::descriptorBuffer},
    {maxUpdateAfterBindDescriptorsInAllPools, 500000, kIndexing},
    {maxPerStageUpdateAfterBindResources, 500000, kIndexing},
    UPDATE_AFTER_BIND(Samplers, 500000, kIndexing, SampledImage),
    UPDATE_AFTER_BIND(SampledImages, 500000, kIndexing, SampledImage),
    UPDATE_AFTER_BIND(StorageImages, 500000, kIndexing, StorageImage),
    UPDATE_AFTER_BIND(StorageBuffers, 500000, kIndexing, StorageBuffer),
    UPDATE_AFTER_BIND(UniformBuffers, 12, kIndexing, UniformBuffer),
    UPDATE_AFTER_BIND(InlineUniformBlocks, 4, Feature::inlineUniformBlock, InlineUniformBlock),
    UPDATE_AFTER_BIND(AccelerationStructures, 500000, Feature::accelerationStructure, AccelerationStructure),
};

void minimumLimits(Probe& probe, const Case&) {
  for (const Minimum& minimum : kMinimums) {
    const uint32_t required = requiredMinimum(minimum.limit, probe.capabilities());
    if (required == 0) continue;
    const uint32_t value = probe.capabilities().leastLimits[minimum.limit];
    if (!probe.holds(value >= required))
      probe.fail(Layout{}, std::string(nameOf(minimum.limit)),
                 sprint("{} of at least {}", nameOf(minimum.limit), required), std::to_string(value));
  }
}

constexpr Rule kRules[] = {
    {"support.minimum_limits", Level::Fail,
     "The descriptor limits meet the minimums that every version of Vulkan requires, so that no other rule passes "
     "emptily.",
     "VkPhysicalDeviceLimits", minimumLimits},
};

}  // namespace

uint32_t requiredMinimum(Limit limit, const Capabilities& device) {
  const Minimum* minimum = std::ranges::find(kMinimums, limit, &Minimum::limit);
  if (minimum == std::end(kMinimums) || !device.has(minimum->needs) || !device.has(minimum->alsoNeeds)) return 0;
  const uint32_t stages =
      3 + (device.has(Feature::geometryShader) ? 1 : 0) + (device.has(Feature::tessellationShader) ? 2 : 0);
  return minimum->value * (minimum->timesStages ? stages : 1);
}

std::span<const Rule> limitRules() { return kRules; }

}  // namespace descry

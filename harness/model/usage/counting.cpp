#include "model/usage/counting.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text.hpp"

namespace descry {
namespace {

struct TypeLimit {
  TypeMask types;
  Limit plain;
  Limit updateAfterBind;
  bool perStage;
  bool disputed = false;
};

constexpr TypeMask kUniformBuffers = maskOf(Type::UniformBuffer, Type::UniformBufferDynamic);
constexpr TypeMask kStorageBuffers = maskOf(Type::StorageBuffer, Type::StorageBufferDynamic);
constexpr TypeMask kSampledImages = maskOf(Type::CombinedImageSampler, Type::SampledImage, Type::UniformTexelBuffer,
                                           Type::SampleWeightImage, Type::BlockMatchImage);
constexpr TypeMask kStorageImages = maskOf(Type::StorageImage, Type::StorageTexelBuffer);
constexpr TypeMask kAttachments = maskOf(Type::InputAttachment);
constexpr TypeMask kStructures =
    maskOf(Type::AccelerationStructure, Type::AccelerationStructureNv, Type::PartitionedAccelerationStructure);

#define PER_STAGE(types, Kind) \
  {types, Limit::maxPerStageDescriptor##Kind, Limit::maxPerStageDescriptorUpdateAfterBind##Kind, true}
#define PER_SET(types, Kind, disputed) \
  {types, Limit::maxDescriptorSet##Kind, Limit::maxDescriptorSetUpdateAfterBind##Kind, false, disputed}
#define BOTH(types, Kind) PER_STAGE(types, Kind), PER_SET(types, Kind, false)

constexpr TypeLimit kTypeLimits[] = {
    BOTH(kSamplerTypes, Samplers),
    BOTH(kUniformBuffers, UniformBuffers),
    BOTH(kStorageBuffers, StorageBuffers),
    BOTH(kSampledImages, SampledImages),
    BOTH(kStorageImages, StorageImages),
    BOTH(kAttachments, InputAttachments),
    BOTH(maskOf(Type::InlineUniformBlock), InlineUniformBlocks),
    BOTH(kStructures, AccelerationStructures),
    PER_SET(maskOf(Type::UniformBufferDynamic), UniformBuffersDynamic, true),
    PER_SET(maskOf(Type::StorageBufferDynamic), StorageBuffersDynamic, true),
    {kUniformBuffers | kStorageBuffers | kSampledImages | kStorageImages | kAttachments, Limit::maxPerStageResources,
     Limit::maxPerStageUpdateAfterBindResources, true},
};

constexpr const TypeLimit& kResources = kTypeLimits[std::size(kTypeLimits) - 1];

uint32_t valueOf(const TypeLimit& limit, uint32_t layoutFlags, const Capabilities& device) {
  const uint32_t plain = device.limits[limit.plain];
  const uint32_t updateAfterBind = device.limits[limit.updateAfterBind];
  if ((layoutFlags & kHostOnlyPool) != 0) return std::max(plain, updateAfterBind);
  return (layoutFlags & kUpdateAfterBindPool) != 0 ? updateAfterBind : plain;
}

uint64_t usageOf(const TypeLimit& limit, const Layout& layout, uint32_t stage, const Capabilities& device) {
  uint64_t used = 0;
  for (const Binding& b : layout.bindings)
    if ((b.types() & limit.types) != 0 && (stage == 0 || (b.stages & stage) != 0))
      used += b.type == Type::InlineUniformBlock ? 1 : uint64_t{b.requested()} * weightOf(b, device);
  return used;
}

// In the busiest stage, for a limit on stages. Where the sum of all stages is at most `enough`, that may stand for it.
uint64_t peakOf(const TypeLimit& limit, const Layout& layout, uint64_t enough, const Capabilities& device) {
  const uint64_t total = usageOf(limit, layout, 0, device);
  if (total <= enough || !limit.perStage) return total;
  uint64_t peak = 0;
  for (uint32_t stage = 1; stage <= kKnownStages; stage <<= 1)
    peak = std::max(peak, usageOf(limit, layout, stage, device));
  return peak;
}

bool isWithin(const TypeLimit& limit, uint32_t value, const Layout& layout, const Capabilities& device) {
  return peakOf(limit, layout, value, device) <= value;
}

// The VUIDs of a pipeline layout take the larger of the two. None speaks of resources, so there each limit stands.
Limit limitOnAllSets(const TypeLimit& limit, const Capabilities& device) {
  const uint32_t least = &limit == &kResources ? 1 : device.limits[limit.plain];
  return device.limits[limit.updateAfterBind] >= least ? limit.updateAfterBind : limit.plain;
}

// With those in mutable lists.
TypeMask typesIn(std::span<const Layout> layouts) {
  TypeMask types = 0;
  for (const Layout& layout : layouts)
    for (const Binding& b : layout.bindings) types |= b.types();
  return types;
}

// Unless `exact`, a use that is within its limit may be overstated, which is quicker.
std::vector<LimitUse> descriptorUsesOf(std::span<const Layout> setLayouts, bool exact, const Capabilities& device) {
  std::vector<LimitUse> uses;
  const auto add = [&](Limit limit, uint64_t used) {
    if (used > 0) uses.push_back({limit, used, device.limits[limit]});
  };
  // An update-after-bind limit counts the descriptors of every set, and a plain one those of the other sets.
  Layout all;
  Layout plain;
  uint64_t embeddedSets = 0;
  uint64_t embeddedSamplers = 0;
  for (const Layout& layout : setLayouts) {
    all.bindings.insert(all.bindings.end(), layout.bindings.begin(), layout.bindings.end());
    if (!layout.has(kUpdateAfterBindPool | kHostOnlyPool))
      plain.bindings.insert(plain.bindings.end(), layout.bindings.begin(), layout.bindings.end());
    if (!layout.has(kEmbeddedImmutableSamplers)) continue;
    ++embeddedSets;
    embeddedSamplers += limitFitOf(layout, device).descriptors;
  }
  // Despite its name, it counts sets.
  add(Limit::maxEmbeddedImmutableSamplerBindings, embeddedSets);
  add(Limit::maxEmbeddedImmutableSamplers, embeddedSamplers);
  uint64_t inlineBytes = 0;
  for (const Binding& b : all.bindings) inlineBytes += b.type == Type::InlineUniformBlock ? b.requested() : 0;
  add(Limit::maxInlineUniformTotalSize, inlineBytes);
  const TypeMask types = typesIn({&all, 1});
  for (const TypeLimit& limit : kTypeLimits) {
    if ((types & limit.types) == 0) continue;
    const Limit whole = limitOnAllSets(limit, device);
    for (const auto& [name, layout] : {std::pair(limit.plain, &plain), std::pair(whole, &all)})
      add(name, peakOf(limit, *layout, exact ? 0 : device.limits[name], device));
  }
  return uses;
}

}  // namespace

uint32_t weightOf(const Binding& binding, const Capabilities& device) {
  return binding.converts() ? device.ycbcrDescriptorCount : 1;
}

LimitFit limitFitOf(const Layout& layout, const Capabilities& device) {
  LimitFit fit;
  uint64_t inlineBytes = 0;
  uint64_t inlineBlocks = 0;
  TypeMask types = 0;
  for (const Binding& b : layout.bindings) {
    types |= b.types();
    if (b.type == Type::InlineUniformBlock) {
      // Even an empty block may take a descriptor.
      fit.descriptors += std::max(b.requested(), 1U);
      inlineBytes += b.requested();
      inlineBlocks += b.requested() > 0 ? 1 : 0;
      // That is valid in a descriptor buffer, but nothing says that it must be supported.
      if (b.count > device.limits[Limit::maxInlineUniformBlockSize]) fit.withinDisputedLimits = false;
    } else {
      fit.descriptors += uint64_t{b.requested()} * weightOf(b, device);
    }
    if ((b.mutableTypes.mask() & ~requiredMutableTypes(b.flags, device)) != 0) fit.onlyRequiredTypes = false;
  }
  const uint32_t perSet = device.limits[Limit::maxPerSetDescriptors];
  fit.withinPerSet = fit.descriptors <= perSet;
  fit.withinPerSetByBlocks = fit.descriptors - inlineBytes + inlineBlocks <= perSet;
  for (const TypeLimit& limit : kTypeLimits)
    if ((types & limit.types) != 0 && !isWithin(limit, valueOf(limit, layout.flags, device), layout, device))
      (limit.disputed ? fit.withinDisputedLimits : fit.withinTypeLimits) = false;
  // The suite does not read the limits on tensors, so it cannot tell that a layout is within them.
  if (isIn(Type::Tensor, types)) fit.withinTypeLimits = false;
  if (inlineBytes > device.limits[Limit::maxInlineUniformTotalSize]) fit.withinDisputedLimits = false;
  if (layout.has(kEmbeddedImmutableSamplers) && fit.descriptors > device.limits[Limit::maxEmbeddedImmutableSamplers])
    fit.withinDisputedLimits = false;
  if (pushesTooManyPlanes(layout, device)) fit.withinDisputedLimits = false;
  return fit;
}

bool pushesTooManyPlanes(const Layout& layout, const Capabilities& device) {
  if (!layout.has(kPushDescriptor) || std::ranges::none_of(layout.bindings, &Binding::converts)) return false;
  uint64_t planes = 0;
  for (const Binding& b : layout.bindings) planes += uint64_t{b.count} * weightOf(b, device);
  return planes > device.limits[Limit::maxPushDescriptors];
}

std::string noteOnAttachments(std::span<const Layout> setLayouts, const Capabilities& device) {
  uint64_t all = 0;
  uint64_t plain = 0;
  for (const Layout& layout : setLayouts) {
    const uint64_t used = layout.has(kHostOnlyPool) ? 0 : usageOf(kResources, layout, kFragmentStage, device);
    all += used;
    plain += layout.has(kUpdateAfterBindPool) ? 0 : used;
  }
  for (const auto& [limit, used] :
       {std::pair(kResources.plain, plain), std::pair(limitOnAllSets(kResources, device), all)}) {
    const uint64_t allowed = device.limits[limit];
    if (used == 0 || used > allowed || allowed - used >= device.limits[Limit::maxColorAttachments]) continue;
    return sprint("colour attachments also count against {} in the fragment stage, and {} left for them", nameOf(limit),
                  used == allowed ? "none is" : sprint("only {} of it is", allowed - used));
  }
  return {};
}

std::string LimitUse::text() const {
  return sprint("counts {} against {}, which is {}", grouped(used), nameOf(limit), grouped(allowed));
}

std::optional<std::string_view> exceededLimit(std::span<const Layout> setLayouts, const Capabilities& device) {
  if (isIn(Type::Tensor, typesIn(setLayouts))) return "the limits on tensors, which the suite does not read";
  const std::optional<LimitUse> use = firstExceeded(descriptorUsesOf(setLayouts, false, device));
  return use ? std::optional(nameOf(use->limit)) : std::nullopt;
}

std::optional<LimitUse> firstExceeded(std::span<const LimitUse> uses) {
  const auto found = std::ranges::find_if(uses, &LimitUse::exceeded);
  return found == uses.end() ? std::nullopt : std::optional(*found);
}

std::vector<LimitUse> limitUsesOf(std::span<const Layout> setLayouts, const Capabilities& device) {
  std::vector<LimitUse> uses = {{Limit::maxBoundDescriptorSets, setLayouts.size()}};
  for (const Layout& layout : setLayouts) {
    uint64_t elements = 0;
    for (const Binding& b : layout.bindings) {
      elements += b.count;
      if (b.type == Type::InlineUniformBlock && !layout.has(kDescriptorBuffer))
        uses.push_back({Limit::maxInlineUniformBlockSize, b.count});
    }
    if (layout.has(kPushDescriptor)) uses.push_back({Limit::maxPushDescriptors, elements});
  }
  for (LimitUse& use : uses) use.allowed = device.limits[use.limit];
  if (setLayouts[0].has(kHostOnlyPool)) return uses;
  for (const LimitUse& use : descriptorUsesOf(setLayouts, true, device)) uses.push_back(use);
  return uses;
}

std::optional<uint32_t> restOfSet(const Layout& layout, size_t index, const Capabilities& device) {
  const Binding& binding = layout.bindings[index];
  const uint64_t others = limitFitOf(layout.withoutBinding(index), device).descriptors;
  const uint32_t limit = device.limits[Limit::maxPerSetDescriptors];
  if (others > limit) return std::nullopt;
  return static_cast<uint32_t>(limit - others) / weightOf(binding, device) / binding.unit() * binding.unit();
}

uint32_t typeLimit(const Binding& binding, uint32_t layoutFlags, bool perStage, const Capabilities& device) {
  if (binding.type == Type::InlineUniformBlock)
    return device.limits[perStage ? Limit::maxInlineUniformBlockSize : Limit::maxInlineUniformTotalSize];
  std::optional<uint32_t> tightest;
  for (const TypeLimit& limit : kTypeLimits)
    if (limit.perStage == perStage && (binding.types() & limit.types) != 0)
      tightest = std::min(tightest.value_or(UINT32_MAX), valueOf(limit, layoutFlags, device));
  return tightest.value_or(device.limits[Limit::maxPerSetDescriptors]) / weightOf(binding, device);
}

TypeMask requiredMutableTypes(uint32_t bindingFlags, const Capabilities& device) {
  TypeMask required = kRequiredMutableTypes;
  if ((bindingFlags & kUpdateAfterBind) != 0)
    for (const Type type : TypeList::fromMask(kRequiredMutableTypes))
      if (!device.has(factsOf(type).updateAfterBind)) required &= ~maskOf(type);
  return required;
}

}  // namespace descry

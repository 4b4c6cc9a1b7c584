#include "model/usage/use_usage.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "model/usage/counting.hpp"

namespace descry {
namespace {

// clang-format off
#define VUIDS(X) \
  X(kWriteBeyondBindings, "VkWriteDescriptorSet-dstBinding-00315", "a write to a binding above the highest") \
  X(kWriteToEmpty, "VkWriteDescriptorSet-dstBinding-00316", "a write to an empty binding") \
  X(kWriteAcrossTypes, "VkWriteDescriptorSet-descriptorCount-00317", "a write runs into a binding of another type") \
  X(kWriteAcrossSamplers, "VkWriteDescriptorSet-descriptorCount-00318", "a write runs across bindings with and without immutable samplers") \
  X(kWriteAcrossStages, "VkWriteDescriptorSet-descriptorCount-10776", "a write runs into a binding with other stages") \
  X(kWriteAcrossFlags, "VkWriteDescriptorSet-descriptorCount-10777", "a write runs into a binding with other flags") \
  X(kWriteOfOtherType, "VkWriteDescriptorSet-descriptorType-00319", "a write is not of its binding's type") \
  X(kWritePastEnd, "VkWriteDescriptorSet-dstArrayElement-00321", "a write runs past the end of its set") \
  X(kWriteToImmutable, "VkWriteDescriptorSet-descriptorType-02752", "a write to immutable samplers") \
  X(kWriteOfUnlisted, "VkWriteDescriptorSet-dstSet-04611", "a write of a type that the mutable binding does not list") \
  X(kCopyFromNothing, "VkCopyDescriptorSet-srcBinding-00345", "a copy from a binding that the set lacks") \
  X(kCopyFromPastEnd, "VkCopyDescriptorSet-srcArrayElement-00346", "a copy runs past the end of its source") \
  X(kCopyToNothing, "VkCopyDescriptorSet-dstBinding-00347", "a copy to a binding that the set lacks") \
  X(kCopyToPastEnd, "VkCopyDescriptorSet-dstArrayElement-00348", "a copy runs past the end of its destination") \
  X(kCopyOverlaps, "VkCopyDescriptorSet-srcSet-00349", "a copy overlaps itself") \
  X(kCopyAcrossTypes, "VkCopyDescriptorSet-dstBinding-02632", "a copy between bindings of different types") \
  X(kCopyToImmutable, "VkCopyDescriptorSet-dstBinding-02753", "a copy to immutable samplers") \
  X(kCopyFromLate, "VkCopyDescriptorSet-srcSet-01918", "a copy from an update-after-bind layout to another kind") \
  X(kCopyToLate, "VkCopyDescriptorSet-srcSet-04885", "a copy from a plain layout to an update-after-bind one") \
  X(kCopyFromLatePool, "VkCopyDescriptorSet-srcSet-01920", "a copy from an update-after-bind pool to another kind") \
  X(kCopyToLatePool, "VkCopyDescriptorSet-srcSet-04887", "a copy from a plain pool to an update-after-bind one") \
  X(kCopyOfUnlisted, "VkCopyDescriptorSet-dstSet-04612", "a copy of a type that the mutable binding does not list") \
  X(kCopyAcrossLists, "VkCopyDescriptorSet-dstSet-04614", "a copy between mutable bindings with different lists") \
  X(kMutableTemplate, "VkDescriptorUpdateTemplateCreateInfo-templateType-04615", "a template for a layout with a mutable binding") \
  X(kTooManySets, "VkPipelineLayoutCreateInfo-setLayoutCount-00286", "a pipeline layout with more sets than maxBoundDescriptorSets") \
  X(kTwoPushed, "VkPipelineLayoutCreateInfo-pSetLayouts-00293", "a pipeline layout with two push layouts") \
  X(kHostOnlyInPipeline, "VkPipelineLayoutCreateInfo-pSetLayouts-04606", "a pipeline layout with a host-only layout") \
  X(kSomeInBuffers, "VkPipelineLayoutCreateInfo-pSetLayouts-08008", "a pipeline layout with only some of its sets in descriptor buffers") \
  X(kBindOfOtherLayout, "vkCmdBindDescriptorSets-pDescriptorSets-00358", "a set is bound where the pipeline layout has another layout") \
  X(kBindPastEnd, "vkCmdBindDescriptorSets-firstSet-00360", "a set is bound past the end of the pipeline layout") \
  X(kPushPastEnd, "vkCmdPushDescriptorSet-set-00364", "a push past the end of the pipeline layout") \
  X(kPushToSet, "vkCmdPushDescriptorSet-set-00365", "a push to a layout that is not for pushing") \
  X(kOffsetPastEnd, "vkCmdSetDescriptorBufferOffsetsEXT-firstSet-08066", "an offset is set past the end of the pipeline layout") \
  X(kNothingEmbedded, "vkCmdBindDescriptorBufferEmbeddedSamplersEXT-set-08070", "samplers are bound from a layout that embeds none")
// clang-format on
#define X(name, vuid, cause) constexpr Violation name{"VUID-" vuid, cause};
VUIDS(X)
#undef X

// Valid or not, the suite cannot make such a call.
constexpr Violation unmade(std::string_view cause, Feature missing = Feature::None) { return {"", cause, missing}; }

// What is wrong with a run that starts in `first`, as the VUIDs of a write put it.
std::optional<Violation> faultIn(const Run& run, const Binding& first) {
  const uint32_t length = first.length(run.variableCount);
  if (run.element + run.count <= length) return std::nullopt;
  uint64_t room = length;
  for (const Binding& b : run.layout.sorted().bindings) {
    if (b.binding <= run.binding || b.count == 0 || room >= run.element + run.count) continue;
    room += b.length(run.variableCount);
    if (b.type != first.type) return kWriteAcrossTypes;
    if (b.stages != first.stages) return kWriteAcrossStages;
    if (b.flags != first.flags) return kWriteAcrossFlags;
    if (b.hasImmutableSamplers() != first.hasImmutableSamplers()) return kWriteAcrossSamplers;
    if (b.mutableTypes != first.mutableTypes || b.converts() != first.converts())
      return unmade("an update runs into a binding with another list or conversion");
  }
  if (room < run.element + run.count) return kWritePastEnd;
  return run.element < length ? std::nullopt : std::optional(unmade("an update starts past the end of its binding"));
}

// Among all the descriptors of the set.
uint64_t rankOf(const Run& run) {
  uint64_t rank = run.element;
  for (const Binding& b : run.layout.bindings) rank += b.binding < run.binding ? b.length(run.variableCount) : 0;
  return rank;
}

Violations violationsOfTypes(const Binding& from, const Binding& to) {
  const bool shared = (from.types() & to.types()) != 0;
  if (from.type == Type::Mutable && to.type == Type::Mutable)
    return from.mutableTypes == to.mutableTypes ? Violations{} : Violations{kCopyAcrossLists};
  if (shared) return {};
  if (from.type == Type::Mutable) return {unmade("a copy from a mutable binding that cannot hold the type")};
  return {to.type == Type::Mutable ? kCopyOfUnlisted : kCopyAcrossTypes};
}

}  // namespace

bool overlap(const Run& a, const Run& b) { return rankOf(a) < rankOf(b) + b.count && rankOf(b) < rankOf(a) + a.count; }

TypeList writableTypes(const Binding& binding, uint32_t layoutFlags) {
  const bool ownSamplers =
      (layoutFlags & (kPushDescriptor | kDescriptorBuffer)) == 0 || (layoutFlags & kEmbeddedImmutableSamplers) != 0;
  if (binding.type == Type::Sampler && binding.hasImmutableSamplers() && (ownSamplers || binding.converts())) return {};
  TypeMask types = binding.types() & kReadableTypes;
  if ((layoutFlags & (kPushDescriptor | kDescriptorBuffer)) == kDescriptorBuffer) {
    // The specification does not say where these lie in a buffer.
    if (binding.converts() || (binding.types() & ~kReadableTypes) != 0) return {};
    if (binding.type == Type::Mutable) types &= ~maskOf(Type::CombinedImageSampler);
  }
  return TypeList::fromMask(types);
}

Violations violationsOfWrite(const Run& to, Type type, Filling filling, const Capabilities& device) {
  const Binding* binding = to.layout.find(to.binding);
  if (to.binding > to.layout.highestBindingNumber()) return {kWriteBeyondBindings};
  if (!binding || binding->count == 0) return {kWriteToEmpty};
  if (!isIn(type, binding->types())) return {binding->type == Type::Mutable ? kWriteOfUnlisted : kWriteOfOtherType};
  if (type == Type::Sampler && binding->hasImmutableSamplers() && to.layout.isAllocatable()) return {kWriteToImmutable};
  if (const std::optional<Violation> fault = faultIn(to, *binding)) return {*fault};
  if (to.count == 0 || !isIn(type, writableTypes(*binding, to.layout.flags).mask()))
    return {unmade("the suite has nothing to write there")};
  if (type == Type::InputAttachment && !device.draws) return {unmade("an input attachment, with no graphics queue")};
  if (filling == Filling::Null && (!isIn(type, kNullableTypes) || binding->converts()))
    return {unmade("that descriptor cannot be null")};
  if (filling == Filling::Null && !device.has(Feature::nullDescriptor))
    return {unmade("a null descriptor", Feature::nullDescriptor)};
  if (filling == Filling::WholeSize && !isIn(type, kBufferTypes)) return {unmade("only a buffer has a whole size")};
  return {};
}

Violations violationsOfCopy(const Run& from, const Run& to, bool sameSet) {
  const Binding* source = from.layout.find(from.binding);
  const Binding* target = to.layout.find(to.binding);
  if (!source) return {kCopyFromNothing};
  if (!target) return {kCopyToNothing};
  if (Violations found = violationsOfTypes(*source, *target); !found.empty()) return found;
  for (const Run* run : {&from, &to}) {
    const std::optional<Violation> fault = faultIn(*run, run == &from ? *source : *target);
    if (fault && fault->vuid == kWritePastEnd.vuid) return {run == &from ? kCopyFromPastEnd : kCopyToPastEnd};
    if (fault) return {unmade("a copy runs into a binding that is unlike its first")};
  }
  if (sameSet && overlap(from, to)) return {kCopyOverlaps};
  if (target->type == Type::Sampler && target->hasImmutableSamplers()) return {kCopyToImmutable};
  if (from.layout.has(kUpdateAfterBindPool) && !to.layout.has(kUpdateAfterBindPool))
    return {kCopyFromLate, kCopyFromLatePool};
  if (!from.layout.has(kUpdateAfterBindPool | kHostOnlyPool) && to.layout.has(kUpdateAfterBindPool))
    return {kCopyToLate, kCopyToLatePool};
  if (from.layout.has(kDescriptorBuffer) != to.layout.has(kDescriptorBuffer) ||
      (to.layout.has(kDescriptorBuffer) && target->hasImmutableSamplers()))
    return {unmade("a descriptor buffer cannot take that copy")};
  // Whether an immutable sampler travels with a copy is disputed.
  if (to.count == 0 || source->converts() != target->converts() ||
      (source->hasImmutableSamplers() && !target->hasImmutableSamplers()) ||
      writableTypes(*source, from.layout.flags).empty() || writableTypes(*target, to.layout.flags).empty())
    return {unmade("the suite cannot tell what that copy gives")};
  return {};
}

Violations violationsOfTemplate(const Layout& layout, bool alias, const Capabilities& device) {
  if (alias ? !device.has(Feature::VK_KHR_descriptor_update_template_) : device.apiMinor == 0)
    return {unmade("that template", Feature::VK_KHR_descriptor_update_template_)};
  if (!layout.isAllocatable()) return {unmade("a template for a set in a descriptor buffer")};
  return isIn(Type::Mutable, layout.types()) ? Violations{kMutableTemplate} : Violations{};
}

Violations violationsOfPipelineLayout(std::span<const Layout> layouts, const Capabilities& device) {
  const auto with = [&](uint32_t flag) {
    return static_cast<size_t>(std::ranges::count_if(layouts, [&](const Layout& l) { return l.has(flag); }));
  };
  if (layouts.size() > device.limits[Limit::maxBoundDescriptorSets]) return {kTooManySets};
  if (with(kPushDescriptor) > 1) return {kTwoPushed};
  if (with(kHostOnlyPool) > 0) return {kHostOnlyInPipeline};
  if (with(kDescriptorBuffer) > 0 && with(kDescriptorBuffer) < layouts.size()) return {kSomeInBuffers};
  if (const std::optional<std::string_view> limit = exceededLimit(layouts, device))
    return {{"", "the pipeline layout exceeds", Feature::None, *limit}};
  return {};
}

bool offers(const Capabilities& device, Verb verb, Spelling spelling) {
  const bool pushes = verb >= Verb::Push;
  const bool core = device.apiMinor >= 4 && device.has(Feature::maintenance6);
  switch (spelling) {
    case Spelling::Usual:
      return !pushes || device.has(Feature::VK_KHR_push_descriptor_);
    case Spelling::Alias:
      return pushes && core && device.has(Feature::pushDescriptor);
    case Spelling::Maintenance6:
      return device.has(Feature::VK_KHR_maintenance6_) && device.has(Feature::maintenance6) &&
             offers(device, verb, Spelling::Usual);
    default:
      return pushes ? offers(device, verb, Spelling::Alias) : core && verb == Verb::BindSets;
  }
}

Violations violationsOfCommand(Verb verb, const SetSlot& to, std::span<const Layout* const> pipelineLayout,
                               std::span<const Layout* const> sets, const Capabilities& device) {
  if (!offers(device, verb, to.spelling) || (verb == Verb::PushWithTemplate && device.apiMinor == 0))
    return {unmade("the device lacks that spelling of the command")};
  if (to.draws() && !device.draws) return {unmade("the device has no graphics queue")};
  const bool pushes = verb >= Verb::Push;
  if (uint64_t{to.setNumber} + std::max<size_t>(sets.size(), 1) > pipelineLayout.size()) {
    if (verb == Verb::BindSets) return {kBindPastEnd, kBindOfOtherLayout};
    return {verb == Verb::Push         ? kPushPastEnd
            : verb == Verb::SetOffsets ? kOffsetPastEnd
                                       : unmade("a command past the end of the pipeline layout")};
  }
  const Layout& first = *pipelineLayout[to.setNumber];
  if (pushes && !first.has(kPushDescriptor)) return {verb == Verb::Push ? kPushToSet : unmade(kPushToSet.cause)};
  if (verb == Verb::BindSamplers && !first.has(kEmbeddedImmutableSamplers)) return {kNothingEmbedded};
  for (size_t i = 0; i < sets.size(); ++i)
    if (*sets[i] != *pipelineLayout[to.setNumber + i])
      return {verb == Verb::BindSets ? kBindOfOtherLayout : unmade(kBindOfOtherLayout.cause)};
  return {};
}

std::vector<std::string_view> useVuids() {
#define X(name, ...) (name).vuid,
  return {VUIDS(X)};
#undef X
}

}  // namespace descry

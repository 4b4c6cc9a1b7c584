#include "applications/limits/profile_verdict.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "device/feature_table.hpp"
#include "model/usage/counting.hpp"
#include "model/usage/pool_plan.hpp"
#include "model/usage/resolve.hpp"
#include "model/usage/usage.hpp"
#include "model/usage/use_usage.hpp"
#include "rules/limit_rules.hpp"

namespace descry {
namespace {

using enum Feature;
using Kind = ProfileVerdict::Kind;

// The most planes of a format, for a profile that does not say what a YCbCr sampler takes.
constexpr uint32_t kMostPlanes = 3;

// Features that come with a version or an extension:
// https://docs.vulkan.org/spec/latest/chapters/features.html#features-requirements
FeatureSet featuresOf(const VulkanProfile& profile) {
  FeatureSet has;
  for (size_t i = 0; i < kFeatureCount; ++i)
    if (const auto stated = profile.features.find(std::string(nameOf(static_cast<Feature>(i))));
        stated != profile.features.end())
      has.set(static_cast<Feature>(i), stated->second);
  const auto implies = [&](bool condition, std::initializer_list<Feature> features) {
    for (const Feature feature : features)
      if (condition && !profile.features.contains(std::string(nameOf(feature)))) has.set(feature);
  };
  const auto lists = [&](const char* extension) { return profile.extensions.contains(extension); };
  implies(lists("VK_KHR_acceleration_structure"),
          {accelerationStructure, descriptorBindingAccelerationStructureUpdateAfterBind});
  implies(lists("VK_EXT_descriptor_indexing"), {descriptorIndexing});
  implies(has.has(descriptorIndexing),
          {descriptorBindingSampledImageUpdateAfterBind, descriptorBindingStorageImageUpdateAfterBind,
           descriptorBindingStorageBufferUpdateAfterBind, descriptorBindingUniformTexelBufferUpdateAfterBind,
           descriptorBindingStorageTexelBufferUpdateAfterBind, descriptorBindingUpdateUnusedWhilePending,
           descriptorBindingPartiallyBound});
  implies(profile.apiMinor >= 3 || lists("VK_EXT_inline_uniform_block"), {inlineUniformBlock});
  implies(has.has(inlineUniformBlock) && has.has(descriptorIndexing),
          {descriptorBindingInlineUniformBlockUpdateAfterBind});
  implies(profile.apiMinor >= 4 || lists("VK_KHR_sampler_ycbcr_conversion"), {samplerYcbcrConversion});
  implies(profile.apiMinor >= 4, {pushDescriptor});
  implies(lists("VK_EXT_mutable_descriptor_type") || lists("VK_VALVE_mutable_descriptor_type"),
          {mutableDescriptorType});
  implies(lists("VK_EXT_descriptor_buffer"), {descriptorBuffer});
  return has;
}

ProfileVerdict doubt(std::string reason) { return {Kind::AskTheDriver, "", std::move(reason)}; }

ProfileVerdict verdictOf(const Violation& violation) {
  if (violation.missing != None) return {Kind::NeedsFeature, std::string(nameOf(violation.missing)), violation.text()};
  if (violation.vuid.empty()) return {Kind::NeedsFeature, "an extension", violation.text()};
  return {Kind::Invalid, std::string(violation.vuid), violation.text()};
}

constexpr const char* kDependsOnPlanes = "it depends on how many descriptors a YCbCr sampler takes";
constexpr const char* kDriversCount = "one of its counts is the driver's to give";

std::optional<uint32_t> unknownCount(const Layout&, size_t) { return std::nullopt; }

ProfileVerdict beyond(const LimitUse& use) {
  return {Kind::ExceedsLimit, std::string(nameOf(use.limit)), "it " + use.text()};
}

ProfileVerdict worseOf(const ProfileVerdict& a, const ProfileVerdict& b) { return b.kind > a.kind ? b : a; }

ProfileVerdict againstLimits(std::span<const Layout> sets, Capabilities device) {
  if (!firstExceeded(limitUsesOf(sets, device))) return {.reason = noteOnAttachments(sets, device)};
  device.ycbcrDescriptorCount = 1;
  const std::optional<LimitUse> use = firstExceeded(limitUsesOf(sets, device));
  return use ? beyond(*use) : doubt(kDependsOnPlanes);
}

ProfileVerdict verdictOf(const Layout& layout, const Capabilities& device) {
  const Violations violations = violationsOf(layout, device);
  if (const Violation* lacking = obstacleTo({}, violations)) return verdictOf(*lacking);
  ProfileVerdict limits = againstLimits({&layout, 1}, device);
  if (limits.kind == Kind::ExceedsLimit) return limits;
  if (!violations.empty()) return verdictOf(violations[0]);
  const LimitFit fit = limitFitOf(layout, device);
  if (!fit.withinPerSet)
    return doubt(sprint("it has {} descriptors, and maxPerSetDescriptors only guarantees {}", grouped(fit.descriptors),
                        grouped(device.limits[Limit::maxPerSetDescriptors])));
  if (!fit.onlyRequiredTypes) return doubt("a mutable list has a type that no device is required to take");
  if (layout.has(kHostOnlyPool) && !fit.withinAllLimits())
    return doubt("it is host-only, and beyond the limits of a pipeline layout");
  if (isIn(Type::Tensor, layout.types())) return doubt("Descry does not read the limits on tensors");
  if (layout.highestBindingNumber() > kLargeRequest) return doubt("every lower binding number may cost memory");
  if (limits.kind == Kind::Guaranteed && !fit.withinDisputedLimits)
    return doubt(
        "it is beyond a limit on inline blocks or on pushed YCbCr planes, and whether that applies is disputed");
  return limits;
}

}  // namespace

Capabilities capabilitiesOf(const VulkanProfile& profile) {
  Capabilities device{
      .apiMinor = profile.apiMinor, .features = featuresOf(profile), .ycbcrDescriptorCount = kMostPlanes};
  for (const FeatureSource& source : featureSources()) {
    const bool has = source.extensions.empty() ? profile.apiMinor >= source.apiMinor
                                               : profile.extensions.contains(source.extensions.back().name);
    for (const Feature feature : has ? source.grants : std::vector<Feature>()) device.features.set(feature);
    device.stages |= has ? source.stages : 0;
  }
  device.offer = {.apiMinor = profile.apiMinor, .features = device.features};
  Limits& limits = device.offer.limits;
  limits[Limit::maxColorAttachments] = 4;
  // A minimum may follow from the limits that come before it.
  for (size_t i = 0; i < kLimitCount; ++i) {
    const auto limit = static_cast<Limit>(i);
    const auto stated = profile.limits.find(std::string(nameOf(limit)));
    limits[limit] = stated == profile.limits.end() ? std::max(limits[limit], requiredMinimum(limit, device))
                                                   : static_cast<uint32_t>(stated->second);
  }
  // Older versions have no such limits.
  if (!device.has(maintenance3)) limits[Limit::maxPerSetDescriptors] = UINT32_MAX;
  if (profile.apiMinor < 3) limits[Limit::maxInlineUniformTotalSize] = UINT32_MAX;
  device.limits = limits;
  if (const auto planes = profile.limits.find("maxCombinedImageSamplerDescriptorCount"); planes != profile.limits.end())
    device.ycbcrDescriptorCount = std::max(static_cast<uint32_t>(planes->second), 1U);
  return device;
}

std::optional<ProfileVerdict> verdictOnPool(Case c, const Capabilities& device) {
  if (!c.hasPool()) return std::nullopt;
  if (resolveCounts(c, device, {unknownCount, unknownCount})) return doubt(kDriversCount);
  const Violations violations = violationsOf(poolOf(c, device), device);
  if (!violations.empty()) return verdictOf(violations[0]);
  const PoolReview review = reviewPool(c, device);
  if (review.inAllPools && review.inAllPools->exceeded()) return beyond(*review.inAllPools);
  if (!review.faults.empty()) return ProfileVerdict{Kind::PoolTooSmall, "", review.faults[0]};
  if (!review.overdrafts.empty()) return doubt(review.overdrafts[0] + ", so it has to grow");
  if (review.mayFragment) return doubt("sets of unequal size are freed, after which an allocation may fail");
  return c.incomplete.empty() ? ProfileVerdict() : doubt(c.incomplete);
}

ProfileVerdicts verdictOf(const Case& c, Capabilities device) {
  device.features.bits &= ~c.profile.without.bits;
  ProfileVerdicts result;
  std::vector<Layout> sets;
  for (uint32_t i = 0; i < c.layouts.size(); ++i) {
    Case alone = c.layoutAlone(i);
    const bool resolved = !resolveCounts(alone, device, {unknownCount, unknownCount});
    // A count that is not known stands at its least.
    const ProfileVerdict verdict = verdictOf(sets.emplace_back(alone.layouts[0]), device);
    result.layouts.push_back(resolved ? verdict : worseOf(verdict, doubt(kDriversCount)));
  }
  const ProfileVerdict ofLayouts = std::ranges::max(result.layouts, {}, &ProfileVerdict::kind);
  if (c.pipeline) {
    ProfileVerdict together = againstLimits(sets, device);
    const Violations violations = violationsOfPipelineLayout(sets, device);
    if (together.kind != Kind::ExceedsLimit && !violations.empty() && violations[0].limit.empty())
      together = verdictOf(violations[0]);
    result.pipeline = worseOf(together, ofLayouts);
  }
  if (std::optional<ProfileVerdict> pool = verdictOnPool(c, device)) {
    device.ycbcrDescriptorCount = 1;
    if (verdictOnPool(c, device).value_or(*pool).kind < pool->kind) pool = doubt(kDependsOnPlanes);
    result.pool = worseOf(*pool, ofLayouts);
  } else if (!c.incomplete.empty()) {
    ProfileVerdict& whole = result.pipeline ? *result.pipeline : result.layouts[0];
    whole = worseOf(whole, doubt(c.incomplete));
  }
  return result;
}

}  // namespace descry

#include "reduce/requirements.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string_view>
#include <tuple>
#include <utility>

#include "device/reader.hpp"
#include "device/shader_code.hpp"
#include "rules/limit_rules.hpp"
#include "rules/rule.hpp"
#include "validity/counting.hpp"
#include "validity/pool_sizing.hpp"
#include "validity/usage.hpp"

namespace descry {
namespace {

// The calls that are made whatever the subject is, and the maximum, which is 0 without its feature.
FeatureSet featuresOfRule(const Finding& finding, const Case& subject) {
  const Rule& rule = allRules()[finding.rule];
  FeatureSet features;
  features.set(Feature::maintenance1);
  features.set(Feature::maintenance3);
  features.set(Feature::VK_KHR_maintenance3_, subject.profile.apiMinor == 0);
  features.set(Feature::robustBufferAccess, subject.profile.robust);
  if (rule.needs != Feature::None) features.set(rule.needs);
  // These findings may lie in the structure that is chained to the query's output.
  const bool aboutMax = rule.id.starts_with("max.") || rule.id == "support.repeatable" ||
                        rule.id == "support.same_for_every_encoding" || rule.id == "support.memory_untouched" ||
                        (finding.outcome != Outcome::WrongAnswer && finding.call.starts_with("vkGet"));
  if (aboutMax) features.set(Feature::VK_EXT_descriptor_indexing_);
  if (rule.id.starts_with("max.")) features.set(Feature::descriptorBindingVariableDescriptorCount);
  if (!subject.batch.sets.empty() && passesCounts(subject.layouts, subject.batch))
    features.set(Feature::VK_EXT_descriptor_indexing_);
  return features;
}

// What a refusal is held against.
auto promiseOf(const Finding& finding, const Layout& layout, const Capabilities& device) {
  const std::string_view rule = allRules()[finding.rule].id;
  const LimitFit s = limitFitOf(layout, device);
  const bool guarantee = rule == "support.guaranteed" || rule == "mutable.required_types";
  const bool perSet = rule == "support.ignores_other_limits";
  return std::array{guarantee && s.guaranteed(), perSet && s.onlyRequiredTypes, perSet && s.withinPerSet,
                    perSet && s.withinPerSetByBlocks, perSet && s.withinDisputedLimits};
}

// Whether the layout fits a pipeline, and the shader may index it as it did.
bool canReadBack(const Finding& finding, const Capabilities& device) {
  if (!finding.readBack) return false;
  Layout layout = finding.subject.layouts[0].sorted();
  const Binding read = layout.bindings.at(finding.readBack->spot.binding);
  for (const Type type : read.type == Type::Mutable ? read.mutableTypes : TypeList{read.type})
    if (finding.readBack->dynamic && !indexesDynamically(type, device)) return false;
  for (const Binding& helper : Reader::helperLayout().bindings) layout.bindings.push_back(helper);
  const LimitFit fit = limitFitOf(layout, device);
  return fit.withinTypeLimits && fit.withinDisputedLimits;
}

void lowerLimits(Capabilities& device, const std::function<bool()>& suffices) {
  for (uint32_t& value : device.limits.values) {
    uint32_t good = value;
    value = 0;
    if (suffices()) continue;
    for (uint32_t bad = 0; good - bad > 1;) {
      value = bad + (good - bad) / 2;
      (suffices() ? good : bad) = value;
    }
    value = good;
  }
}

}  // namespace

Limit limitOf(const Finding& finding) {
  for (size_t i = 0; i < kLimitCount; ++i)
    if (finding.symptom == nameOf(static_cast<Limit>(i))) return static_cast<Limit>(i);
  return Limit::None;
}

std::optional<Capabilities> leastDevice(const Finding& finding, const Case& subject, Capabilities device) {
  device.apiMinor = std::min<uint32_t>(device.apiMinor, subject.profile.apiMinor);
  device.features.bits &= ~subject.profile.without.bits;
  device.features.set(Feature::robustBufferAccess, subject.profile.robust);
  if (!violationsOf(subject, device).empty()) return std::nullopt;

  const auto demands = [&] {
    return std::tuple(promiseOf(finding, subject.layouts[0], device), canReadBack(finding, device));
  };
  const auto original = demands();
  const auto suffices = [&] { return violationsOf(subject, device).empty() && demands() == original; };
  const FeatureSet kept = featuresOfRule(finding, subject);
  for (size_t i = 0; i < kFeatureCount; ++i) {
    const auto feature = static_cast<Feature>(i);
    if (!device.has(feature) || kept.has(feature)) continue;
    device.features.set(feature, false);
    device.features.set(feature, !suffices());
  }
  for (const uint32_t stages : {kMeshStages, kRayStages, kSubpassShadingStage, kClusterCullingStage}) {
    const uint32_t before = std::exchange(device.stages, device.stages & ~stages);
    if (!suffices()) device.stages = before;
  }
  lowerLimits(device, suffices);
  // A minimum goes by what is offered, and a program finds that out by enabling it.
  if (const Minimum* minimum = missedMinimum(limitOf(finding), device.offer)) {
    for (const Feature feature : {minimum->needs, minimum->alsoNeeds})
      if (feature != Feature::None) device.features.set(feature);
    device.features.set(Feature::robustBufferAccess, false);
  }
  return device;
}

}  // namespace descry

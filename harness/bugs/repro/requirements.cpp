#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <utility>

#include "base/algorithms.hpp"
#include "bugs/repro/c_program.hpp"
#include "model/usage/counting.hpp"
#include "model/usage/operation_usage.hpp"

namespace descry {
namespace {

// Those that stay, although the operations would be valid without them.
FeatureSet premisesOf(const Program& program, const Capabilities& device) {
  FeatureSet features = program.features;
  features.set(Feature::maintenance1);
  features.set(Feature::maintenance3);
  features.set(Feature::VK_KHR_maintenance3_, device.apiMinor == 0);
  features.set(Feature::robustBufferAccess, program.profile.robust);
  for (const Operation& operation : program.operations)
    if (const auto* query = operation.as<op::Query>(); query && chainsMax(query->layout, device))
      features.set(Feature::VK_EXT_descriptor_indexing_);
  // The maximum is 0 without its feature.
  if (std::ranges::count(program.check, Token::Kind::Maximum, &Token::kind) != 0)
    features.set(Feature::descriptorBindingVariableDescriptorCount);
  return features;
}

// A bit for each promise that a refusal is held against.
uint32_t promisesFor(const Program& program, const Capabilities& device) {
  if (!program.withinLimits) return 0;
  const LimitFit fit =
      limitFitOf(*layoutOf(program.operations, program.operations[program.check[0].operation]), device);
  uint32_t bits = 0;
  for (const bool kept :
       {fit.guaranteed(), fit.onlyRequiredTypes, fit.withinPerSet, fit.withinPerSetByBlocks, fit.withinDisputedLimits})
    bits = bits << 1 | (kept ? 1 : 0);
  return bits;
}

void lowerLimits(Capabilities& device, const std::function<bool()>& suffices) {
  for (uint32_t& value : device.limits.values) {
    const uint32_t full = value;
    const auto sufficesAt = [&](uint32_t lower) {
      value = lower;
      return suffices();
    };
    if (!sufficesAt(0)) value = bisect(full, 0, sufficesAt);
  }
}

}  // namespace

Capabilities leastDevice(const Program& program, Capabilities device) {
  device.apiMinor = std::min<uint32_t>(device.apiMinor, program.profile.apiMinor);
  device.features.bits &= ~program.profile.without.bits;
  device.features.set(Feature::robustBufferAccess, program.profile.robust);
  const uint32_t promises = promisesFor(program, device);
  const auto suffices = [&] {
    const auto isValid = [&](const Operation& operation) {
      return violationsOf(program.operations, operation, device).empty();
    };
    return std::ranges::all_of(program.operations, isValid) && (promises & ~promisesFor(program, device)) == 0;
  };

  const FeatureSet kept = premisesOf(program, device);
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
  return device;
}

}  // namespace descry

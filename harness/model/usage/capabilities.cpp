#include "model/usage/capabilities.hpp"

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>

namespace descry {

Capabilities richestDevice(const Profile& profile) {
  Capabilities device{.apiMinor = profile.apiMinor, .stages = kKnownStages};
  device.features.bits = ~profile.without.bits;
  device.limits.values.fill(1U << 20);
  // The two limits that valid usage depends on. There is room above them for "limit + N".
  device.limits[Limit::maxInlineUniformBlockSize] = 0xffff0000;
  device.limits[Limit::maxPushDescriptors] = 0xffff0000;
  device.limits[Limit::maxBoundDescriptorSets] = kMaxLayouts - 1;
  return device;
}

Capabilities poorestDevice() {
  Capabilities device;
  device.limits.values.fill(1024);
  device.limits[Limit::maxInlineUniformBlockSize] = 256;
  device.limits[Limit::maxPushDescriptors] = 32;
  device.limits[Limit::maxBoundDescriptorSets] = 4;
  return device;
}

Term termOf(const Capabilities& device, Token::Kind kind, uint64_t number) {
  using enum Token::Kind;
  const FeatureSet& offered = device.offer.features;
  uint64_t value = 0;
  if (kind == Stages)
    value = 3 + (offered.has(Feature::geometryShader) ? 1 : 0) + (offered.has(Feature::tessellationShader) ? 2 : 0);
  for (uint64_t bits = number; bits != 0; bits &= bits - 1) {
    const auto index = static_cast<size_t>(std::countr_zero(bits));
    if (kind == DescriptorSize)
      value = std::max<uint64_t>(value, device.descriptorSizes[index]);
    else
      value += (kind == Limits ? device.limits : device.offer.limits).values[index];
  }
  return {value, {kind, kNoRef, number}};
}

}  // namespace descry

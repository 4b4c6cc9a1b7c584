#include "model/usage/device_terms.hpp"

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>

namespace descry {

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

#pragma once

#include <cstdint>
#include <span>

#include "model/usage/capabilities.hpp"

namespace descry {

// One demand on a limit. A limit may have several.
struct Minimum {
  Limit limit;
  uint32_t value = UINT32_MAX;
  std::span<const Limit> sumOf;  // With any, their sum is demanded instead, but no more than `value`.
  bool timesStages = false;      // The value is for each shader stage that the device has.
  uint32_t apiMinor = 0;
  Feature needs = Feature::None;
  Feature alsoNeeds = Feature::None;
  bool mayBeZero = false;
  bool disputed = false;
};

// The demand that support.minimum_limits reports for this limit; null when the device meets them all.
const Minimum* missedMinimum(Limit limit, const Capabilities& device);

// What every device with this offer has of the limit.
uint32_t requiredMinimum(Limit limit, const Capabilities& device);

}  // namespace descry

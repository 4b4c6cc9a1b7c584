#pragma once

#include "validity/capabilities.hpp"

namespace descry {

// The least that support.minimum_limits accepts on this device; 0 when it demands nothing.
uint32_t requiredMinimum(Limit limit, const Capabilities& device);

}  // namespace descry

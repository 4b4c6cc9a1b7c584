// Turns a case's symbolic counts into numbers for one device.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "model/usage/capabilities.hpp"

namespace descry {

// The two counts that only the driver knows, for binding `index` of a layout. Nothing when it cannot say.
struct DriverCounts {
  std::function<std::optional<uint32_t>(const Layout& layout, size_t index)> max;
  std::function<std::optional<uint32_t>(const Layout& layout, size_t index)> largest;
};

// Returns why the case cannot be resolved, or nothing once it has no symbols left.
std::optional<std::string> resolveCounts(Case& c, const Capabilities& device, const DriverCounts& driver);

}  // namespace descry

// The suite's own model of valid usage.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "model/usage/capabilities.hpp"

namespace descry {

struct Violation {
  std::string_view vuid;  // Empty when the device merely lacks what the input needs in order to be spelled.
  std::string_view cause;
  Feature missing = Feature::None;
  std::string_view limit;  // That is exceeded.

  std::string text() const;
};

using Violations = std::vector<Violation>;

// For the query and for creation alike.
Violations violationsOf(const Layout& layout, const Capabilities& device);
Violations violationsOf(const Pool& pool, const Capabilities& device);
// For allocating `batch` from a fresh `pool`.
Violations violationsOf(const std::vector<Layout>& layouts, const Batch& batch, const Pool& pool,
                        const Capabilities& device);

// Those of the first call that breaks anything: a layout, then the pool, the allocation, and the steps.
Violations violationsOf(const Case& c, const Capabilities& device);

bool breaks(const Violations& violations, std::string_view vuid);

// Something that the device lacks, and that would get in the way of a test of `vuid`.
const Violation* obstacleTo(std::string_view vuid, const Violations& violations);

std::vector<std::string_view> layoutVuids();
std::vector<std::string_view> poolVuids();
// Both of those.
std::vector<std::string_view> modelledVuids();

// The current name of a VUID that the specification has renamed; any other name as it is.
std::string_view currentVuid(std::string_view vuid);

// Whether the layer with this patch version, such as 239, makes the check. False where that is not known.
bool layerIsKnownToCheck(std::string_view vuid, bool onQuery, uint32_t release);

}  // namespace descry

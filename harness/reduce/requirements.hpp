// The least that a device must offer for a finding's rule to apply to its subject.
#pragma once

#include <optional>

#include "rules/finding.hpp"
#include "validity/capabilities.hpp"

namespace descry {

// The limit that a finding of support.minimum_limits is about; Limit::None for any other finding.
Limit limitOf(const Finding& finding);

// `device` with every feature and stage taken away, and every limit lowered, that the model lets go.
// Nothing when `subject` is not valid on `device` to begin with.
std::optional<Capabilities> leastDevice(const Finding& finding, const Case& subject, Capabilities device);

}  // namespace descry

// A finding as a C program.
#pragma once

#include <optional>
#include <string>

#include "device/device_info.hpp"
#include "results/results.hpp"
#include "rules/finding.hpp"
#include "validity/capabilities.hpp"

namespace descry {

// One C99 file that needs only -lvulkan and evaluates the finding's rule on its subject. It exits 0 when the rule
// holds, 77 when the device lacks what it needs, and otherwise with another status or by a signal.
// Nothing for a finding that does not blame the driver, or whose rule has no reproducer.
std::optional<std::string> reproducerFor(const Finding& finding, const DeviceInfo& device,
                                         const Capabilities& capabilities, const DriverChoice& driver = {});

}  // namespace descry

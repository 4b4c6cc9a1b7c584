// A bug as a report that can be pasted into a tracker.
#pragma once

#include <string>

#include "results/results.hpp"

namespace descry {

std::string markdownOf(const Bug& bug, const DeviceInfo& device);

}  // namespace descry

// Measuring what a device really supports.
#pragma once

#include <vector>

#include "results/results.hpp"
#include "worker/target.hpp"

namespace descry {

// For each case, a measurement of each layout, or in `skip` why there is none. A crash costs only its own case.
std::vector<CaseResult> measure(Target& target, const std::vector<Case>& cases);

Survey survey(Target& target);

}  // namespace descry

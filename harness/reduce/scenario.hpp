// Decides how a C program can show a finding: which check it runs, and on what.
#pragma once

#include <optional>
#include <string>

#include "rules/finding.hpp"
#include "validity/capabilities.hpp"

namespace descry {

struct Scenario {
  std::string check;  // A function of c/.
  std::string use;    // For check_with_pool: what it does with the pool.
  // With exactly the layouts, sets and pool that the check wants. The sets of a sequence come in the order of its
  // steps.
  Case subject;
  std::string sequence;  // The C function check_sequence, when that is the check.
};

std::optional<Scenario> scenarioFor(const Finding& finding, const Capabilities& device);

}  // namespace descry

// Shrinks a case while something still holds of it.
#pragma once

#include <functional>
#include <optional>

#include "runner/target.hpp"

namespace descry {

constexpr double kReductionSeconds = 60;

// The simplest case that it reaches from `c` through cases that hold. It terminates, and for one predicate it always
// asks the same questions. Candidates are well formed, but may break valid usage.
Case reduceCase(Case c, const std::function<bool(const Case&)>& stillHolds);

// Runs the case in the target's workers. Gives its first finding with the rule, outcome, symptom and blame of `like`,
// but no warning in place of a failure. Throws what runBlock throws.
std::optional<Finding> findAgain(Target& target, const Case& c, const Finding& like);

struct Reduction {
  Case c;                 // Shows the finding when it is run. The finding's subject may be derived from it.
  Finding finding;        // As `c` shows it.
  bool repeats = false;   // If not, the two above are what was passed in.
  bool finished = false;  // Before the time was up.
};

// Starts no candidate after `seconds`.
Reduction reduce(Target& target, const Case& c, const Finding& finding, double seconds = kReductionSeconds);
Finding reduceFinding(Target& target, const Case& c, const Finding& finding);

}  // namespace descry

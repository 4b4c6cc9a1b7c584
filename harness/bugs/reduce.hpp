// Shrinks a case, or a program, while something still holds of it.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "worker/target.hpp"

namespace descry {

constexpr double kReductionSeconds = 60;

// The simplest case that it reaches from `c` through cases that hold. It terminates, and for one predicate it always
// asks the same questions. Candidates are well formed, but may break valid usage.
Case reduceCase(Case c, const std::function<bool(const Case&)>& stillHolds);

// The fewest operations of `whole` that it finds to hold, starting from those that its check needs.
Program reduceProgram(Program whole, const std::function<bool(const Program&)>& stillHolds);

// Runs the case in the target's workers. Gives its first finding that repeats `like`. Throws what runBlock throws.
std::optional<Finding> findAgain(const Target& target, const Case& c, const Finding& like);

struct Reduction {
  Case c;                      // Shows the finding when it is run.
  Finding finding;             // As `c` shows it.
  TraitSet trigger;            // What no experiment could take away without losing the finding.
  TraitSet necessary;          // The same, with all that it implies.
  std::optional<Case> passes;  // One edit away from `c`.
  bool repeats = false;        // If not, the case and the finding are what was passed in.
  bool finished = false;       // Before the time was up.
};

struct ReductionOptions {
  double seconds = kReductionSeconds;  // No candidate is started after this long.
  // Tells the finding from others with its signature.
  std::function<bool(const Finding&)> keeps = [](const Finding&) { return true; };
  uint32_t mostHits = UINT32_MAX;  // Nor after so many have shown the finding. Unlike time, this repeats exactly.
  bool calls = true;               // Also reduce the record, for a C program.
};

Reduction reduce(const Target& target, const Case& c, const Finding& finding, const ReductionOptions& options = {});
// Of a reduced case.
std::string nameFor(uint32_t rule, const TraitSet& trigger);
// With a comment that states the finding and its trigger.
std::string caseFileOf(const Reduction& reduction);

}  // namespace descry

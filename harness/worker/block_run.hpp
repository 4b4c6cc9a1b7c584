// Runs one block of cases to its end, whatever happens to the workers, and finds out who is to blame when one dies.
#pragma once

#include <atomic>
#include <cstdint>
#include <vector>

#include "worker/worker.hpp"

namespace descry {

// The workers of one thread.
struct Workers {
  Workers(const WorkerOptions& options, const std::atomic<bool>* cancel)
      : valid(options, cancel), invalid(options, cancel) {}

  void retire() {
    valid.retire();
    invalid.retire();
  }

  Worker valid;
  // Invalid calls can corrupt a driver when the layer misses them, so this one never gets a valid case.
  Worker invalid;
};

struct BlockResult {
  std::vector<CaseResult> cases;
  std::vector<Finding> incidents;  // One for each death that was a finding.
  uint32_t strayLosses = 0;        // Of the device, or of its queue, that did not come back.
  double seconds = 0;
};

// Of the losses that blame nobody. With more, a pass would prove little.
constexpr uint32_t kMostStrayLosses = 20;
constexpr const char* kKeepsBeingLost = "the device keeps being lost, for no cause that can be repeated";

constexpr const char* kUnconfirmed = "The run was interrupted before this was confirmed.";

// Whether the finding's rule has already given the case one that repeats it.
bool hasRepeatOf(const CaseResult& result, const Finding& finding);

// A crash is quick to confirm; a time-out takes two time-outs.
uint32_t costOf(const Finding& incident);

// Tells of a time-out as soon as there is one, since confirming it takes as long again. Later ones are cut short.
void announce(const Death& death, const Case& c, const Settings& settings, const WorkerOptions& options);

// Throws SetupError when a worker cannot start the driver, and Cancelled with the cases that have a result.
BlockResult runBlock(Workers& workers, const Settings& settings, std::vector<Case> cases, const RuleSet& rules);

}  // namespace descry

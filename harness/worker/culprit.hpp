// Finding the call that did the damage, when a crash does not come back alone. All of it runs without the layer.
#pragma once

#include <optional>

#include "worker/worker.hpp"

namespace descry {

// The earliest call of the task after which a fresh process crashes, as these calls and `aftermath` are repeated.
// The process has the options of `like`.
std::optional<Finding> findDamage(const Worker& like, Settings settings, const Task& task, const Program& aftermath);

struct Inquiry {
  bool repeats = false;  // The worker's history ends a fresh process too.
  std::optional<Finding> damage;
};

// `dead` ended in `victim`, whose rule makes the calls of `aftermath`.
Inquiry findCulprit(const Worker& dead, const Task& victim, const Program& aftermath, Company company);

}  // namespace descry

// The blocks of a run on one device.
#pragma once

#include <functional>
#include <vector>

#include "runner/run.hpp"

namespace descry {

struct Assignment {
  const RunOptions& options;
  const RunEvents& events;
  const std::vector<Block>& blocks;
  RuleSet rules;
  // Whether the run selects every case that would tell of an entry.
  std::function<bool(const Entry&)> judged;
};

void runDevice(const Assignment& assignment, Target& target, const Expectations& expectations, DeviceResults& results);

}  // namespace descry

// The blocks of a run on one device.
#pragma once

#include <functional>
#include <vector>

#include "run/run.hpp"

namespace descry {

struct Assignment {
  const RunOptions& options;
  const RunEvents& events;
  const Catalog& catalog;
  const std::vector<Block>& blocks;    // Of this shard.
  const std::vector<Block>& selected;  // Of all shards.
  RuleSet rules;
  // Whether the run selects every case that would tell of an entry.
  std::function<bool(const Entry&)> judged;
};

void runDevice(const Assignment& assignment, Target& target, Expectations expectations, DeviceResults& results);

}  // namespace descry

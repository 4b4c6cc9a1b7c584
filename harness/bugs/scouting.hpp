// Before a run, a sample of its cases shows which crashes are common, and what triggers them.
//
// The sample is of the whole selection and runs in one order, so every shard learns the same, with any number of jobs.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "bugs/lab.hpp"
#include "model/tables/catalog.hpp"

namespace descry {

struct Sampled {
  const Block* block = nullptr;
  uint32_t combination = 0;
  Case c;
};

struct Scouted {
  struct Seen {
    Sampled in;
    std::vector<Finding> findings;
  };

  std::vector<Lesson> lessons;
  // By case. The run may leave out their calls, or never come to them, and then reports them from here.
  std::map<std::string, Seen> seen;
};

// Empty for a selection so small that every crash in it is cheap.
std::vector<Sampled> sampleOf(const std::vector<Block>& blocks);

struct ScoutingEvents {
  ProgressReport progress;
  std::function<bool(const Finding&)> isEnough;  // To end the run.
};

// Throws SetupError and Cancelled, which leave in `scouted` what was seen until then.
void scout(const Target& target, const std::vector<Sampled>& sample, const RuleSet& rules,
           const Expectations& expectations, const ScoutingEvents& events, Scouted& scouted);

}  // namespace descry

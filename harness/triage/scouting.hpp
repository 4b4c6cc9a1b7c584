// Before a run, a sample of its cases shows which crashes are common, and what triggers them.
//
// The sample is of the whole selection and runs in one order, so every shard learns the same, with any number of jobs.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "catalog/catalog.hpp"
#include "triage/lab.hpp"

namespace descry {

struct Scouted {
  std::vector<Lesson> lessons;
  // By case. The run will leave out their calls, and reports them from here.
  std::map<std::string, std::vector<Finding>> deaths;
};

// Empty for a selection so small that every crash in it is cheap.
std::vector<Case> sampleOf(const std::vector<Block>& blocks);

// Throws SetupError and Cancelled.
Scouted scout(const Target& target, const std::vector<Case>& sample, const RuleSet& rules,
              const Expectations& expectations, const ProgressReport& progress);

}  // namespace descry

#pragma once

#include <string>
#include <vector>

#include "results/results.hpp"

namespace descry {

struct Part {
  std::string file;
  Results results;
};

// Sorts parts into runs: those that share a device belong together.
std::vector<std::vector<Part>> runsAmong(std::vector<Part> parts);

// The shards of one run, as that run, with its stale entries marked.
// Throws InputError, naming them, for shards that are missing, repeated or of another run.
Results merge(std::vector<Part> parts);

// The devices of several runs, as if one had tested them all.
Results sideBySide(std::vector<Results> runs);

// Adds the unexpected findings of a later run on the same device, as findings that were also seen.
void addNews(DeviceResults& into, DeviceResults later);

}  // namespace descry

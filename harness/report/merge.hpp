#pragma once

#include "report/results.hpp"

namespace descry {

struct Part {
  std::string file;
  Results results;
};

// The shards of one run, as that run. Stale entries are not yet marked.
// Throws InputError, naming them, for shards that are missing, repeated or of another run.
Results merge(std::vector<Part> parts);

}  // namespace descry

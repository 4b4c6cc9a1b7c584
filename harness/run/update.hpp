// --update-expectations.
#pragma once

#include <string>
#include <vector>

#include "run/run.hpp"

namespace descry {

struct BaselineUpdate {
  Results results;  // Of a run with the files as they now are.
  std::vector<std::string> changes;
  std::vector<std::string> problems;  // Why a file was not written.
};

// Runs until the files at `options.expectations` cover all that the drivers show and hold nothing stale, and then
// writes them. A second run checks them, since entries change which calls are left out. Throws InputError.
BaselineUpdate runAndUpdate(RunOptions options, const RunEvents& events);

}  // namespace descry

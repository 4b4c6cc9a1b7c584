// A whole run: every selected case on every chosen device.
#pragma once

#include <functional>

#include "catalog/catalog.hpp"
#include "report/results.hpp"
#include "runner/target.hpp"

namespace descry {

struct RunOptions {
  TargetOptions target;
  std::vector<std::string> files;  // None: the built-in tables.
  Selection selection;
  std::vector<std::string> rules;
  std::string expectations;  // A path, "none", or empty for the built-in ones.
  Strictness strictness;
  unsigned jobs = 0;  // 0: one for each core.
  bool thorough = false;
  bool failFast = false;
};

struct RunEvents {
  std::function<void(const DeviceInfo&, size_t done, size_t total)> progress = [](auto&&...) {};
  std::function<void(const DeviceResults&)> finished = [](auto&&...) {};
};

// Throws InputError before any driver is started.
Results run(const RunOptions& options, const RunEvents& events = {});

}  // namespace descry

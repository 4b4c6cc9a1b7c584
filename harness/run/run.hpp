// A whole run: every selected case on every chosen device.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "model/tables/catalog.hpp"
#include "results/expectations.hpp"
#include "results/results.hpp"
#include "worker/target.hpp"

namespace descry {

struct RunOptions {
  TargetOptions target;
  std::vector<std::string> files;  // None: the built-in tables.
  Selection selection;
  std::vector<std::string> rules;
  std::string expectations;                                      // A path, "none", or empty for the built-in ones.
  std::optional<std::vector<ExpectationFile>> expectationFiles;  // In place of those.
  Strictness strictness;
  unsigned jobs = 0;  // 0: as many as suit the machine and the device.
  bool thorough = false;
  bool failFast = false;
  bool experiments = true;  // Reduce new findings, and sort them into bugs by their triggers.
  bool auditsAll = false;   // Try every example, and read-back if it is recorded, whatever cases are selected.
  bool updates = false;     // Also reduce an example for each entry that only names a case.
  bool survey = false;      // Also measure each device's limits.
};

struct RunEvents {
  std::function<void(const DeviceInfo&)> started = [](auto&&...) {};
  // Of one stage of the work on a device. Never called by two threads at once.
  std::function<void(std::string_view stage, size_t done, size_t total)> progress = [](auto&&...) {};
  // What should not wait for the end, from any thread.
  std::function<void(const std::string& text)> news = [](auto&&...) {};
  // Gives the C program for a group's example, or nothing.
  std::function<std::string(const Finding&, const Target&)> reproducer = [](auto&&...) { return std::string(); };
  // While its device can still be used.
  std::function<void(Bug&, const Target&)> newBug = [](auto&&...) {};
  std::function<void(const DeviceResults&)> finished = [](auto&&...) {};
};

// The shell command that shows a finding again.
std::string rerunCommand(const RunOptions& options, const Target& target, const std::string& caseName,
                         const Finding& finding);

// Throws InputError before any driver is started.
Results run(const RunOptions& options, const RunEvents& events = {});

// Runs no more of the built-in tables than it takes to tell which of the user's entries are stale.
Results auditExpectations(const RunOptions& given);

// --update-expectations.
struct BaselineUpdate {
  Results results;  // Of a run with the files as they now are.
  std::vector<std::string> changes;
  std::vector<std::string> problems;  // Why a file was not written.
};

// Runs until the files at `options.expectations` cover all that the drivers show and hold nothing stale, and then
// writes them. A second run checks them, since entries change which calls are left out. Throws InputError.
BaselineUpdate runAndUpdate(RunOptions options, const RunEvents& events);

}  // namespace descry

// Finding the devices of each driver, and making sure that they can be tested.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "worker/block_run.hpp"
#include "worker/machine.hpp"

namespace descry {

// Which devices to use, and how to watch over them.
struct TargetOptions {
  std::vector<DriverChoice> drivers;  // None: what the environment names, or else what the loader finds.
  DriverChoice shared;                // The environment and the launcher for every driver.
  std::string device;
  std::string layerPath;
  bool layer = true;
  double timeout = thisMachine().timeout();
  uint64_t memoryBudget = thisMachine().memoryBudget();
  bool inProcess = false;
  bool keepCore = false;
  bool noShaders = false;  // The user says that the devices run none.
};

// A device that has been started in `workers`.
struct Target {
  const DriverChoice& driver;
  const DeviceInfo& info;
  Settings settings;
  Capabilities capabilities;
  Workers& workers;
  std::atomic<bool>& cancel;
  bool onlyDevice;         // Of its driver.
  bool noShaders;          // The user says that it runs none.
  bool unguarded = false;  // Its workers have no room for the guarded heap.
};

// For a job that only sets things up. Throws SetupError for whatever goes wrong in it.
Reply ask(Worker& worker, const Job& job);

// Visits each chosen device in turn. Returns the drivers and devices that could not be started.
std::vector<Untestable> forEachTarget(const TargetOptions& options, const std::function<void(Target&)>& visit);

// How many devices that would visit.
size_t countTargets(const TargetOptions& options);

// The arguments that choose this driver, or this target, again in any shell.
std::vector<std::string> argumentsFor(const DriverChoice& driver);
std::vector<std::string> argumentsFor(const Target& target, const TargetOptions& options);

// Sets at most one of `noShaders`, `idleDispatch` and `fatalDispatch` in `settings`. A device is excused from running
// shaders if it is pretended, if it has no queue for them, or if the user says so. Throws SetupError and Cancelled.
void tryShaders(const Target& target, Settings& settings);

// Empty when read-back can run.
std::string whyNoReadBack(const Settings& settings);

}  // namespace descry

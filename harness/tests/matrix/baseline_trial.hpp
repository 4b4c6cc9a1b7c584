// Measures generated baselines: a driver with some planted faults gets one, and then the driver changes.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "worker/environment.hpp"

namespace descry {

struct BaselinePlan {
  uint64_t firstSeed = 1;
  uint64_t seeds = 0;   // Each chooses one driver.
  uint64_t added = 10;  // How many other faults are tried on each, one at a time.
  // If it has a manifest, the faults are those of this wrapper, and the real driver's bugs are in the baseline too.
  DriverChoice wrapper;
};

// Prints each miss, and the score. Returns whether there was no miss.
bool measureBaselines(const BaselinePlan& plan);

}  // namespace descry

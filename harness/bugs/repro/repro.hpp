// A finding as a C program, printed from its record.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "worker/target.hpp"

namespace descry {

// Where a finding was made.
struct Origin {
  DeviceInfo device;
  Capabilities capabilities;
  DriverChoice driver;
  uint64_t memoryBudget = Settings().memoryBudget;
};

inline Origin originOf(const Target& target) {
  return {target.info, target.capabilities, target.driver, target.settings.memoryBudget};
}

// One C99 file that needs only -lvulkan, makes the finding's calls and evaluates its check. It exits 0 when that holds,
// 77 when the device lacks what it needs, and otherwise with 1 or by a signal. Nothing for a finding with no program.
std::optional<std::string> reproducerFor(const Finding& finding, const Origin& origin);

}  // namespace descry

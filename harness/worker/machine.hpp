// Defaults that fit the machine, which may be a small board or an emulator.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "rules/probe/settings.hpp"

namespace descry {

// For a machine that is neither small nor slow.
inline constexpr double kUsualTimeout = 10;

struct Machine {
  unsigned cores = 1;
  uint64_t memory = 0;  // What one process could have.
  double slowness = 1;  // How many times longer than a desktop it takes to compute.
  bool testsGpu = false;

  unsigned jobs() const;
  uint64_t memoryBudget() const;
  double timeout() const;
  // Tells which of these values differ from the usual ones on this machine's account.
  std::optional<std::string> notice(unsigned jobsInUse, uint64_t budgetInUse, double timeoutInUse) const;
};

const Machine& thisMachine();

}  // namespace descry

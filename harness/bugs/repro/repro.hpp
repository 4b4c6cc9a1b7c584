// A finding as a C program, printed from its record.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "worker/child.hpp"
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

// Building a reproducer, and running it.
constexpr int kReproducerDeclines = 77;

// With $CC, or else cc.
ChildResult compileReproducer(const std::filesystem::path& source, const std::filesystem::path& program,
                              const std::vector<std::string>& options = {});
// Whether a reproducer that has ended so failed for the reason that the finding states, and not for another.
bool failedAsStated(const ChildResult& ran, const Finding& finding);
// Compiles a finding's source to `program`, runs it on the target, and says in a few words what came of it.
std::string tryReproducer(const std::filesystem::path& source, const std::filesystem::path& program,
                          const Finding& finding, const Target& target);

}  // namespace descry

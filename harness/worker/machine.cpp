#include "worker/machine.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <ctime>
#include <optional>
#include <string>
#include <vector>

#include "base/text.hpp"
#include "os/machine.hpp"

namespace descry {
namespace {

constexpr uint64_t kGibibyte = uint64_t{1} << 30;

// It counts this thread's own time, so that a busy machine is not taken for a slow one.
double secondsOfWork() {
  const double start = os::threadSeconds();
  // Calls and branches, as in a driver, in code that does not depend on how this program was built.
  char text[32];
  for (unsigned i = 0; i < 4000; ++i) std::snprintf(text, sizeof text, "%u %x", i, i);
  return os::threadSeconds() - start;
}

Machine measureMachine() {
  constexpr double kDesktopSeconds = 0.0005;
  constexpr uint64_t kAddressable = sizeof(void*) == 8 ? UINT64_MAX : 2 * kGibibyte;
  return {.cores = os::coreCount(),
          .memory = std::min(os::physicalMemory(), kAddressable),
          .slowness = std::min({secondsOfWork(), secondsOfWork(), secondsOfWork()}) / kDesktopSeconds};
}

}  // namespace

// A board has a little less than its label says, so its memory is rounded to the nearest GiB.
unsigned Machine::jobs() const {
  // More would only queue for the GPU, and take its memory.
  constexpr unsigned kMostOnAGpu = 4;
  const unsigned most = testsGpu ? std::min(cores, kMostOnAGpu) : cores;
  return static_cast<unsigned>(std::clamp<uint64_t>((memory + kGibibyte / 2) / kGibibyte, 1, most));
}

uint64_t Machine::memoryBudget() const {
  constexpr uint64_t kStep = uint64_t{128} << 20;
  return std::clamp(memory / 2 / kStep * kStep, kStep, kUsualMemoryBudget);
}

// In few steps, so that a machine seldom gets another value in its next run.
double Machine::timeout() const {
  constexpr double kTolerated = 4;
  if (slowness <= kTolerated) return kUsualTimeout;
  return kUsualTimeout * std::bit_ceil(static_cast<unsigned>(std::ceil(std::min(slowness, 64.0))));
}

std::optional<std::string> Machine::notice(unsigned jobsInUse, uint64_t budgetInUse, double timeoutInUse) const {
  std::vector<std::string> changes;
  if (jobsInUse == jobs() && jobs() != cores) changes.push_back(sprint("--jobs {}", jobs()));
  if (budgetInUse == memoryBudget() && budgetInUse != kUsualMemoryBudget)
    changes.push_back(sprint("--memory {}M", budgetInUse >> 20));
  if (timeoutInUse == timeout() && timeoutInUse != kUsualTimeout)
    changes.push_back(sprint("--timeout {:g}", timeoutInUse));
  if (changes.empty()) return std::nullopt;
  return sprint("to fit this machine's {}memory and speed, the run used {}", testsGpu ? "GPU, " : "",
                join(changes, " "));
}

const Machine& thisMachine() {
  static const Machine machine = measureMachine();
  return machine;
}

}  // namespace descry

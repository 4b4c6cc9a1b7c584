#include "runner/own_time.hpp"

#include <algorithm>
#include <ctime>
#include <filesystem>
#include <fstream>
#include <optional>
#include <string>
#include <system_error>
#include <utility>

#include "base/text.hpp"

namespace descry {
namespace {

std::optional<double> secondsComputedBy(pid_t process) {
  clockid_t clock{};
  timespec time{};
  if (clock_getcpuclockid(process, &clock) != 0 || clock_gettime(clock, &time) != 0) return std::nullopt;
  return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_nsec) / 1e9;
}

bool wantsACore(pid_t process) {
  std::error_code gone;
  for (std::filesystem::directory_iterator task(sprint("/proc/{}/task", process), gone), end; !gone && task != end;
       task.increment(gone)) {
    std::string line;
    std::getline(std::ifstream(task->path() / "stat"), line);
    // The state follows the thread's name, which is in brackets.
    if (line.compare(line.rfind(')') + 1, 2, " R") == 0) return true;
  }
  return false;
}

}  // namespace

double OwnTime::advance(pid_t process, double elapsed) {
  const std::optional<double> before = std::exchange(computed_, secondsComputedBy(process));
  if (!computed_ || !wantsACore(process)) return elapsed;
  return std::min(elapsed, *computed_ - before.value_or(*computed_));
}

}  // namespace descry

#include "runner/posix.hpp"

#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string>
#include <vector>

#include "base/errors.hpp"
#include "base/text.hpp"
#include "runner/channel.hpp"

namespace descry {

void failSystemCall(int error) { throw SetupError(sprint("cannot start a worker process: {}", std::strerror(error))); }

std::vector<std::string> environmentWith(const Variables& variables) {
  std::vector<std::string> settings;
  for (char** setting = environ; *setting; ++setting)
    if (!variables.contains(std::string(*setting, std::strcspn(*setting, "=")))) settings.emplace_back(*setting);
  for (const auto& [name, value] : variables) settings.push_back(sprint("{}={}", name, value));
  return settings;
}

std::vector<char*> pointersTo(std::vector<std::string>& strings) {
  std::vector<char*> pointers;
  pointers.reserve(strings.size() + 1);
  for (std::string& string : strings) pointers.push_back(string.data());
  pointers.push_back(nullptr);
  return pointers;
}

bool hasEnded(pid_t child) {
  siginfo_t info{};
  return waitid(P_PID, static_cast<id_t>(child), &info, WEXITED | WNOHANG | WNOWAIT) != 0 || info.si_pid != 0;
}

int collect(pid_t child) {
  kill(-child, SIGKILL);
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  return status;
}

bool readInto(std::string& tail, int descriptor, size_t kept) {
  char buffer[16384];
  ssize_t size = 0;
  for (int round = 0; round < 8 && (size = read(descriptor, buffer, sizeof buffer)) > 0; ++round)
    tail.append(buffer, static_cast<size_t>(size));
  if (tail.size() > 2 * kept) tail.erase(0, tail.size() - kept);
  return size != 0;
}

Descriptor::Descriptor(int number) {
  if (number < 0) failSystemCall(errno);
  number_ = fcntl(number, F_DUPFD_CLOEXEC, kBacktraceFile + 1);
  const int error = errno;
  close(number);
  if (number_ < 0) failSystemCall(error);
}

Descriptor::~Descriptor() {
  if (number_ >= 0) close(number_);
}

}  // namespace descry

#include "runner/child.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstddef>
#include <cstring>
#include <functional>
#include <string>
#include <vector>

#include "base/errors.hpp"
#include "base/stopwatch.hpp"
#include "base/text.hpp"
#include "runner/posix.hpp"

namespace descry {
namespace {

constexpr size_t kChildTailBytes = 16384;

// Between fork and exec, so it may not allocate.
[[noreturn]] void become(char** arguments, char** environment, int output, pid_t parent) {
  setpgid(0, 0);
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  const rlimit noCore{};
  setrlimit(RLIMIT_CORE, &noCore);
  dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
  dup2(output, STDOUT_FILENO);
  dup2(output, STDERR_FILENO);
  if (getppid() == parent) execvpe(arguments[0], arguments, environment);
  _exit(127);
}

}  // namespace

ChildResult runChild(const std::vector<std::string>& words, const Variables& variables, double seconds,
                     const std::function<bool()>& keepGoing) {
  const auto failure = [&] { return SetupError(sprint("cannot start {}: {}", words[0], std::strerror(errno))); };
  std::vector<std::string> arguments = words;
  std::vector<std::string> environment = environmentWith(variables);
  std::vector<char*> argumentPointers = pointersTo(arguments);
  std::vector<char*> environmentPointers = pointersTo(environment);
  int pipes[2];
  if (pipe2(pipes, O_CLOEXEC) != 0) throw failure();
  const Descriptor output(pipes[0]);
  // Kept open, so that the poll below waits even when the child has closed its streams.
  const Descriptor theirOutput(pipes[1]);
  fcntl(output, F_SETFL, O_NONBLOCK);
  const pid_t parent = getpid();
  const pid_t id = fork();
  if (id < 0) throw failure();
  if (id == 0) become(argumentPointers.data(), environmentPointers.data(), theirOutput, parent);
  setpgid(id, id);

  ChildResult result;
  const Stopwatch stopwatch;
  bool stopped = false;
  while (!stopped && !hasEnded(id)) {
    pollfd waiting{output, POLLIN};
    if (poll(&waiting, 1, kPollMilliseconds) > 0) readInto(result.output, output, kChildTailBytes);
    stopped = stopwatch.seconds() > seconds || (keepGoing && !keepGoing());
  }
  const int status = collect(id);
  readInto(result.output, output, kChildTailBytes);
  using enum ChildResult::Ending;
  result.ending = WIFEXITED(status) ? Exited : stopped ? Stopped : Signalled;
  result.status = WIFEXITED(status) ? WEXITSTATUS(status) : WTERMSIG(status);
  return result;
}

}  // namespace descry

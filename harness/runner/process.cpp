#include "runner/process.hpp"

#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <exception>
#include <fstream>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/errors.hpp"
#include "base/stopwatch.hpp"
#include "base/text.hpp"
#include "runner/interrupts.hpp"
#include "runner/launcher.hpp"
#include "runner/own_program.hpp"
#include "runner/own_time.hpp"
#include "runner/wire.hpp"

namespace descry {
namespace {

// Starting a driver or compiling a shader may be slow on a busy machine, and is not what is being tested.
constexpr double kLeastSetupSeconds = 30;
constexpr size_t kTailBytes = 32768;
constexpr size_t kShownBytes = 6000;

Descriptor memoryFile(const char* name) { return Descriptor(memfd_create(name, MFD_CLOEXEC)); }

std::string nameOfSignal(int number) {
#define NAMED(name) \
  std::pair { name, #name }
  for (const auto& [value, name] : {NAMED(SIGSEGV), NAMED(SIGABRT), NAMED(SIGBUS), NAMED(SIGILL), NAMED(SIGFPE),
                                    NAMED(SIGTRAP), NAMED(SIGSYS), NAMED(SIGKILL)})
    if (value == number) return name;
#undef NAMED
  return sprint("signal {}", number);
}

// A sanitizer's report says most at its start, and anything else at its end.
std::string excerptOf(const std::string& output) {
  const size_t report = output.find("ERROR: AddressSanitizer");
  if (report != std::string::npos) return output.substr(report, kShownBytes);
  std::vector<std::string_view> lines =
      split(trim(std::string_view(output).substr(output.rfind(kStartUpIsOver) + 1)), '\n');
  // Earlier reports of UBSan's did not count.
  if (!lines.empty() && lines.back().find(": runtime error: ") != std::string_view::npos)
    return std::string(lines.back());
  constexpr size_t kLines = 12;
  if (lines.size() > kLines) lines.erase(lines.begin(), lines.end() - kLines);
  const std::string tail = join({lines.begin(), lines.end()}, "\n");
  return tail.substr(tail.size() - std::min(tail.size(), kShownBytes));
}

}  // namespace

Process::Process(const WorkerOptions& options)
    : options_(options),
      jobFile_(memoryFile("job")),
      resultFile_(memoryFile("results")),
      statusFile_(memoryFile("status")),
      traceFile_(memoryFile("trace")),
      backtraceFile_(memoryFile("backtrace")) {
  int sockets[2];
  int pipes[2];
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, sockets) != 0 || pipe2(pipes, O_CLOEXEC) != 0 ||
      ftruncate(statusFile_, sizeof(WorkerStatus)) != 0)
    failSystemCall(errno);
  socket_ = Descriptor(sockets[0]);
  output_ = Descriptor(pipes[0]);
  const Descriptor theirSocket(sockets[1]);
  const Descriptor theirOutput(pipes[1]);
  fcntl(output_, F_SETFL, O_NONBLOCK);

  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  const std::pair<int, int> handed[] = {{theirOutput, STDOUT_FILENO}, {theirOutput, STDERR_FILENO},
                                        {theirSocket, kSignalSocket}, {jobFile_, kJobFile},
                                        {resultFile_, kResultFile},   {statusFile_, kStatusFile},
                                        {traceFile_, kTraceFile},     {backtraceFile_, kBacktraceFile}};
  for (const auto& [ours, theirs] : handed) posix_spawn_file_actions_adddup2(&files, ours, theirs);
  // Its own group: Ctrl-C must not look like a crash, and whatever the driver starts is killed with it.
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);

  std::vector<std::string> arguments = launched(options.launcher, {programPath(), std::string(kWorkerArgument)});
  if (options.keepCore) arguments.emplace_back(kKeepCoreArgument);
  std::vector<std::string> environment = environmentWith(options.variables);
  // Through /proc, which still works when the program is rebuilt during a run.
  const std::string program = options.launcher.empty() ? "/proc/self/exe" : arguments[0];
  const int error = posix_spawnp(&id_, program.c_str(), &files, &attributes, pointersTo(arguments).data(),
                                 pointersTo(environment).data());
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&files);
  if (error != 0) throw SetupError(sprint("cannot start {}: {}", arguments[0], std::strerror(error)));
  status_ = mapStatus(statusFile_);
}

Process::~Process() {
  shutdown(socket_, SHUT_WR);
  if (id_ != 0 && !busy_) awaitOrderlyExit();
  if (id_ != 0) reap(0);
  munmap(status_, sizeof(WorkerStatus));
}

// The worker may have its id from another namespace, or from a stray write, so only one in our group is believed.
pid_t Process::workerId() const {
  const pid_t claimed = status_->process;
  return claimed > 0 && getpgid(claimed) == id_ ? claimed : id_;
}

uint64_t Process::residentBytes() const {
  std::ifstream file(sprint("/proc/{}/statm", workerId()));
  uint64_t pages = 0;
  file >> pages >> pages;
  return pages * static_cast<uint64_t>(sysconf(_SC_PAGESIZE));
}

void Process::readOutput() {
  if (!readInto(tail_, output_, kTailBytes)) output_ = {};
}

double Process::wholePatience() const {
  return status_->underTest ? options_.timeout : std::max(options_.timeout, kLeastSetupSeconds);
}

Process::Ending Process::watch(const Job& job, const std::atomic<bool>* cancel) {
  uint64_t heartbeat = 0;
  double silent = 0;
  std::string call;  // That has been silent for so long.
  OwnTime time;
  const auto noteReturn = [&] {
    if (silent > 0) options_.precedents->noteReturn(call, std::exchange(silent, 0));
    time = {};
  };
  for (Stopwatch sinceChecked;;) {
    if (isInterrupted() || (cancel && *cancel)) return Ending::Cancelled;
    pollfd waiting[] = {{socket_, POLLIN}, {output_, POLLIN}};
    poll(waiting, 2, kPollMilliseconds);
    if (waiting[1].revents != 0) readOutput();
    if (char signal = 0; waiting[0].revents != 0) {
      if (read(socket_, &signal, 1) != 1) return Ending::Exited;
      noteReturn();
      return Ending::Replied;
    }

    const double elapsed = sinceChecked.seconds();
    if (elapsed * 1000 < kPollMilliseconds) continue;
    sinceChecked = {};
    if (residentBytes() > job.settings.memoryBudget) return Ending::Memory;
    if (const uint64_t latest = status_->heartbeat; std::exchange(heartbeat, latest) != latest) {
      noteReturn();
      continue;
    }
    // A long gap means that this process was suspended, which is not the driver's doing.
    silent += time.advance(workerId(), std::min(elapsed, 0.25));
    call = textIn(status_->call);
    patience_ = wholePatience();
    if (!job.patient && status_->insideCall)
      patience_ = options_.precedents->patienceFor(call, status_->large, patience_);
    if (silent > patience_) return Ending::Timeout;
  }
}

bool Process::awaitExit(double seconds) {
  for (const Stopwatch waited; waited.seconds() < seconds && !hasEnded(id_); usleep(1000)) readOutput();
  return hasEnded(id_);
}

// A driver whose memory is damaged may well hang on its way out, in one worker after another.
void Process::awaitOrderlyExit() {
  constexpr double kSeconds = 2;
  constexpr const char* kExit = "exit";
  Precedents& precedents = *options_.precedents;
  const Stopwatch waited;
  if (awaitExit(precedents.patienceFor(kExit, false, kSeconds)))
    precedents.noteReturn(kExit, waited.seconds());
  else
    precedents.noteTimeout(kExit, false);
}

int Process::reap(double graceSeconds) {
  awaitExit(graceSeconds);
  const int status = collect(std::exchange(id_, 0));
  readOutput();
  return status;
}

Death Process::deathBy(Ending ending) {
  const bool hasty = ending == Ending::Timeout && patience_ < wholePatience();
  // SIGQUIT makes the worker write where it is.
  if (ending != Ending::Exited) kill(workerId(), SIGQUIT);
  const int status = reap(ending == Ending::Memory ? 0.05 : options_.keepCore ? 60 : 3);
  Death death{.rule = std::min(status_->rule, static_cast<uint32_t>(allRules().size() - 1)),
              .call = textIn(status_->call),
              .insideCall = status_->insideCall,
              .large = status_->large,
              .hasty = hasty,
              .patience = patience_,
              .heap = status_->heap,
              .invalid = status_->invalid,
              .key = status_->insideCall ? status_->key : 0,
              .output = excerptOf(tail_),
              .backtrace = contentsOf(backtraceFile_)};
  if (ending == Ending::Exited) {
    const int signal = status_->signal != 0 ? status_->signal : WIFSIGNALED(status) ? WTERMSIG(status) : 0;
    const std::string report = textIn(status_->report);
    death.symptom = status_->lost     ? kDeviceLost
                    : !report.empty() ? report
                    : signal != 0     ? nameOfSignal(signal)
                                      : sprint("exit {}", WEXITSTATUS(status));
    // Only the kernel's out-of-memory killer has a reason to send this.
    if (signal == SIGKILL && status_->large) death.outcome = Outcome::Memory;
  } else {
    death.outcome = ending == Ending::Timeout ? Outcome::Timeout : Outcome::Memory;
  }
  if (death.outcome != Outcome::Crash) {
    death.symptom = nameOf(death.outcome);
    death.excused = death.outcome == Outcome::Memory ? status_->large : status_->slow;
  }
  return death;
}

void Process::readResults(JobResult& result, bool replied) const {
  const std::string bytes = contentsOf(resultFile_);
  std::string_view stream = bytes;
  try {
    while (const std::optional<std::string_view> message = takeMessage(stream)) {
      if (stream.empty() && replied)
        result.reply = fromBytes<Reply>(*message);
      else
        result.cases.push_back(fromBytes<CaseResult>(*message));
    }
    const std::string traced = contentsOf(traceFile_);
    Trace& trace = result.death ? result.death->trace : result.trace;
    for (stream = traced; const std::optional<std::string_view> message = takeMessage(stream);)
      trace.add(fromBytes<Traced>(*message));
  } catch (const std::exception&) {
    if (replied) throw SetupError("a worker's results are corrupt; the driver may have overwritten its memory");
  }
}

// No driver can be judged by what it does once it is refused memory or a thread.
void Process::requireRoom(const JobResult& result) const {
  const auto hasFailedCall = [](const CaseResult& c) {
    return std::ranges::any_of(c.findings,
                               [](const Finding& f) { return f.symptom == kOutOfMemory || f.symptom == kCallFailed; });
  };
  const bool troubled = (result.death && !result.death->large) || !result.reply.error.empty() ||
                        std::ranges::any_of(result.cases, hasFailedCall);
  if (status_->cramped && troubled)
    throw ResourceError(sprint("a worker is out of address space; raise the limit of 'ulimit -v'{}",
                               result.reply.error.empty() ? "" : ". It says: " + result.reply.error));
}

JobResult Process::run(const Job& job, std::string_view bytes, const std::atomic<bool>* cancel) {
  makeEmpty(jobFile_);
  makeEmpty(resultFile_);
  makeEmpty(traceFile_);
  if (!sendMessage(jobFile_, bytes)) failSystemCall(errno);
  busy_ = true;
  send(socket_, "!", 1, MSG_NOSIGNAL);
  const Ending ending = watch(job, cancel);

  JobResult result;
  if (ending == Ending::Cancelled) {
    reap(0);
    readResults(result, false);
    result.cases.resize(std::min(result.cases.size(), job.tasks.size()));
    throw Cancelled{std::move(result.cases)};
  }
  busy_ = false;
  if (ending != Ending::Replied) result.death = deathBy(ending);
  tail_.clear();
  readResults(result, !result.death);
  requireRoom(result);
  return result;
}

}  // namespace descry

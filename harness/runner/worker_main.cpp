// The inside of a worker process.
#include <execinfo.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_set>

#include "rules/session.hpp"
#include "runner/channel.hpp"
#include "runner/wire.hpp"

namespace descry {
namespace {

WorkerStatus& ownStatus() {
  static WorkerStatus& status = *mapStatus(kStatusFile);
  return status;
}

class StatusMonitor final : public Monitor {
 public:
  // Nothing is torn down, since that too may hang or crash on a lost device.
  void lost(const char*) override {
    status_.lost = status_.insideCall = true;
    _exit(1);
  }

  void beginJob(bool trace) {
    trace_ = trace;
    keysSeen_.clear();
  }

  void enter(const char* call) override {
    if (call != lastCall_) {
      std::strncpy(status_.call, call, sizeof status_.call - 1);
      lastCall_ = call;
    }
    status_.insideCall = true;
    status_.underTest.store(call == operationCall_ || std::strcmp(call, operationCall_) == 0,
                            std::memory_order_relaxed);
    beat();
  }

  void leave() override {
    status_.insideCall = false;
    status_.key = 0;
    status_.underTest.store(false, std::memory_order_relaxed);
  }

  void beginRule(uint32_t rule) override {
    status_.rule = rule;
    status_.large = status_.slow = false;
    if (trace_) makeEmpty(kTraceFile);
    beat();
  }

  bool wantsKeys() const override { return trace_; }

  void beginOperation(const Operation& operation, const Subject& subject, const Capabilities& device) override {
    operationCall_ = subject.call;
    status_.large = subject.large;
    status_.slow = subject.slow;
    status_.key = subject.key;
    if (!trace_) return;
    // A call that came back once does not end a worker by itself.
    if (!keysSeen_.insert(subject.key).second) status_.key = 0;
    sendMessage(kTraceFile, toBytes(Traced{operation, subject.toCase(), device.limits[Limit::maxPerSetDescriptors]}));
  }

 private:
  void beat() { status_.heartbeat.store(++beats_, std::memory_order_relaxed); }

  WorkerStatus& status_ = ownStatus();
  const char* lastCall_ = nullptr;
  const char* operationCall_ = "";
  uint64_t beats_ = 0;
  bool trace_ = false;
  std::unordered_set<uint64_t> keysSeen_;
};

template <bool KeepCore>
void onFatalSignal(int number) {
  ownStatus().signal = number;
  // A corrupt heap can lock up the unwinder.
  alarm(2);
  void* frames[48];
  const int count = backtrace(frames, std::size(frames));
  // The first two frames are this handler and the kernel's trampoline.
  if (count > 2) backtrace_symbols_fd(frames + 2, count - 2, kBacktraceFile);
  // A core pattern that pipes to a program ignores the size limit.
  if (!KeepCore) prctl(PR_SET_DUMPABLE, 0);
  raise(number);
}

void prepareForCrashes(bool keepCore) {
  rlimit core{};
  getrlimit(RLIMIT_CORE, &core);
  core.rlim_cur = keepCore ? core.rlim_max : 0;
  setrlimit(RLIMIT_CORE, &core);

  // Loads the unwinder now, which a signal handler could not.
  void* frame = nullptr;
  backtrace(&frame, 1);
  static char room[1 << 17];
  const stack_t stack{.ss_sp = room, .ss_size = sizeof room};
  sigaltstack(&stack, nullptr);
  for (const int number : {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGABRT, SIGTRAP, SIGSYS, SIGQUIT}) {
    struct sigaction action{};
    // A sanitizer's handler says more than this one.
    if (sigaction(number, nullptr, &action) != 0 || (action.sa_handler != SIG_DFL && action.sa_handler != SIG_IGN))
      continue;
    action.sa_handler = keepCore ? onFatalSignal<true> : onFatalSignal<false>;
    action.sa_flags = static_cast<int>(SA_ONSTACK | SA_RESETHAND | SA_NODEFER);
    sigaction(number, &action, nullptr);
  }
}

}  // namespace

void serveIfWorker(int argc, char** argv) {
  if (argc < 2 || argv[1] != kWorkerArgument) return;
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  ownStatus().process = getpid();
  prepareForCrashes(argc > 2 && argv[2] == kKeepCoreArgument);
  std::setvbuf(stdout, nullptr, _IONBF, 0);
  StatusMonitor monitor;
  std::optional<Session> session;
  for (char signal = 0; read(kSignalSocket, &signal, 1) == 1;) {
    const std::string bytes = contentsOf(kJobFile);
    std::string_view stream = bytes;
    const auto job = fromBytes<Job>(takeMessage(stream).value());
    if (!session) session.emplace(job.settings, monitor);
    monitor.beginJob(job.trace);
    const Reply reply = perform(*session, job, [](CaseResult&& result) { sendMessage(kResultFile, toBytes(result)); });
    if (!sendMessage(kResultFile, toBytes(reply)) || write(kSignalSocket, &signal, 1) != 1) break;
  }
  // An orderly exit lets an instrumented driver write its coverage.
  session.reset();
  std::exit(0);
}

}  // namespace descry

// The inside of a worker process.
#include <malloc.h>
#include <sys/prctl.h>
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
#include <utility>

#include "rules/session.hpp"
#include "runner/channel.hpp"
#include "runner/guarded_heap.hpp"
#include "runner/guarding_monitor.hpp"
#include "runner/last_words.hpp"
#include "runner/wire.hpp"

namespace descry {
namespace {

WorkerStatus& ownStatus() {
  static WorkerStatus& status = *mapStatus(kStatusFile);
  return status;
}

class StatusMonitor final : public GuardingMonitor {
 public:
  // Nothing is torn down, since that too may hang or crash on a lost device.
  void lost(const char*) override {
    status_.lost = status_.insideCall = true;
    _exit(1);
  }

  void beginJob(const Job& job) {
    trace_ = job.trace;
    heap::setStrict(job.strict);
    keysSeen_.clear();
  }

  void enter(const char* call) override {
    if (call != lastCall_) {
      std::strncpy(status_.call, call, sizeof status_.call - 1);
      lastCall_ = call;
    }
    status_.insideCall = true;
    ++status_.calls;
    beat();
    status_.underTest.store(guard(call), std::memory_order_relaxed);
  }

  void leave() override {
    GuardingMonitor::leave();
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
    GuardingMonitor::beginOperation(operation, subject, device);
    status_.large = subject.large;
    status_.slow = subject.slow;
    status_.invalid |= subject.invalid;
    status_.key = subject.key;
    if (!trace_) return;
    // A call that came back once does not end a worker by itself.
    if (!keysSeen_.insert(subject.key).second) status_.key = 0;
    sendMessage(kTraceFile, toBytes(Traced{operation, subject.toCase(), device.limits[Limit::maxPerSetDescriptors],
                                           subject.derived}));
  }

 private:
  void startedUp() override { std::fputc(kStartUpIsOver, stderr); }
  void beat() { status_.heartbeat.store(++beats_, std::memory_order_relaxed); }

  WorkerStatus& status_ = ownStatus();
  const char* lastCall_ = nullptr;
  uint64_t beats_ = 0;
  bool trace_ = false;
  std::unordered_set<uint64_t> keysSeen_;
};

}  // namespace

void serveIfWorker(int argc, char** argv) {
  if (argc < 2 || argv[1] != kWorkerArgument) return;
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  ownStatus().process = getpid();
  prepareForCrashes(ownStatus(), argc > 2 && argv[2] == kKeepCoreArgument);
  // Giving freed memory back to the kernel, only to fault it in again, would take a tenth of a run.
  mallopt(M_TRIM_THRESHOLD, 32 << 20);
  mallopt(M_MMAP_THRESHOLD, 16 << 20);
  std::setvbuf(stdout, nullptr, _IONBF, 0);
  StatusMonitor monitor;
  std::optional<Session> session;
  for (char signal = 0; read(kSignalSocket, &signal, 1) == 1;) {
    const std::string bytes = contentsOf(kJobFile);
    std::string_view stream = bytes;
    const auto job = fromBytes<Job>(takeMessage(stream).value());
    if (!session) session.emplace(job.settings, monitor);
    monitor.beginJob(job);
    Reply reply = perform(*session, job, [](CaseResult&& result) { sendMessage(kResultFile, toBytes(result)); });
    reply.unguarded = heap::foundNoRoom();
    noteIfCramped();
    ownStatus().lowOnGuards = heap::isHalfFull();
    if (!sendMessage(kResultFile, toBytes(reply)) || write(kSignalSocket, &signal, 1) != 1) break;
  }
  // An orderly exit lets an instrumented driver write its coverage.
  session.reset();
  std::exit(0);
}

}  // namespace descry

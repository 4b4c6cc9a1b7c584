// Where every program starts, and the inside of a worker process.
#include <atomic>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <exception>
#include <new>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_set>

#include "base/errors.hpp"
#include "base/text.hpp"
#include "os/crashes.hpp"
#include "os/guarded_heap.hpp"
#include "os/machine.hpp"
#include "os/process.hpp"
#include "rules/probe/session.hpp"
#include "worker/channel.hpp"
#include "worker/guarding_monitor.hpp"

namespace descry {
namespace {

class StatusMonitor final : public GuardingMonitor {
 public:
  StatusMonitor(WorkerStatus& status, const os::File& traceFile) : status_(status), traceFile_(traceFile) {}

  // Nothing is torn down, since that too may hang or crash on a lost device.
  void lost(const char*) override {
    status_.lost = status_.insideCall = true;
    std::_Exit(1);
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
    if (trace_) traceFile_.resize(0);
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
    sendMessage(traceFile_, toBytes(Traced{operation, subject.toCase(), device.limits[Limit::maxPerSetDescriptors],
                                           subject.derived}));
  }

 private:
  void startedUp() override { std::fputc(kStartUpIsOver, stderr); }
  void beat() { status_.heartbeat.store(++beats_, std::memory_order_relaxed); }

  WorkerStatus& status_;
  const os::File& traceFile_;
  const char* lastCall_ = nullptr;
  uint64_t beats_ = 0;
  bool trace_ = false;
  std::unordered_set<uint64_t> keysSeen_;
};

// If the program was started as a worker, serves jobs and never returns.
void serveIfWorker(int argc, char** argv) {
  if (argc < 2 || argv[1] != kWorkerArgument) return;
  // These last until the very end, for the handlers that run then.
  static const os::Parent& parent = *new os::Parent(kSharedFiles);
  static const auto& shared = *new auto(parent.files[kStatusFile].map(sizeof(WorkerStatus)));
  WorkerStatus& status = *static_cast<WorkerStatus*>(shared.get());
  status.process = os::Parent::ownId();
  os::prepareForCrashes(status.lastWords, argc > 2 && argv[2] == kKeepCoreArgument);
  os::keepFreedMemory();
  std::setvbuf(stdout, nullptr, _IONBF, 0);
  StatusMonitor monitor(status, parent.files[kTraceFile]);
  std::optional<Session> session;
  while (parent.awaitRing()) {
    const std::string bytes = parent.files[kJobFile].read();
    std::string_view stream = bytes;
    const auto job = fromBytes<Job>(takeMessage(stream).value());
    if (!session) session.emplace(job.settings, monitor);
    monitor.beginJob(job);
    Reply reply =
        perform(*session, job, [](CaseResult&& result) { sendMessage(parent.files[kResultFile], toBytes(result)); });
    reply.unguarded = heap::foundNoRoom();
    os::noteIfCramped();
    status.lowOnGuards = heap::isHalfFull();
    if (!sendMessage(parent.files[kResultFile], toBytes(reply)) || !parent.ring()) break;
  }
  // An orderly exit lets an instrumented driver write its coverage.
  session.reset();
  std::exit(0);
}

}  // namespace

int runProgram(int argc, char** argv, int (*body)(int, char**)) noexcept {
  try {
    serveIfWorker(argc, argv);
    return body(argc, argv);
  } catch (const std::bad_alloc&) {
    std::fprintf(stderr, "descry: %s\n", kOutOfOwnMemory);
    return 3;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "descry: %s\n", printable(error.what(), true).c_str());
    return dynamic_cast<const InputError*>(&error) ? 2 : 3;
  }
}

}  // namespace descry

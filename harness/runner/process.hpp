// One worker process, seen from its parent.
#pragma once

#include <sys/types.h>

#include <atomic>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

#include "runner/channel.hpp"
#include "runner/posix.hpp"
#include "runner/worker.hpp"

namespace descry {

class Process {
 public:
  // The kernel kills the process when the thread that made it ends, so nothing is ever left behind.
  explicit Process(const WorkerOptions& options);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  // `bytes` are those of the job.
  JobResult run(const Job& job, std::string_view bytes, const std::atomic<bool>* cancel);
  uint64_t residentBytes() const;
  bool isLowOnGuards() const { return status_->lowOnGuards; }
  uint64_t calls() const { return status_->calls; }

 private:
  enum class Ending { Replied, Exited, Timeout, Memory, Cancelled };

  pid_t workerId() const;
  double wholePatience() const;
  Ending watch(const Job& job, const std::atomic<bool>* cancel);
  void readOutput();
  // Gives the process some time to end by itself, kills its group, and returns its wait status.
  int reap(double graceSeconds);
  bool awaitExit(double seconds);
  void awaitOrderlyExit();
  Death deathBy(Ending ending);
  void readResults(JobResult& result, bool replied) const;
  void requireRoom(const JobResult& result) const;

  const WorkerOptions& options_;
  Descriptor socket_;
  Descriptor output_;
  Descriptor jobFile_;
  Descriptor resultFile_;
  Descriptor statusFile_;
  Descriptor traceFile_;
  Descriptor backtraceFile_;
  WorkerStatus* status_ = nullptr;
  pid_t id_ = 0;
  double patience_ = 0;  // For the call that was last seen to take long.
  bool busy_ = false;
  std::string tail_;
};

}  // namespace descry

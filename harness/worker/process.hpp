// One worker process, seen from its parent.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>

#include "os/process.hpp"
#include "worker/channel.hpp"
#include "worker/worker.hpp"

namespace descry {

class Process {
 public:
  // Throws SetupError.
  explicit Process(const WorkerOptions& options);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  // `bytes` are those of the job.
  JobResult run(const Job& job, std::string_view bytes, const std::atomic<bool>* cancel);
  uint64_t residentBytes();
  bool isLowOnGuards() const { return status_->lowOnGuards; }
  uint64_t calls() const { return status_->calls; }

 private:
  enum class Ending { Replied, Exited, Timeout, Memory, Cancelled };

  double wholePatience() const;
  Ending watch(const Job& job, const std::atomic<bool>* cancel);
  bool awaitExit(double seconds);
  void awaitOrderlyExit();
  Death deathBy(Ending ending);
  void readResults(JobResult& result, bool replied) const;
  void requireRoom(const JobResult& result) const;

  const WorkerOptions& options_;
  std::array<os::File, kSharedFiles> files_;
  std::shared_ptr<WorkerStatus> status_;
  std::optional<os::Child> child_;
  double patience_ = 0;  // For the call that was last seen to take long.
  bool busy_ = false;
};

}  // namespace descry

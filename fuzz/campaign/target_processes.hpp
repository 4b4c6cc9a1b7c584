// The libFuzzer processes of one device. They share corpus folders, which libFuzzer reloads as they grow.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <exception>
#include <filesystem>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "campaign/campaign.hpp"
#include "engine/protocol.hpp"
#include "runner/child.hpp"
#include "runner/interrupts.hpp"

namespace descry::fuzz {

using Clock = std::chrono::steady_clock;

// Throws SetupError when the target has not been built.
std::filesystem::path programOf(Kind kind);

class TargetProcesses {
 public:
  // `options` has its jobs, seed and kinds filled in.
  TargetProcesses(const CampaignOptions& options, EngineOptions engine, const WorkerOptions& workers);
  ~TargetProcesses();

  void start(double seconds);
  bool isRunning() const { return !stopping_ && !isInterrupted() && Clock::now() < deadline_; }
  // Rethrows what has stopped a job.
  void stop();
  uint64_t executions() const;

  // Drops the inputs that add no feedback.
  void minimise(Kind kind, double seconds) const;

 private:
  struct Job {
    std::filesystem::path statusFile;
    std::shared_ptr<TargetStatus> status;
    std::jthread thread;
  };

  void work(const Job& job);
  // Nothing when it was cut short to let triage have the device to itself.
  std::optional<ChildResult> runShift(const Job& job, Kind kind, uint32_t shift) const;
  ChildResult runTarget(Kind kind, const EngineOptions& engine, const std::vector<std::string>& arguments,
                        double seconds, const std::function<bool()>& keepGoing) const;
  void handIn(const TargetStatus& status, Kind kind, const ChildResult& result) const;

  const CampaignOptions& options_;
  const EngineOptions engine_;
  const WorkerOptions& workers_;
  const DeviceFolder folder_;
  std::vector<Kind> rota_;
  Clock::time_point deadline_;
  double shiftSeconds_ = 0;

  std::atomic<uint32_t> shifts_ = 0;
  std::atomic<bool> stopping_ = false;
  std::mutex mutex_;
  std::exception_ptr failure_;
  std::vector<Job> jobs_;  // Last, so that the threads end first.
};

}  // namespace descry::fuzz

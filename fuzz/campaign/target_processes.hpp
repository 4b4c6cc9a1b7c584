// The libFuzzer processes of one device. They share corpus folders, which libFuzzer reloads as they grow.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <exception>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "campaign/campaign.hpp"
#include "engine/protocol.hpp"
#include "os/signals.hpp"
#include "worker/child.hpp"

namespace descry::fuzz {

using Clock = std::chrono::steady_clock;

// Throws SetupError when the target has not been built.
std::filesystem::path programOf(Kind kind);

// Those of one program mostly share its pipelines.
constexpr int mutationsInARow(Kind kind) { return kind == Kind::Program ? 40 : 5; }

class TargetProcesses {
 public:
  // `options` has its jobs and seed filled in.
  TargetProcesses(const CampaignOptions& options, const std::vector<Kind>& kinds, EngineOptions engine,
                  const WorkerOptions& workers);
  ~TargetProcesses();

  void start(double seconds);
  bool isRunning() const { return !stopping_ && !os::isInterrupted() && Clock::now() < deadline_; }
  // Rethrows what has stopped a job.
  void stop();
  uint64_t executions() const { return executions_; }

  // Drops the inputs that add no feedback.
  void minimise(Kind kind, double seconds) const;

 private:
  struct Job {
    std::filesystem::path statusFile;
    std::shared_ptr<TargetStatus> status;
    std::jthread thread;
  };

  struct Shift {
    Kind kind;
    double seconds;
    uint32_t number;
  };

  void work(const Job& job);
  // Of the target that is furthest behind its share of the time.
  Shift takeShift();
  // Nothing when it was cut short to let triage have the device to itself.
  std::optional<ChildResult> runShift(const Job& job, const Shift& shift, bool& ran);
  // Returns whether there were any.
  bool collectExecutions(const Job& job);
  ChildResult runTarget(Kind kind, const EngineOptions& engine, const std::vector<std::string>& arguments,
                        double seconds, const std::function<bool()>& keepGoing) const;
  void handIn(const TargetStatus& status, Kind kind, const ChildResult& result) const;

  const CampaignOptions& options_;
  const EngineOptions engine_;
  const WorkerOptions& workers_;
  const DeviceFolder folder_;
  Clock::time_point deadline_;
  double secondsOfAShare_ = 0;

  std::atomic<bool> stopping_ = false;
  std::atomic<uint64_t> executions_ = 0;
  std::mutex mutex_;
  uint32_t shifts_ = 0;
  std::map<Kind, double> spent_;  // With what running shifts have been given.
  std::exception_ptr failure_;
  std::vector<Job> jobs_;  // Last, so that the threads end first.
};

}  // namespace descry::fuzz

// Runs jobs in a child process that is watched, and started again after it has ended.
#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "base/spool.hpp"
#include "worker/environment.hpp"
#include "worker/job.hpp"
#include "worker/machine.hpp"
#include "worker/precedents.hpp"
#include "worker/traffic.hpp"

namespace descry {

struct WorkerOptions {
  Variables variables;
  double timeout = kUsualTimeout;  // Seconds for one call.
  bool keepCore = false;
  bool inProcess = false;
  std::string launcher;
  double secondsForADevice = 0;
  std::shared_ptr<Traffic> traffic = std::make_shared<Traffic>();  // Of all workers with these options.
  std::shared_ptr<Precedents> precedents = std::make_shared<Precedents>();
};

// Whether other workers may run at the same time.
enum class Company : uint8_t { Any, None };

// Thrown out of Worker::run on an interrupt, or when its result is no longer wanted.
struct Cancelled {
  std::vector<CaseResult> cases;  // As far as the work had come.
};

class Process;

class Worker {
 public:
  explicit Worker(const WorkerOptions& options, const std::atomic<bool>* cancel = nullptr);
  Worker(const Worker&) = delete;
  Worker& operator=(const Worker&) = delete;
  ~Worker();

  // All jobs of one worker must agree on whether the layer is on.
  JobResult run(const Job& job, Company company = Company::Any);
  // After a death: the jobs that the process had been given, the fatal one included.
  std::vector<Job> history() const;
  // The next job gets a fresh process.
  void retire();

  const WorkerOptions& options() const { return options_; }
  const std::atomic<bool>* cancel() const { return cancel_; }

 private:
  struct Local;

  JobResult runHere(const Job& job);
  JobResult runInChild(const Job& job);

  const WorkerOptions& options_;
  const std::atomic<bool>* cancel_;
  std::unique_ptr<Process> process_;
  std::unique_ptr<Local> local_;
  Spool history_;
};

// "was ended by SIGSEGV in vkCreateDescriptorSetLayout", and the like.
std::string describe(const Death& death, const Settings& settings);
// `c` is the subject, unless the worker had noted a narrower one.
Finding findingOf(const Death& death, const Case& c, const Settings& settings);

}  // namespace descry

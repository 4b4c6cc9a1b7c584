// One worker process, seen from its parent.
#pragma once

#include <sys/types.h>

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "runner/channel.hpp"
#include "runner/worker.hpp"

namespace descry {

// How often a child is looked at.
constexpr int kPollMilliseconds = 20;

// This process's environment with `variables` on top, and strings in the form that exec takes.
std::vector<std::string> environmentWith(const Variables& variables);
std::vector<char*> pointersTo(std::vector<std::string>& strings);

// A child is not collected before its group is killed, so that its id cannot have passed to another.
bool hasEnded(pid_t child);
// Kills the child's group, and returns the child's wait status.
int collect(pid_t child);
// Adds what a pipe holds to `tail`, of which at least the last `kept` bytes stay. False at the end of the stream.
bool readInto(std::string& tail, int descriptor, size_t kept);

class Descriptor {
 public:
  Descriptor() = default;
  // Takes over `number`, and moves it clear of those that a worker expects.
  explicit Descriptor(int number);
  Descriptor(Descriptor&& other) noexcept { std::swap(number_, other.number_); }
  Descriptor& operator=(Descriptor other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor();

  operator int() const { return number_; }

 private:
  int number_ = -1;
};

class Process {
 public:
  // The kernel kills the process when the thread that made it ends, so nothing is ever left behind.
  explicit Process(const WorkerOptions& options);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  JobResult run(std::string_view job, const Settings& settings, const std::atomic<bool>* cancel);
  uint64_t residentBytes() const;
  bool isLowOnGuards() const { return status_->lowOnGuards; }
  uint64_t calls() const { return status_->calls; }

 private:
  enum class Ending { Replied, Exited, Timeout, Memory };

  pid_t workerId() const;
  double patience() const;
  Ending watch(uint64_t memoryBudget, const std::atomic<bool>* cancel);
  void readOutput();
  // Gives the process some time to end by itself, kills its group, and returns its wait status.
  int reap(int graceMilliseconds);
  Death deathBy(Ending ending);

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
  double timeout_ = 0;  // Of the current job.
  bool busy_ = false;
  std::string tail_;
};

}  // namespace descry

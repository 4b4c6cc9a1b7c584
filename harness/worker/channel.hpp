// What a worker process and its parent share.
#pragma once

#include <atomic>
#include <cstdint>
#include <string>
#include <string_view>

#include "base/spool.hpp"
#include "os/crashes.hpp"
#include "worker/job.hpp"

namespace descry {

// In a worker's output. What a driver says while it starts has nothing to do with a later crash.
constexpr char kStartUpIsOver = '\x1e';

constexpr std::string_view kWorkerArgument = "--worker";
constexpr std::string_view kKeepCoreArgument = "--keep-core";

// Jobs and results lie in memory files, and a bell only says when.
enum SharedFile : uint8_t { kJobFile, kResultFile, kStatusFile, kTraceFile, kSharedFiles };

// What the worker is doing. It is mapped by both, so it outlives a crash.
struct WorkerStatus {
  std::atomic<uint64_t> heartbeat;
  uint64_t calls;
  std::atomic<bool> underTest;  // In the call that an operation is there to make.
  std::atomic<int> process;     // Its id, which is not the launcher's if that forks.
  bool lost;                    // It has ended itself, since its device was lost.
  bool invalid;                 // It has made a call that breaks valid usage.
  bool lowOnGuards;             // Its heap will soon have to leave blocks unguarded.
  bool insideCall;
  bool large;
  bool slow;
  uint32_t rule;
  uint64_t key;
  char call[64];
  os::LastWords lastWords;
};

// For Job, Reply, CaseResult and Traced. Nothing in this form is ever stored.
template <typename Value>
std::string toBytes(const Value& value);
template <typename Value>
Value fromBytes(std::string_view bytes);

// For takeMessage().
bool sendMessage(const os::File& file, std::string_view bytes);

// The `main` of every program that runs workers: it serves as one if it was started as one, and it turns errors into
// a message and an exit status.
int runProgram(int argc, char** argv, int (*body)(int, char**)) noexcept;

}  // namespace descry

// What a worker process and its parent share.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace descry {

// In a worker's output. What a driver says while it starts has nothing to do with a later crash.
constexpr char kStartUpIsOver = '\x1e';

constexpr std::string_view kWorkerArgument = "--worker";
constexpr std::string_view kKeepCoreArgument = "--keep-core";

// The worker's file descriptors. Jobs and results lie in memory files, and the socket only says when.
constexpr int kSignalSocket = 3;
constexpr int kJobFile = 4;
constexpr int kResultFile = 5;
constexpr int kStatusFile = 6;
constexpr int kTraceFile = 7;
constexpr int kBacktraceFile = 8;

// What the worker is doing. It is mapped by both, so it outlives a crash.
struct WorkerStatus {
  std::atomic<uint64_t> heartbeat;
  uint64_t calls;
  std::atomic<bool> underTest;  // In the call that an operation is there to make.
  std::atomic<int> process;     // Its id, which is not the launcher's if that forks.
  int signal;                   // That is ending it. A launcher may turn that into an exit status.
  bool lost;                    // It has ended itself, since its device was lost.
  bool heap;                    // The guarded heap has ended it.
  bool invalid;                 // It has made a call that breaks valid usage.
  bool lowOnGuards;             // Its heap will soon have to leave blocks unguarded.
  bool cramped;                 // It is near its limit on address space.
  bool insideCall;
  bool large;
  bool slow;
  uint32_t rule;
  uint64_t key;
  char call[64];
  char report[64];  // The symptom of what a sanitizer has found.
};

std::string contentsOf(int descriptor);
void makeEmpty(int descriptor);
WorkerStatus* mapStatus(int descriptor);

// If the program was started as a worker, serves jobs and never returns.
void serveIfWorker(int argc, char** argv);

}  // namespace descry

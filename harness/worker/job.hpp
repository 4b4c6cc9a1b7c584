// What is asked of a worker, and what comes back.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "device/device_info.hpp"
#include "model/program/calls.hpp"
#include "model/usage/capabilities.hpp"
#include "rules/probe/settings.hpp"

namespace descry {

struct Task {
  Case c;
  RuleSet rules;
  std::vector<KnownCrash> crashes;  // That this very case has met.
};

struct Job {
  enum class Kind : uint8_t { ListDevices, Start, TryRecording, TryShaders, RunCases, Measure, Replay };

  Kind kind = Kind::RunCases;
  Settings settings;
  std::vector<Task> tasks;
  Program program;                       // To replay. Its profile is also that of the device to start.
  bool trace = false;                    // Keep each operation where it outlives a crash. Slower.
  bool strict = false;                   // Check the guarded heap after every call. Slower still.
  bool patient = false;                  // Even a call that has hung before gets the whole time-out.
  std::vector<std::string> environment;  // Each NAME=VALUE that must have reached the worker.
};

struct Reply {
  // Throws the error, if there is one.
  void require() const;

  std::string error;         // Of set-up.
  bool unavailable = false;  // The error is DeviceUnavailable.
  std::string noShaders;
  bool unguarded = false;  // The worker had no room for its guarded heap.
  std::vector<DeviceInfo> devices;
  Capabilities capabilities;
  bool broken = false;  // The program that was replayed broke its check.
};

// One operation of a traced job.
struct Traced {
  Operation operation;
  Case subject;
  uint32_t maxPerSetDescriptors = UINT32_MAX;
  bool derived = true;
};

// Of a traced job: what its last rule did.
struct Trace {
  void add(Traced traced);

  Program program;
  std::vector<Case> subjects;  // Of each operation.
  uint32_t maxPerSetDescriptors = UINT32_MAX;
  bool derived = true;  // Of the last operation.
};

// How a worker ended while it was running a job.
struct Death {
  Outcome outcome = Outcome::Crash;
  std::string symptom;  // "SIGSEGV", "exit 1", "timeout", "memory" or kDeviceLost.
  uint32_t rule = 0;
  std::string call;
  bool insideCall = false;
  bool excused = false;  // The request was so large that running out of time or memory is no fault.
  bool large = false;    // The request may rightly take much memory.
  bool hasty = false;    // It was a time-out of less than the whole.
  double patience = 0;   // The seconds that the call was given.
  bool heap = false;     // The guarded heap caught it.
  bool invalid = false;  // The worker had made a call that breaks valid usage.
  uint64_t key = 0;      // Of the call, if it may stand for the same call in another rule.
  std::string output;
  std::vector<Frame> frames;
  Trace trace;

  // A device can be lost, or kept busy, by what another process does.
  bool mayBeOthersDoing() const { return symptom == kDeviceLost || (outcome == Outcome::Timeout && isQueueCall(call)); }
};

struct JobResult {
  Reply reply;
  std::vector<CaseResult> cases;  // Those that were finished.
  std::optional<Death> death;     // In the task after those.
  Trace trace;                    // Unless there is a death, which then has it.
};

class Session;

// Does the job here. `finished` gets each case's result as soon as there is one.
Reply perform(Session& session, const Job& job, const std::function<void(CaseResult&&)>& finished);

}  // namespace descry

// The results of a run, as every report sees them.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "device/device_info.hpp"
#include "rules/finding.hpp"

namespace descry {

constexpr uint32_t kResultsFormat = 1;

// In rising order of severity.
enum class Status : uint8_t { Skip, Pass, Warn, Fail, Timeout, Crash };
inline constexpr std::string_view kStatusNames[] = {"skip", "pass", "warn", "fail", "timeout", "crash"};
constexpr std::string_view nameOf(Status status) { return kStatusNames[static_cast<size_t>(status)]; }

// A driver as the user named it. With no manifest, it is whatever the loader finds.
struct DriverChoice {
  std::string manifest;
  std::vector<std::string> environment;  // NAME=VALUE
};

struct RuleTally {
  std::string rule;
  uint64_t checked = 0;
  uint64_t notApplicable = 0;
  uint64_t inconclusive = 0;
  uint64_t notRun = 0;
  std::map<std::string, uint64_t> reasons;
};

// The smallest finding of a group, in full.
struct Example {
  std::string caseName;
  std::string rule;
  std::string layout;    // One line.
  std::string caseFile;  // The same as a case file.
  std::string expected;
  std::string seen;
  std::string note;
  std::string output;
  std::string backtrace;
  std::string rerun;
  uint64_t size = 0;
};

// Findings that look like one cause.
struct Group {
  std::string key;  // The same for the same group in another shard or run.
  std::vector<std::string> rules;
  Level level = Level::Fail;
  Blame blame = Blame::Driver;
  Outcome outcome = Outcome::WrongAnswer;
  std::string symptom;
  std::string call;
  bool expected = false;
  std::string expectation;  // file:line
  std::string reason;
  std::string bug;
  uint64_t cases = 0;
  std::vector<std::string> traits;  // That all of its findings share.
  std::string link;
  Example example;
};

struct FindingRecord {
  std::string rule;
  uint32_t group = 0;
  std::string message;
};

struct CaseRecord {
  std::string name;
  std::string table;
  Status status = Status::Pass;
  bool expected = true;
  std::string reason;  // For a skip.
  std::vector<FindingRecord> findings;
};

struct DeviceResults {
  DeviceInfo info;
  DriverChoice driver;
  std::vector<RuleTally> rules;
  std::vector<Group> groups;
  std::vector<CaseRecord> cases;
  std::vector<std::string> notices;
  std::string stoppedBecause;  // Why cases were left out, if they were.
  double seconds = 0;
};

struct Untestable {
  DriverChoice driver;
  std::string error;
};

// Which findings change the exit status.
struct Strictness {
  bool layer = false;
  bool warnings = false;

  bool counts(const Group& group) const {
    return (group.level == Level::Fail || warnings) && (group.blame == Blame::Driver || layer);
  }
};

struct Results {
  Strictness strictness;
  bool interrupted = false;
  std::vector<DeviceResults> devices;
  std::vector<Untestable> untestable;

  int exitStatus() const;
};

}  // namespace descry

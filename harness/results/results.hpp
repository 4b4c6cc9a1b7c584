// The results of a run, as every report sees them.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/spool.hpp"
#include "device/device_info.hpp"
#include "model/tables/catalog.hpp"
#include "results/expectations.hpp"
#include "rules/probe/case_result.hpp"
#include "rules/probe/rule.hpp"
#include "worker/environment.hpp"

namespace descry {

// What a device really supports, beside what it advertises.
// For a layout of one binding of one type. Counts are bytes for an inline uniform block.
struct Reach {
  std::optional<uint32_t> reportedMax;  // For a variable binding.
  std::optional<uint32_t> largest;      // That the query accepts.
  bool unbounded = false;               // It refused no count that could be asked about.
  std::optional<uint32_t> perStage;     // The advertised limits.
  std::optional<uint32_t> perSet;
};

struct TypeSurvey {
  std::string type;
  Reach plain;
  Reach updateAfterBind;
  std::optional<uint32_t> inferredSize;  // Bytes for one descriptor in a set,
  std::optional<uint32_t> bufferSize;    // and, as advertised, in a descriptor buffer.
  std::optional<bool> inMutableList;     // Nothing where the type can never be in one.
  std::string problem;                   // Why something could not be measured.
};

struct Survey {
  uint32_t maxPerSetDescriptors = 0;
  std::vector<TypeSurvey> types;
};

constexpr uint32_t kResultsFormat = 1;
// As a shell gives it for SIGINT.
constexpr int kInterruptedStatus = 130;

// In rising order of severity.
enum class Status : uint8_t { Skip, Pass, Warn, Fail, Timeout, Crash };
inline constexpr std::string_view kStatusNames[] = {"skip", "pass", "warn", "fail", "timeout", "crash"};
constexpr std::string_view nameOf(Status status) { return kStatusNames[static_cast<size_t>(status)]; }

struct RuleTally {
  std::string rule;
  uint64_t checked = 0;
  uint64_t notApplicable = 0;
  uint64_t inconclusive = 0;
  uint64_t notRun = 0;     // None of its checks was evaluated.
  uint64_t lost = 0;       // Of those, by a crash or a skip.
  uint64_t partlyRun = 0;  // Of the checked ones: a crash or a skip left out some call.
  std::map<std::string, uint64_t> reasons;

  // The percentage of the cases that it applies to which no crash or skip took from it.
  double coverage() const;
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
  std::string reproducer;  // A C program, when the driver is to blame.
  uint64_t size = 0;
};

// Findings of one bug that have one signature, or that one entry covers.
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
  bool flaky = false;
  uint64_t cases = 0;
  std::vector<std::string> traits;  // That all of its findings share.
  std::string link;
  Example example;
  std::optional<bool> derived;  // All of its findings are. Campaigns and early releases do not say.
};

// What one fix would mend.
struct Bug {
  // All of its groups as one, with the reduced example. The key is the bug's id.
  Group summary;
  std::string title;
  std::vector<std::string> trigger;  // As the traits of an expectation.
  std::string passes;                // The nearest case that does, in one line.
  std::vector<std::string> frames;
  bool ordinary = true;  // The example is within every limit, and has no extreme number.
  uint32_t times = 0;    // That the example showed it again,
  uint32_t tries = 0;    // in so many fresh processes.
  std::string reproducerStatus;
  std::vector<uint32_t> groups;
  // These three are not stored.
  Finding example;
  std::vector<uint32_t> sightings;
  std::vector<Entry> drafts;  // That would cover it: one for each call in which it shows.

  // Any rule may come to a call that crashes, and that is no news about the rule. So a crash breaks only that of its
  // example.
  std::vector<std::string> brokenRules() const;
  // How often it came back; empty when it was not tried.
  std::string reproduced() const;
};

// For a group that is all that is known of its bug.
Bug bugOf(const Group& group);
// Gives its index. A key that another bug's group has gets a # and the id of this one.
uint32_t addGroup(std::vector<Group>& groups, Group group, const Bug& bug);

struct FindingRecord {
  std::string rule;
  uint32_t group = 0;
  std::string message;
  std::optional<bool> derived;
};

struct CaseRecord {
  std::string name;
  std::string table;
  Status status = Status::Pass;
  bool expected = true;
  std::string reason;  // For a skip.
  std::vector<FindingRecord> findings;
  RuleSet open;  // The rules that were inconclusive or not run.
  Account account;
};

// The cases of one device, in order. They wait on disk, so that memory does not grow with their number.
class CaseLog {
 public:
  void add(const CaseRecord& record);
  void forEach(const std::function<void(const CaseRecord&)>& visit) const;
  size_t size() const { return spool_.size(); }
  uint64_t count(Status status) const { return statuses_[static_cast<size_t>(status)]; }
  const std::map<std::string, uint64_t>& skipReasons() const { return skipReasons_; }

 private:
  Spool spool_;
  std::array<uint64_t, std::size(kStatusNames)> statuses_{};
  std::map<std::string, uint64_t> skipReasons_;
};

// A table's share of a run. One rule on one table is a test of descry-gtest, and of a JUnit report.
struct TableTally {
  std::string table;
  uint64_t cases = 0;
  double seconds = 0;  // Of all workers together.
  RuleSet checked;     // On at least one case.
  RuleSet skipped;     // Held back from a call by an expectation's `skip`.
  RuleSet cutShort;    // Left out of some cases after too many crashes.
};

// What a run has shown of one entry of an expectation file.
struct EntryTally {
  std::string where;  // file:line
  std::string summary;
  std::vector<std::string> rules;
  std::string reason;
  std::string bug;
  bool builtIn = false;
  bool aboutLayer = false;
  bool judged = false;      // The run, with all of its shards, selects every case that would tell.
  uint64_t findings = 0;    // That it covers.
  uint64_t tried = 0;       // Cases of its kind that its rules checked,
  uint64_t untried = 0;     // and that they had to leave out.
  bool casePassed = false;  // The case that it names was checked.
  ExampleState example = ExampleState::NoExample;
  bool ofThisDevice = false;      // Its file has a record of the device, so no other device's need keeps it alive here.
  std::vector<std::string> lost;  // If it is that record: what the device can no longer do.
  bool stale = false;
};

// The layouts of a user's own files. One that has a bare case counts once, however many other cases have it too.
struct LayoutTally {
  uint64_t layouts = 0;
  uint64_t working = 0;
  uint64_t untried = 0;
};

struct DeviceResults {
  DeviceInfo info;
  DriverChoice driver;
  std::vector<RuleTally> rules;
  std::vector<Group> groups;
  std::vector<Bug> bugs;
  CaseLog cases;
  // Findings that those do not hold: of the sample in another shard's cases, or of a later round of an update.
  CaseLog alsoSeen;
  std::vector<TableTally> tables;
  std::vector<EntryTally> entries;
  std::optional<Survey> survey;
  std::vector<std::string> notices;
  std::string stoppedBecause;  // Why cases were left out, if they were.
  std::string noReadBack;      // Why no shader read anything back, if one should have.
  double seconds = 0;
  std::optional<LayoutTally> asWritten;
  // These two are for an update, and are not stored.
  Abilities abilities;
  std::vector<Entry> exemplified;  // Entries that name a case, each with an example that was reduced from it.

  TableTally& table(const std::string& name);
  // Of `cases` and `alsoSeen`.
  void forEachRecord(const std::function<void(const CaseRecord&)>& visit) const;
  // The groups of each finding get the numbers in `positions`, and are counted afresh, as are the bugs.
  void regroup(const std::vector<uint32_t>& positions);
  // After findings were taken out: those groups and bugs go that have none left.
  void dropEmptyGroups();
  // Once all cases and bugs are there: counts the layouts, and puts the worst bugs first.
  void conclude();
};

// Which findings change the exit status.
struct Strictness {
  bool layer = false;
  bool warnings = false;
  bool readBack = false;
  bool asWritten = false;  // Nothing else is run, and every layout must work.
  double coverage = 0;     // The percentage that each rule must reach.

  bool counts(const Group& group) const {
    return (group.level == Level::Fail || warnings) && (group.blame != Blame::Layer || layer);
  }
  // A built-in entry is not the user's to mend.
  bool counts(const EntryTally& entry) const { return entry.stale && !entry.builtIn && (!entry.aboutLayer || layer); }
  bool missesReadBack(const DeviceResults& device) const { return readBack && !device.noReadBack.empty(); }
  bool missesLayouts(const DeviceResults& device) const {
    return asWritten && device.asWritten && device.asWritten->working < device.asWritten->layouts;
  }
  bool fallsShort(const RuleTally& rule) const { return rule.coverage() < coverage; }
};

struct Results {
  Strictness strictness;
  bool interrupted = false;
  Shard shard;
  std::string selection;  // The same for all shards of one run.
  std::vector<DeviceResults> devices;
  std::vector<Untestable> untestable;

  // Whether a driver could not be tested, or the suite itself has failed.
  bool isUnsound() const;
  bool ranToItsEnd() const;
  int exitStatus() const;
  // For each device, a short name of letters, digits and underscores that no other has.
  std::vector<std::string> labels() const;
};

}  // namespace descry

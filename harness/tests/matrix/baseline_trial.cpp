#include "baseline_trial.hpp"

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <thread>
#include <utility>
#include <vector>

#include "base/algorithms.hpp"
#include "base/stopwatch.hpp"
#include "base/text.hpp"
#include "bugs/reduce.hpp"
#include "catalog.hpp"
#include "run/run.hpp"
#include "worker/machine.hpp"

namespace descry {
namespace {

using Faults = std::vector<const reference::FaultInfo*>;

constexpr uint64_t kMostPlanted = 5;

struct Share {
  uint64_t held = 0;
  uint64_t tried = 0;
};

struct Score {
  std::mutex mutex;
  Share steady, added, fixed, returned;
  uint64_t faults = 0;
  uint64_t bugs = 0;
  uint64_t entries = 0;
};

std::string namesOf(const Faults& faults) {
  return join(mapped(faults, [](const auto* fault) { return std::string(fault->name); }), ",");
}

// In an order that depends on the seed alone, and all for one personality.
Faults candidatesFor(uint64_t seed, bool wrapped) {
  Faults all;
  for (const reference::FaultInfo& fault : reference::faults())
    if (!fault.deep && !fault.hangs && fault.needsWrapper() == wrapped) all.push_back(&fault);
  std::ranges::sort(all, {}, [&](const auto* fault) { return hashed(hashOf(sprint("{} {}", seed, fault->name)), 1); });
  std::erase_if(all, [first = all.at(0)](const auto* fault) { return fault->personality != first->personality; });
  return all;
}

class BaselineTrial {
 public:
  BaselineTrial(const BaselinePlan& plan, uint64_t seed, Score& score)
      : plan_(plan),
        seed_(seed),
        score_(score),
        path_(sprint("{}/baselines/{}{}.toml", DESCRY_REFERENCE_FOLDER, isWrapped() ? "wrapped-" : "", seed)),
        others_(candidatesFor(seed, isWrapped())) {
    const auto end = others_.begin() + static_cast<int>(std::min<uint64_t>(1 + seed % kMostPlanted, others_.size()));
    planted_.assign(others_.begin(), end);
    others_.erase(others_.begin(), end);
    others_.resize(std::min<size_t>(others_.size(), plan.added));
  }

  void run() {
    const Stopwatch stopwatch;
    std::filesystem::remove(path_);
    size_t bugs = 0;
    const RunEvents events{.newBug = [&](const Bug& bug, const Target&) { bugs += isPlanted(bug) ? 1 : 0; }};
    count(score_.steady, runAndUpdate(with(planted_), events).results.exitStatus() == 0, "the update ends red");
    changeNothing();
    for (const auto* fault : others_) add(*fault);
    const size_t entries = staleWith({}).size();
    if (const auto* fault = fixEach()) bringBack(*fault);
    const std::scoped_lock lock(score_.mutex);
    score_.faults += planted_.size();
    score_.bugs += bugs;
    score_.entries += entries;
    std::puts(sprint("seed {}: {} in {} entries for {} in {:.0f} s", seed_, counted(bugs, "bug"), entries,
                     namesOf(planted_), stopwatch.seconds())
                  .c_str());
    std::fflush(stdout);
  }

 private:
  bool isWrapped() const { return !plan_.wrapper.manifest.empty(); }

  RunOptions with(const Faults& faults) const {
    RunOptions options{.expectations = path_, .strictness = {.warnings = true}, .jobs = 1};
    DriverChoice& driver = options.target.drivers.emplace_back(plan_.wrapper);
    if (!isWrapped())
      driver = {DESCRY_REFERENCE_FOLDER "/driver.json",
                {sprint("{}={}", reference::kPersonalityVariable, planted_[0]->personality)}};
    driver.environment.push_back(sprint("{}={}", reference::kFaultsVariable, namesOf(faults)));
    options.target.layer = false;
    return options;
  }

  // Not a bug that the driver has anyway, such as a personality's warning.
  bool isPlanted(const Bug& bug) const {
    std::optional<Finding> anyway;
    Finding like = bug.example;
    like.frames.clear();
    forEachTarget(with({}).target, [&](Target& target) {
      target.settings.costly = target.settings.readBack = true;
      if (const std::optional<Case>& example = bug.drafts[0].example) anyway = findAgain(target, *example, like);
    });
    return !anyway;
  }

  // Up to the first new finding.
  bool hasNewBug(const Faults& faults, const std::vector<std::string>& rules = {}) const {
    RunOptions options = with(faults);
    options.rules = rules;
    options.failFast = true;
    options.experiments = false;
    const Results results = descry::run(options);
    return !results.isUnsound() && !std::ranges::all_of(results.devices.at(0).groups, &Group::expected);
  }

  std::set<std::string> staleWith(const Faults& faults) const {
    std::set<std::string> stale;
    for (const DeviceResults& device : auditExpectations(with(faults)).devices)
      for (const EntryTally& entry : device.entries)
        if (entry.stale) stale.insert(entry.where);
    return stale;
  }

  Faults without(const reference::FaultInfo& fault) const {
    Faults left = planted_;
    std::erase(left, &fault);
    return left;
  }

  bool count(Share& share, bool held, const std::string& otherwise) {
    const std::scoped_lock lock(score_.mutex);
    ++share.tried;
    share.held += held ? 1 : 0;
    if (!held) std::puts(sprint("seed {}: MISS: {}", seed_, otherwise).c_str());
    return held;
  }

  void changeNothing() {
    RunOptions options = with(planted_);
    options.failFast = true;
    count(score_.steady, descry::run(options).exitStatus() == 0, "a run with --fail-fast is red");
    options.failFast = false;
    options.selection.shard = {1 + seed_ % 4, 4};
    count(score_.steady, descry::run(options).exitStatus() == 0, "a shard is red");
    count(score_.steady, staleWith(planted_).empty(), "the audit of descry-gtest is red");
  }

  // The fault's own rule is quick, and nearly always enough.
  void add(const reference::FaultInfo& fault) {
    const std::string rule(fault.rule);
    Faults more = planted_;
    more.push_back(&fault);
    const bool byItsRule = hasNewBug(more, {rule});
    if (byItsRule && greenRules_.insert(rule).second)
      count(score_.steady, !hasNewBug(planted_, {rule}), sprint("a run of only {} is red", rule));
    count(score_.added, byItsRule || hasNewBug(more), sprint("{} is added, and no bug is new", fault.name));
  }

  // Gives one whose fix was loud.
  const reference::FaultInfo* fixEach() {
    const reference::FaultInfo* loud = nullptr;
    for (const auto* fault : planted_) {
      const std::set<std::string> stale = staleWith(without(*fault));
      // An entry is this fault's if it needs no other.
      const std::set<std::string> foreign = staleWith({fault});
      const auto other = std::ranges::find_first_of(stale, foreign);
      const std::string wrong = other == stale.end() ? "no entry is stale" : *other + " is stale, which needs another";
      if (count(score_.fixed, !stale.empty() && other == stale.end(),
                sprint("{} is fixed, and {}", fault->name, wrong)))
        loud = fault;
    }
    return loud;
  }

  // On a copy, so that the first baseline can still be read afterwards.
  void bringBack(const reference::FaultInfo& fault) {
    const std::string first = std::exchange(path_, path_ + ".fixed.toml");
    std::filesystem::copy_file(first, path_, std::filesystem::copy_options::overwrite_existing);
    const bool green = runAndUpdate(with(without(fault)), {}).results.exitStatus() == 0;
    count(score_.steady, green, sprint("the update without {} ends red", fault.name));
    count(score_.returned, hasNewBug(planted_), sprint("{} is back, and no bug is new", fault.name));
  }

  const BaselinePlan& plan_;
  const uint64_t seed_;
  Score& score_;
  std::string path_;
  Faults others_;
  Faults planted_;
  std::set<std::string> greenRules_;
};

}  // namespace

bool measureBaselines(const BaselinePlan& plan) {
  Score score;
  std::atomic<uint64_t> next = 0;
  {
    std::vector<std::jthread> threads(thisMachine().cores);
    for (std::jthread& thread : threads)
      thread = std::jthread([&] {
        for (uint64_t i = 0; (i = next++) < plan.seeds;) BaselineTrial(plan, plan.firstSeed + i, score).run();
      });
  }
  bool full = true;
  for (const auto& [share, what] : {std::pair(score.steady, "green when nothing changes"),
                                    std::pair(score.added, "red with a new bug when a fault is added"),
                                    std::pair(score.fixed, "stale for its own entries when a fault is fixed"),
                                    std::pair(score.returned, "red when that fault returns after an update")}) {
    std::puts(sprint("{} of {} {}", share.held, share.tried, what).c_str());
    full &= share.held == share.tried;
  }
  std::puts(sprint("{} in {} entries for {}", counted(score.bugs, "bug"), score.entries, counted(score.faults, "fault"))
                .c_str());
  return full;
}

}  // namespace descry

#include "runner/device_run.hpp"

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <map>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "judge/tally.hpp"
#include "program/calls.hpp"
#include "rules/session.hpp"
#include "runner/interrupts.hpp"
#include "runner/shader_trial.hpp"

namespace descry {
namespace {

// Of crashes and time-outs that no expectation covers, by costOf(). It bounds a run on a badly broken driver.
constexpr uint32_t kCostOfOneDevice = 200;
// Of those that one entry covers. After that, the rules that died leave out that call on such layouts.
constexpr uint32_t kCostOfOneEntry = 12;

// Blocks run on several threads, but are tallied in order, so that no result depends on how many there are.
class DeviceRun {
 public:
  DeviceRun(const Assignment& assignment, Target& target, const Expectations& expectations, DeviceResults& results)
      : options_(assignment.options),
        events_(assignment.events),
        target_(target),
        blocks_(assignment.blocks),
        rules_(assignment.rules),
        expectations_(expectations),
        results_(results),
        tally_(
            results, rules_, expectations, options_.strictness,
            [this](const std::string& name, const Finding& finding) {
              return rerunCommand(options_, target_, name, finding);
            },
            assignment.judged) {}

  void run() {
    const size_t jobs = options_.target.inProcess
                            ? 1
                            : std::min<size_t>(options_.jobs != 0 ? options_.jobs : availableCores(), blocks_.size());
    {
      std::vector<std::jthread> threads;
      for (size_t i = 1; i < jobs; ++i) {
        threads.emplace_back([this] {
          Workers workers(target_.workers.valid.options(), &target_.cancel);
          work(workers);
        });
      }
      work(target_.workers);
    }
    if (isInterrupted()) results_.stoppedBecause = "interrupted";
    for (; tallied_ < blocks_.size(); ++tallied_) {
      // What an interrupt finds finished is kept. After any other stop it would make the results depend on timing.
      if (isInterrupted() && waiting_.contains(tallied_)) add(waiting_.extract(tallied_).mapped());
      if (isInterrupted() || options_.failFast) continue;
      for (const Case& c : blocks_[tallied_].cases())
        tally_.add(blocks_[tallied_].table->name,
                   blankResult(c.name, rules_, Verdict::CutShort, "the run stopped early"));
    }
    if (shaders_) results_.noReadBack = whyNoReadBack(*shaders_);
    if (strayLosses_ > 0)
      results_.notices.push_back(
          sprint("the device was lost or stuck {}, but not again with no other worker running, so nobody is blamed",
                 counted(strayLosses_, "time")));
    for (size_t i = 0; i < results_.groups.size(); ++i)
      results_.groups[i].example.reproducer = events_.reproducer(tally_.examples()[i], target_);
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  // Whether shaders run is only found out when a case needs to know, since that takes a process of its own.
  Settings settingsFor(const std::vector<Case>& cases, Settings settings) {
    const auto readsBack = [&](const Case& c) { return wantsReadBack(c, settings); };
    const bool needed = rules_.overlaps(rulesWith(Rule::kShaders)) && std::ranges::any_of(cases, readsBack);
    if (!needed && !options_.strictness.readBack) return settings;
    const std::lock_guard lock(shaderMutex_);
    if (!shaders_) {
      tryShaders(target_, settings);
      shaders_ = settings;
    }
    settings.noShaders = shaders_->noShaders;
    settings.fatalDispatch = shaders_->fatalDispatch;
    return settings;
  }

  struct Turn {
    size_t block;
    Settings settings;
  };

  std::optional<Turn> nextTurn() {
    const std::lock_guard lock(mutex_);
    if (target_.cancel || next_ >= blocks_.size()) return std::nullopt;
    return Turn{next_++, target_.settings};
  }

  void work(Workers& workers) {
    using Clock = std::chrono::steady_clock;
    try {
      while (const std::optional<Turn> turn = nextTurn()) {
        const Clock::time_point start = Clock::now();
        std::vector<Case> cases = blocks_[turn->block].cases();
        const Settings settings = settingsFor(cases, turn->settings);
        BlockResult result = runBlock(workers, settings, std::move(cases), rules_);
        result.seconds = std::chrono::duration<double>(Clock::now() - start).count();
        finish(*turn, std::move(result));
      }
    } catch (const Cancelled&) {
      target_.cancel = true;
    } catch (const std::exception& error) {
      const std::lock_guard lock(mutex_);
      failure_ = std::current_exception();
      stop(error.what());
    }
  }

  void stop(const std::string& reason) {
    if (results_.stoppedBecause.empty()) results_.stoppedBecause = reason;
    target_.cancel = true;
  }

  struct Account {
    uint32_t cost = 0;
    // By call: the rules that have died in it, and those that leave it out.
    std::map<std::string, std::pair<RuleSet, RuleSet>> rules;
  };

  void charge(const Finding& incident) {
    const Entry* entry = expectations_.find(incident);
    if (!entry) {
      cost_ += costOf(incident);
      return;
    }
    // A layer that keeps crashing is turned off, so it costs the driver no verdict.
    if (entry->aboutLayer) return;
    Account& account = accounts_[entry];
    account.cost += costOf(incident);
    // To learn rule by rule which of them come to the same call would cost two time-outs for each.
    account.rules[incident.call].first |= incident.outcome == Outcome::Timeout ? entry->rules : RuleSet{incident.rule};
    if (account.cost < kCostOfOneEntry) return;
    std::vector<KnownCrash>& crashes = target_.settings.crashes;
    const size_t before = crashes.size();
    for (auto& [call, rules] : account.rules) {
      auto& [died, leftOut] = rules;
      if (died == leftOut) continue;
      crashes.push_back({.rules = died - std::exchange(leftOut, died),
                         .calls = callsLeadingTo({call}),
                         .traits = entry->traits,
                         .reason = sprint("left out after many crashes or time-outs that {} expects", entry->where)});
    }
    if (crashes.size() == before) return;
    // Later blocks that began without this are run again, or their results would depend on timing.
    waiting_.clear();
    next_ = tallied_ + 1;
  }

  void add(const BlockResult& block) {
    const std::string& table = blocks_[tallied_].table->name;
    for (const CaseResult& result : block.cases) {
      events_.caseDone(target_.info, result);
      if (!tally_.add(table, result) && options_.failFast) stop("--fail-fast");
    }
    results_.table(table).seconds += block.seconds;
    for (const Finding& incident : block.incidents) charge(incident);
    strayLosses_ += block.strayLosses;
    if (strayLosses_ >= kMostStrayLosses) stop(kKeepsBeingLost);
    if (cost_ >= kCostOfOneDevice && tallied_ + 1 < blocks_.size())
      stop("too many new crashes or time-outs. Record them in an expectation file to have the rest run.");
  }

  void finish(const Turn& turn, BlockResult block) {
    const std::lock_guard lock(mutex_);
    if (turn.settings.crashes.size() != target_.settings.crashes.size()) return;
    waiting_.emplace(turn.block, std::move(block));
    for (; results_.stoppedBecause.empty() && waiting_.contains(tallied_); ++tallied_)
      add(waiting_.extract(tallied_).mapped());
    events_.progress(target_.info, tallied_ + waiting_.size(), blocks_.size());
  }

  const RunOptions& options_;
  const RunEvents& events_;
  Target& target_;
  const std::vector<Block>& blocks_;
  const RuleSet rules_;
  const Expectations& expectations_;
  DeviceResults& results_;
  Tally tally_;

  std::mutex shaderMutex_;
  std::optional<Settings> shaders_;  // As the trial left them.
  std::mutex mutex_;
  std::map<size_t, BlockResult> waiting_;
  size_t tallied_ = 0;
  size_t next_ = 0;
  std::map<const Entry*, Account> accounts_;
  uint32_t cost_ = 0;
  uint32_t strayLosses_ = 0;
  std::exception_ptr failure_;
};

}  // namespace

void runDevice(const Assignment& assignment, Target& target, const Expectations& expectations, DeviceResults& results) {
  DeviceRun(assignment, target, expectations, results).run();
}

}  // namespace descry

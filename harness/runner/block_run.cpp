#include "runner/block_run.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "base/errors.hpp"
#include "base/text.hpp"
#include "program/calls.hpp"
#include "rules/session.hpp"

namespace descry {
namespace {

constexpr uint32_t kDeathsOfOneRule = 3;
constexpr uint32_t kDeathsInOneBlock = 24;
constexpr uint32_t kCostOfOneBlock = 120;
constexpr const char* kTooMany = "too many crashes or time-outs in this block of cases";

void merge(CaseResult& into, CaseResult from, const RuleSet& rules) {
  for (const uint32_t rule : rules.indices()) into.rules[rule] = std::move(from.rules[rule]);
  into.skip = std::move(from.skip);
  into.refusals += from.refusals;
  into.traits = from.traits;
  into.reported = std::move(from.reported);
  std::ranges::move(from.findings, std::back_inserter(into.findings));
}

Company companyFor(const Death& death) { return death.mayBeOthersDoing() ? Company::None : Company::Any; }

class BlockRun {
 public:
  BlockRun(Workers& workers, Settings settings, RuleSet rules)
      : workers_(workers), settings_(std::move(settings)), rules_(std::move(rules)) {}

  BlockResult run(std::vector<Case> cases) {
    result_.cases.resize(cases.size());
    std::vector<size_t> valid;
    for (size_t i = 0; i < cases.size(); ++i) {
      if (cases[i].invalid.empty())
        valid.push_back(i);
      else
        result_.cases[i] = runInvalid(cases[i]);
    }
    Job job{.settings = settings_};
    for (const size_t index : valid) job.tasks.push_back({std::move(cases[index]), rules_});
    for (auto next = valid.begin(); next != valid.end();) {
      if (givenUp()) {
        for (const Task& task : job.tasks)
          result_.cases[*next++] = blankResult(task.c.name, rules_, Verdict::CutShort, kTooMany);
        break;
      }
      // A layer that keeps crashing must not cost the driver its verdicts.
      if (layerDeaths_ >= kDeathsOfOneRule && std::exchange(settings_.layer, false)) workers_.valid.retire();
      job.settings = settings_;
      JobResult outcome = attempt(workers_.valid, job);
      // A worker that dies after its last case is still examined on that case.
      if (outcome.death && outcome.cases.size() >= job.tasks.size()) outcome.cases.resize(job.tasks.size() - 1);
      size_t done = outcome.cases.size();
      for (CaseResult& finished : outcome.cases) result_.cases[*next++] = std::move(finished);
      if (outcome.death) countDeaths(result_.cases[*next++] = recover(job.tasks[done++], *outcome.death));
      job.tasks.erase(job.tasks.begin(), job.tasks.begin() + static_cast<std::ptrdiff_t>(done));
    }
    // What crashed one worker may have quietly damaged its successor.
    if (!result_.incidents.empty()) workers_.valid.retire();
    return std::move(result_);
  }

 private:
  static JobResult attempt(Worker& worker, const Job& job, Company company = Company::Any) {
    JobResult outcome = worker.run(job, company);
    if (!outcome.reply.error.empty()) throw SetupError(outcome.reply.error);
    return outcome;
  }

  JobResult alone(const Task& task, const RuleSet& rules, bool layer, Company company = Company::Any) const {
    Job job{.settings = settings_, .tasks = {task}, .trace = true};
    job.settings.layer = layer;
    job.settings.layerRulesAlone = true;
    job.tasks[0].rules = rules;
    Worker fresh(workers_.valid.options(), workers_.valid.cancel());
    JobResult outcome = attempt(fresh, job, company);
    const bool doubtful = company == Company::Any && outcome.death && outcome.death->mayBeOthersDoing();
    return doubtful ? attempt(fresh, job, Company::None) : outcome;
  }

  bool givenUp() const { return deaths_ >= kDeathsInOneBlock || cost_ >= kCostOfOneBlock; }

  void countDeaths(const CaseResult& result) {
    for (const Finding& finding : result.findings)
      if (finding.outcome != Outcome::WrongAnswer && finding.blame == Blame::Driver &&
          ++deathsOfRule_[finding.rule] >= kDeathsOfOneRule)
        settings_.crashes.push_back(
            {.rules = {finding.rule}, .calls = callsLeadingTo({finding.call}), .reason = kTooMany});
  }

  Finding findingOf(const Death& death, const Task& task, Blame blame, std::string note) const {
    Finding finding = descry::findingOf(death, task.c, settings_);
    finding.blame = blame;
    finding.note = std::move(note);
    if (blame != Blame::Driver) finding.program.reset();
    return finding;
  }

  void record(CaseResult& result, Finding finding) {
    result.rules[finding.rule] = {Verdict::Checked, {}};
    cost_ += costOf(finding);
    result_.incidents.push_back(finding);
    result.findings.push_back(std::move(finding));
  }

  // Repeats everything that the dead worker had done, without the layer.
  bool diesInReplay(std::vector<Job> history, Company company) const {
    Worker fresh(workers_.valid.options(), workers_.valid.cancel());
    return std::ranges::any_of(history, [&](Job& job) {
      job.settings.layer = false;
      const std::optional<Death> death = attempt(fresh, job, company).death;
      return death && !death->excused;
    });
  }

  void examineBatch(CaseResult& result, const Task& task, const Death& death, Program alone) {
    // Memory that piled up over many cases says nothing about this one.
    if (death.outcome == Outcome::Memory) return;
    const bool doubtful = death.mayBeOthersDoing();
    const bool repeats = (!settings_.layer && !doubtful) || diesInReplay(workers_.valid.history(), companyFor(death));
    if (doubtful && !repeats) {
      ++result_.strayLosses;
      return;
    }
    Finding finding =
        findingOf(death, task, Blame::Driver,
                  repeats ? "Seen only in its batch, not alone: an earlier call may have done the damage."
                          : "Seen only in its batch, once, with the layer on: the layer may be to blame.");
    finding.unsteady = true;
    // Nothing tells which of the operations matter.
    finding.program = std::move(alone);
    if (!repeats) finding.level = Level::Warn;
    record(result, std::move(finding));
  }

  // Settles the rule that was running. Returns whether the layer must be off for the rest of the case.
  bool examine(CaseResult& result, Task& task, const Death& death, bool layer) {
    const RuleSet rule{death.rule};
    task.rules -= rule;
    JobResult bare = death.excused ? JobResult{.death = death} : alone(task, rule, false, companyFor(death));
    if (bare.death) {
      bare.death->rule = death.rule;
      KnownCrash crash{.rules = rules_,
                       .key = bare.death->key,
                       .verdict = Verdict::Inconclusive,
                       .reason = "a very large request ran out of time or memory"};
      if (bare.death->excused) {
        result.rules[death.rule] = {crash.verdict, crash.reason};
      } else {
        crash.finding =
            findingOf(*bare.death, task, Blame::Driver, "Confirmed alone in a fresh process, without the layer.");
        record(result, *crash.finding);
      }
      if (crash.key != 0) task.crashes.push_back(std::move(crash));
      return false;
    }
    JobResult layered = layer ? alone(task, rule, true, companyFor(death)) : JobResult{};
    merge(result, std::move((layer && !layered.death ? layered : bare).cases.at(0)), rule);
    // The layer passes valid calls on, so only the driver can lose the device.
    if (layered.death && layered.death->symptom == kDeviceLost)
      record(result, findingOf(*layered.death, task, Blame::Driver,
                               "Confirmed alone in a fresh process, but only with the layer on."));
    else if (layered.death)
      record(result, findingOf(*layered.death, task, Blame::Layer,
                               "It happens only with the layer on. The driver was tested without it."));
    else
      examineBatch(result, task, death, std::move(bare.trace.program));
    return layered.death.has_value();
  }

  // Finishes a case in which a worker has died.
  CaseResult recover(const Task& task, const Death& death) {
    try {
      return finishCase(task, death);
    } catch (const SetupError& error) {
      throw SetupError(sprint("after {}, in {}: {}", describe(death, settings_), task.c.name, error.what()));
    }
  }

  CaseResult finishCase(Task task, Death death) {
    CaseResult result = blankResult(task.c.name, rules_, Verdict::CutShort, kTooMany);
    for (bool layer = settings_.layer;;) {
      if (!task.rules.has(death.rule))
        throw SetupError("a worker ended outside any rule: " + describe(death, settings_));
      if (examine(result, task, death, layer)) {
        layer = false;
        ++layerDeaths_;
      }
      ++deaths_;
      if (givenUp() || task.rules.empty()) break;
      JobResult outcome = layer == settings_.layer ? attempt(workers_.valid, {.settings = settings_, .tasks = {task}})
                                                   : alone(task, task.rules, false);
      if (!outcome.death) {
        merge(result, std::move(outcome.cases.at(0)), task.rules);
        break;
      }
      death = *outcome.death;
    }
    return result;
  }

  CaseResult runInvalid(const Case& c) {
    CaseResult result = blankResult(c.name, rules_, Verdict::NotApplicable);
    Task task{c};
    if (const uint32_t rule = *findRule(kReportsInvalid); rules_.has(rule)) task.rules = {rule};
    if (!settings_.layer) result.skip = "an invalid case needs the validation layer";
    if (workers_.invalid.options().inProcess)
      result.skip = "an invalid case needs a worker process, where a crash costs nothing";
    while (!task.rules.empty() && result.skip.empty()) {
      JobResult outcome = attempt(workers_.invalid, {.settings = settings_, .tasks = {task}, .trace = true});
      // An earlier invalid call may have done the damage.
      if (outcome.death && workers_.invalid.history().size() > 1) continue;
      if (!outcome.death) {
        merge(result, std::move(outcome.cases.at(0)), task.rules);
        break;
      }
      // The rule learns of the death when it comes to the call again, and goes on with the next one.
      const Death& death = *outcome.death;
      Finding finding =
          findingOf(death, task, Blame::Layer, "The call is invalid, so this is not held against the driver.");
      if (death.key == 0) {
        record(result, std::move(finding));
        break;
      }
      task.crashes.push_back({.rules = task.rules, .key = death.key, .finding = std::move(finding)});
    }
    return result;
  }

  Workers& workers_;
  Settings settings_;
  const RuleSet rules_;
  std::map<uint32_t, uint32_t> deathsOfRule_;
  uint32_t deaths_ = 0;
  uint32_t layerDeaths_ = 0;
  uint32_t cost_ = 0;
  BlockResult result_;
};

}  // namespace

uint32_t costOf(const Finding& incident) {
  return incident.outcome == Outcome::Timeout ? 60 : incident.outcome == Outcome::Memory ? 10 : 1;
}

BlockResult runBlock(Workers& workers, const Settings& settings, std::vector<Case> cases, const RuleSet& rules) {
  return BlockRun(workers, settings, rules).run(std::move(cases));
}

}  // namespace descry

#include "worker/block_run.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "base/errors.hpp"
#include "base/text.hpp"
#include "model/program/calls.hpp"
#include "os/libraries.hpp"
#include "rules/probe/session.hpp"
#include "rules/probe/signature.hpp"
#include "worker/culprit.hpp"

namespace descry {
namespace {

constexpr uint32_t kLayerDeaths = 3;
// By costOf(). What the deaths at one site may cost before calls that are like theirs are left out, and before all
// that have what they share are.
constexpr uint32_t kCostOfALikeness = 3;
constexpr uint32_t kCostOfOneSite = 8;
constexpr uint32_t kCostOfOneBlock = 64;
constexpr int kTriesOfAShortage = 2;
constexpr const char* kNothingTested =
    "The specification allows this error. But the request is small, and the call fails in every fresh process, so "
    "nothing that depends on it was tested.";
constexpr const char* kTooMany = "too many crashes or time-outs in this block of cases";

enum class Module : uint8_t { Unknown, Driver, Layer };

Module faultingModuleOf(const Finding& finding) {
  if (crashedInShader(finding)) return Module::Driver;
  const std::vector<Frame> frames = framesOf(finding);
  const os::Library library = frames.empty() ? os::Library::Loader : os::kindOfLibrary(frames[0].module);
  return library == os::Library::Loader  ? Module::Unknown
         : library == os::Library::Layer ? Module::Layer
                                         : Module::Driver;
}

void merge(CaseResult& into, CaseResult from, const RuleSet& rules) {
  for (const uint32_t rule : rules.indices()) into.rules[rule] = std::move(from.rules[rule]);
  into.skip = std::move(from.skip);
  into.refusals += from.refusals;
  into.traits = from.traits;
  into.reported = std::move(from.reported);
  for (Note& note : from.account.notes) into.account.add(std::move(note));
  std::ranges::move(from.survivors, std::back_inserter(into.survivors));
  std::ranges::move(from.findings, std::back_inserter(into.findings));
}

Company companyFor(const Death& death) { return death.mayBeOthersDoing() ? Company::None : Company::Any; }

// The deaths at one place in the driver.
struct Site {
  size_t crash = 0;  // The index of what steers around them.
  uint32_t cost = 0;
  RuleSet rules;
  TraitSet all = ~TraitSet();
  TraitSet any;
};

class BlockRun {
 public:
  BlockRun(Workers& workers, Settings settings, RuleSet rules)
      : workers_(workers), settings_(std::move(settings)), rules_(std::move(rules)) {}

  BlockResult run(std::vector<Case> cases) {
    result_.cases.resize(cases.size());
    try {
      runAll(std::move(cases));
    } catch (const Cancelled&) {
      std::erase_if(result_.cases, [](const CaseResult& result) { return result.rules.empty(); });
      throw Cancelled{std::move(result_.cases)};
    }
    // What crashed one worker may have quietly damaged its successor.
    if (!result_.incidents.empty()) workers_.valid.retire();
    return std::move(result_);
  }

 private:
  void runAll(std::vector<Case> cases) {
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
      if (layerDeaths_ >= kLayerDeaths && std::exchange(settings_.layer, false)) workers_.valid.retire();
      job.settings = settings_;
      JobResult outcome;
      try {
        outcome = attempt(workers_.valid, job);
      } catch (Cancelled& cancelled) {
        for (CaseResult& finished : cancelled.cases) result_.cases[*next++] = std::move(finished);
        throw;
      }
      // A worker that dies after its last case is still examined on that case.
      if (outcome.death && outcome.cases.size() >= job.tasks.size()) outcome.cases.resize(job.tasks.size() - 1);
      size_t done = outcome.cases.size();
      const auto first = next;
      for (CaseResult& finished : outcome.cases) result_.cases[*next++] = std::move(finished);
      if (outcome.death) recover(result_.cases[*next++], job.tasks[done++], *outcome.death);
      for (auto index = first; index != next; ++index)
        confirmShortages(result_.cases[*index], job.tasks[static_cast<size_t>(index - first)]);
      job.tasks.erase(job.tasks.begin(), job.tasks.begin() + static_cast<std::ptrdiff_t>(done));
    }
  }

  static JobResult attempt(Worker& worker, const Job& job, Company company = Company::Any) {
    JobResult outcome = worker.run(job, company);
    outcome.reply.require();
    return outcome;
  }

  JobResult alone(const Task& task, const RuleSet& rules, bool layer, Company company = Company::Any) const {
    Job job{.settings = settings_, .tasks = {task}, .trace = true, .strict = true};
    job.settings.layer = layer;
    job.settings.layerRulesAlone = true;
    job.tasks[0].rules = rules;
    Worker fresh(workers_.valid.options(), workers_.valid.cancel());
    JobResult outcome = attempt(fresh, job, company);
    if (company == Company::Any && outcome.death && outcome.death->mayBeOthersDoing())
      outcome = attempt(fresh, job, company = Company::None);
    const auto hasHung = [&] {
      return outcome.death && outcome.death->outcome == Outcome::Timeout && !outcome.death->excused;
    };
    const auto hang = [&] { return descry::findingOf(*outcome.death, task.c, settings_); };
    job.patient = true;
    if (hasHung() && outcome.death->hasty && !precedents_.has(hang(), outcome.death->large))
      outcome = attempt(fresh, job, company);
    if (!hasHung()) return outcome;
    announce(*outcome.death, task.c, settings_, fresh.options());
    precedents_.add(hang(), outcome.death->large);
    return outcome;
  }

  // Nothing if the shortage shows in every fresh process; else what the rule gives in one that serves the request.
  std::optional<JobResult> servedAfresh(const Task& task, const Finding& shortage) const {
    for (int i = 0; i < kTriesOfAShortage; ++i) {
      Worker fresh(workers_.valid.options(), workers_.valid.cancel());
      // Another worker may hold the memory.
      JobResult again = attempt(fresh, {.settings = settings_, .tasks = {{task.c, {shortage.rule}}}}, Company::None);
      if (again.death ||
          std::ranges::none_of(again.cases.at(0).findings, [&](const Finding& f) { return repeats(f, shortage); }))
        return again;
    }
    return std::nullopt;
  }

  void confirmShortages(CaseResult& result, const Task& task) {
    std::vector<Finding> hidden;
    for (Finding& finding : result.findings) {
      if (!isShortage(finding)) continue;
      std::optional<JobResult> served = precedents_.has(finding) ? std::nullopt : servedAfresh(task, finding);
      if (!served) {
        precedents_.add(finding);
        finding.note = kNothingTested;
        continue;
      }
      finding.level = Level::Warn;
      finding.note = "A fresh process was served, so earlier calls or other processes may have taken the memory.";
      workers_.valid.retire();
      if (!served->death) std::ranges::move(served->cases.at(0).findings, std::back_inserter(hidden));
    }
    for (Finding& finding : hidden) {
      if (finding.symptom != kOutOfMemory && !hasRepeatOf(result, finding))
        result.findings.push_back(std::move(finding));
    }
  }

  bool givenUp() const { return cost_ >= kCostOfOneBlock; }

  // The cases of a block are alike, so a crash that is rare in the run can be common here.
  void steerAround(const CaseResult& result) {
    std::set<std::string> charged;
    for (const Finding& finding : result.findings) {
      if (finding.outcome == Outcome::WrongAnswer || finding.blame != Blame::Driver || finding.unsteady) continue;
      const std::string call = withAliases(finding.call);
      const auto [found, added] = sites_.try_emplace(call + siteOrCallOf(finding));
      Site& site = found->second;
      if (added) {
        site.crash = settings_.crashes.size();
        settings_.crashes.push_back(
            {.calls = callsLeadingTo({call}),
             .reason = sprint("left out after {} did not return on similar cases", withoutAlias(finding.call))});
      }
      if (charged.insert(found->first).second) site.cost += costOf(finding);
      site.rules.add(finding.rule);
      site.all &= finding.traits;
      site.any |= finding.traits;
      if (site.cost < kCostOfALikeness) continue;
      KnownCrash& crash = settings_.crashes[site.crash];
      crash.rules = site.rules;
      crash.traits =
          TraitFilter().require(site.all, site.cost < kCostOfOneSite ? ~site.any & plainTraits() : TraitSet());
    }
  }

  Finding findingOf(const Death& death, const Task& task, Blame blame, std::string note) const {
    Finding finding = descry::findingOf(death, task.c, settings_);
    if (finding.blame != Blame::Suite) finding.blame = blame;
    finding.note = std::move(note);
    if (finding.blame != Blame::Driver) finding.program.reset();
    return finding;
  }

  void record(CaseResult& result, Finding finding) {
    // Damage is another case's doing.
    if (!finding.aftermath) result.rules[finding.rule] = {Verdict::Checked, {}, true};
    cost_ += costOf(finding) - 1;
    result_.incidents.push_back(finding);
    result.findings.push_back(std::move(finding));
  }

  void examineBatch(CaseResult& result, const Task& task, const Death& death, Program alone) {
    // Memory that piled up over many cases says nothing about this one.
    if (death.outcome == Outcome::Memory) return;
    // Nor does a call that returns when it is given more time.
    if (death.hasty) return;
    Inquiry inquiry;
    if (task.c.invalid.empty()) inquiry = findCulprit(workers_.valid, task, alone, companyFor(death));
    if (inquiry.damage) return record(result, std::move(*inquiry.damage));
    if (death.mayBeOthersDoing() && !inquiry.repeats) {
      ++result_.strayLosses;
      return;
    }
    Finding finding = findingOf(death, task, Blame::Driver,
                                "Seen only in its batch, not alone: an earlier call may have done the damage.");
    finding.unsteady = true;
    // Nothing tells which of the operations matter.
    finding.program = std::move(alone);
    const Module module = faultingModuleOf(finding);
    if (settings_.layer && !inquiry.repeats && module == Module::Layer) {
      finding.blame = Blame::Layer;
      finding.note = "Seen only in its batch, inside the layer, and not again without it.";
      finding.program.reset();
    } else if (settings_.layer && !inquiry.repeats && module == Module::Unknown) {
      finding.level = Level::Warn;
      finding.note = "Seen only in its batch, once, with the layer on: the layer may be to blame.";
    }
    record(result, std::move(finding));
  }

  // Settles the rule that was running. Returns whether the layer must be off for the rest of the case.
  bool examine(CaseResult& result, Task& task, const Death& death, bool layer) {
    const RuleSet rule{death.rule};
    task.rules -= rule;
    announce(death, task.c, settings_, workers_.valid.options());
    JobResult bare = death.excused ? JobResult{.death = death} : alone(task, rule, false, companyFor(death));
    if (bare.death) {
      bare.death->rule = death.rule;
      KnownCrash crash{.rules = rules_,
                       .key = bare.death->key,
                       .verdict = Verdict::Inconclusive,
                       .reason = "a very large request ran out of time or memory"};
      if (bare.death->excused) {
        if (settings_.asWritten == AsWritten::Only)
          crash.reason = describe(*bare.death, settings_) + "; --memory and --timeout lift that";
        result.rules[death.rule] = {crash.verdict, crash.reason};
      } else {
        crash.finding =
            findingOf(*bare.death, task, Blame::Driver, "It came back alone in a fresh process, without the layer.");
        record(result, *crash.finding);
      }
      if (crash.key != 0) task.crashes.push_back(std::move(crash));
      return false;
    }
    JobResult layered = layer ? alone(task, rule, true, companyFor(death)) : JobResult{};
    merge(result, std::move((layer && !layered.death ? layered : bare).cases.at(0)), rule);
    if (!layered.death) {
      examineBatch(result, task, death, std::move(bare.trace.program));
      return false;
    }
    Finding finding =
        findingOf(*layered.death, task, Blame::Driver,
                  "It came back alone in a fresh process, inside the driver, but only with the layer on.");
    // The layer passes valid calls on, so only the driver can lose the device.
    if (finding.symptom != kDeviceLost && faultingModuleOf(finding) != Module::Driver)
      finding = findingOf(*layered.death, task, Blame::Layer,
                          "It happens only with the layer on. The driver was tested without it.");
    record(result, std::move(finding));
    return true;
  }

  // Finishes a case in which a worker has died.
  void recover(CaseResult& result, const Task& task, const Death& death) {
    const auto inContext = [&](const SetupError& error) {
      return sprint("after {}, in {}: {}", describe(death, settings_), task.c.name, error.what());
    };
    try {
      finishCase(result, task, death);
      steerAround(result);
    } catch (const DeviceUnavailable& error) {
      throw DeviceUnavailable(inContext(error));
    } catch (const SetupError& error) {
      throw SetupError(inContext(error));
    }
  }

  // An interrupt must not lose a time-out that was waited for, and told of.
  void keepUnconfirmed(CaseResult& result, const Task& task, const Death& death) {
    if (death.outcome != Outcome::Timeout || death.excused || death.hasty) return;
    Finding finding = findingOf(death, task, Blame::Driver, kUnconfirmed);
    finding.unsteady = true;
    finding.program.reset();
    record(result, std::move(finding));
  }

  void finishCase(CaseResult& result, Task task, Death death) {
    result = blankResult(task.c.name, rules_, Verdict::CutShort, kTooMany);
    for (bool layer = settings_.layer;;) {
      if (!task.rules.has(death.rule))
        throw SetupError("a worker ended outside any rule: " + describe(death, settings_));
      try {
        if (examine(result, task, death, layer)) {
          layer = false;
          ++layerDeaths_;
        }
      } catch (const Cancelled&) {
        keepUnconfirmed(result, task, death);
        throw;
      }
      ++cost_;
      if (givenUp() || task.rules.empty()) break;
      JobResult outcome = layer == settings_.layer ? attempt(workers_.valid, {.settings = settings_, .tasks = {task}})
                                                   : alone(task, task.rules, false);
      if (!outcome.death) {
        merge(result, std::move(outcome.cases.at(0)), task.rules);
        break;
      }
      death = *outcome.death;
    }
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
      // Before its first invalid call, a worker is like any other.
      if (!death.invalid) {
        examine(result, task, death, true);
        break;
      }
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
  Precedents& precedents_ = *workers_.valid.options().precedents;
  Settings settings_;
  const RuleSet rules_;
  std::map<std::string, Site> sites_;
  uint32_t layerDeaths_ = 0;
  uint32_t cost_ = 0;
  BlockResult result_;
};

}  // namespace

bool hasRepeatOf(const CaseResult& result, const Finding& finding) {
  const auto same = [&](const Finding& other) { return other.rule == finding.rule && repeats(other, finding); };
  return std::ranges::any_of(result.findings, same);
}

uint32_t costOf(const Finding& incident) {
  if (incident.outcome == Outcome::Timeout) return 24;
  return incident.outcome == Outcome::Memory || incident.aftermath ? 8 : 1;
}

void announce(const Death& death, const Case& c, const Settings& settings, const WorkerOptions& options) {
  if (death.outcome != Outcome::Timeout || death.excused || death.invalid) return;
  if (options.precedents->noteTimeout(death.call, death.large))
    options.precedents->tell(sprint("time-out in {}: {}", c.name, describe(death, settings)));
}

BlockResult runBlock(Workers& workers, const Settings& settings, std::vector<Case> cases, const RuleSet& rules) {
  return BlockRun(workers, settings, rules).run(std::move(cases));
}

}  // namespace descry

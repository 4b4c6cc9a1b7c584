// Reduces a finding on a device: first the case, then what the rule derived from it, and last the calls.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "base/stopwatch.hpp"
#include "base/text.hpp"
#include "bugs/edits.hpp"
#include "bugs/reduce.hpp"
#include "model/case/case_text.hpp"
#include "rules/probe/signature.hpp"
#include "worker/culprit.hpp"

namespace descry {
namespace {

struct TimeIsUp {};

struct Trial {
  std::optional<Finding> finding;
  bool passed = false;  // The rule checked the case, and found nothing.
};

Trial tryCase(const Target& target, Settings settings, const Case& c, const Finding& like) {
  // A case that does not declare itself invalid is checked by the worker, and skipped if it is.
  if (like.blame == Blame::Driver && !c.invalid.empty()) return {};
  // Shares of the cases go by name, and a candidate must not drop out of them.
  settings.deep = settings.everyShare = true;
  // The layer may have spoken on any rule's call, and a stored finding does not say on which.
  const bool anyRule = like.blame != Blame::Driver && allRules()[like.rule].id == kSilentOnValid && !like.madeFor;
  const RuleSet rules = anyRule ? everyRule() : RuleSet{like.rule, like.madeFor.value_or(like.rule)};
  if (like.aftermath) {
    if (std::optional<Finding> damage = findDamage(target.workers.valid, settings, {c, rules}, *like.aftermath))
      return {repeats(*damage, like) ? std::move(damage) : std::nullopt};
    target.workers.valid.retire();
  }
  CaseResult result = std::move(runBlock(target.workers, settings, {c}, rules).cases.at(0));
  for (Finding& finding : result.findings)
    if (repeats(finding, like)) return {std::move(finding)};
  return {.passed = result.findings.empty() && result.rules[like.rule].verdict == Verdict::Checked};
}

class FindingReducer {
 public:
  FindingReducer(const Target& target, const Case& c, const Finding& finding, const ReductionOptions& options)
      : target_(target), options_(options), like_(finding), best_{c, finding, finding.traits} {}

  Reduction run() {
    const Reduction start = best_;
    try {
      // A worker is quicker when it is used again, but then an earlier candidate may have done half of the work.
      if (!shrink()) return unrepeated();
      afresh_ = true;
      if (!like_.unsteady && !(inTime() && experiment(best_.c))) {
        best_ = start;
        passing_.clear();
        if (!shrink()) return unrepeated();
      }
      if (options_.calls && !best_.finding.unsteady && !like_.aftermath && reduceCalls()) reduceArguments();
      best_.finished = true;
    } catch (const TimeIsUp&) {
      best_.finished = false;
    }
    best_.necessary = std::exchange(best_.trigger, withoutImplied(best_.trigger));
    best_.passes = nearestPass();
    best_.c.name = best_.finding.subject.name = nameFor(like_.rule, best_.trigger);
    best_.c.incomplete.clear();
    return best_;
  }

 private:
  bool inTime() const {
    if (stopwatch_.seconds() >= options_.seconds || hits_ >= options_.mostHits) throw TimeIsUp{};
    return true;
  }

  // A call may have failed for what its worker did before. Making all calls again and again comes nearest to that.
  Reduction unrepeated() {
    if (best_.finding.program && like_.symptom == kCallFailed) best_.finding.program->rounds = 2;
    return best_;
  }

  // False when the finding does not come back.
  bool shrink() {
    // The subject has numbers for counts and only the layouts that matter, but what was derived may not show it again.
    const Case original = best_.c;
    const Case subject = subjectAsCase();
    if (!(!subject.layouts.empty() && subject != original && take(subject)) && !take(original)) return false;
    best_.repeats = true;
    reduceCase(best_.c, [&](const Case& candidate) { return inTime() && take(candidate); });
    reduceSubject();
    tryOtherTypes();
    tryABinding();
    return true;
  }

  Case subjectAsCase() const {
    Case subject = best_.finding.subject;
    // A rule may have put sets of its own in the place of those that the steps refer to.
    if (subject.batch != best_.c.batch) subject.steps.clear();
    subject.costly |= best_.c.costly;
    subject.readBack |= best_.c.readBack;
    return subject;
  }

  // Whatever a case that shows the finding lacks is no part of the trigger.
  std::optional<Finding> experiment(const Case& c) {
    if (afresh_) target_.workers.valid.retire();
    Trial trial = tryCase(target_, target_.settings, c, like_);
    if (trial.passed) passing_.push_back(c);
    if (!trial.finding || !options_.keeps(*trial.finding)) return std::nullopt;
    ++hits_;
    best_.trigger &= trial.finding->traits;
    return std::move(trial.finding);
  }

  // The one whose description differs least from that of the reduced case.
  std::optional<Case> nearestPass() const {
    const std::string text = describe(best_.c);
    const auto distance = [&](const Case& c) {
      const std::string other = describe(c);
      const auto same = std::ranges::mismatch(text, other).in1 - text.begin() +
                        (std::mismatch(text.rbegin(), text.rend(), other.rbegin(), other.rend()).first - text.rbegin());
      return std::pair(other == text, static_cast<std::ptrdiff_t>(std::max(text.size(), other.size())) - same);
    };
    if (passing_.empty() || best_.trigger.none()) return std::nullopt;
    return std::ranges::min(passing_, {}, distance);
  }

  bool take(const Case& c, const std::function<bool(const Finding&)>& wanted = {}) {
    std::optional<Finding> again = experiment(c);
    if (!again || (wanted && !wanted(*again))) return false;
    best_.c = c;
    best_.finding = std::move(*again);
    return true;
  }

  // Whether the case holds what failed, and does not leave it to the rule to derive.
  bool states(const Case& c, const Finding& finding) const {
    // The case cannot know the maximum.
    const TraitSet stated = traitsOf(c, {target_.capabilities.limits[Limit::maxPerSetDescriptors], 0});
    return (finding.traits & ~stated).none() &&
           std::ranges::find_first_of(c.layouts, finding.subject.layouts) != c.layouts.end();
  }

  void reduceSubject() {
    constexpr int kMostRounds = 3;
    for (int round = 0; round < kMostRounds && !states(best_.c, best_.finding); ++round) {
      const Case subject = subjectAsCase();
      if (!(inTime() && take(subject, [&](const Finding& finding) { return states(subject, finding); }))) return;
      reduceCase(best_.c, [&](const Case& candidate) {
        return inTime() && take(candidate, [&](const Finding& finding) {
                 return states(candidate, finding) || sizeOf(finding) < sizeOf(best_.finding);
               });
      });
    }
  }

  // The plainest type is where every reduction ends, so only trying another tells whether it matters.
  void tryOtherTypes() {
    for (const TypeFacts& facts : kTypes) {
      std::vector<Type> others(std::begin(kPlainTypes), std::end(kPlainTypes));
      for (const TypeFacts& twin : kTypes)
        if (isIn(facts.type, kDynamicTypes) && isIn(twin.type, kDynamicTypes)) others.push_back(twin.type);
      for (const Type other : others) {
        if (other == facts.type || !best_.trigger[*findTrait(sprint("type:{}", facts.name))]) continue;
        Case changed = best_.c;
        dropPool(changed);
        for (Layout& layout : changed.layouts)
          for (Binding& b : layout.bindings)
            if (b.type == facts.type) setType(b, other, layout.flags);
        if (inTime()) experiment(changed);
      }
    }
  }

  // The same goes for a layout with no bindings.
  void tryABinding() {
    Case changed = best_.c;
    dropPool(changed);
    for (Layout& layout : changed.layouts)
      if (layout.bindings.empty()) layout.bindings.push_back({.type = kPlainTypes[0]});
    if (changed.layouts != best_.c.layouts && inTime()) experiment(changed);
  }

  // In a process of its own and without the layer, as the C program will run.
  bool showsAlone(const Program& program) const {
    Job job{.kind = Job::Kind::Replay, .settings = target_.settings, .program = program, .strict = true};
    job.settings.layer = false;
    const JobResult result = Worker(target_.workers.valid.options(), &target_.cancel)
                                 .run(job, like_.symptom == kDeviceLost ? Company::None : Company::Any);
    if (like_.outcome == Outcome::WrongAnswer) return result.reply.broken;
    return result.death && repeats(findingOf(*result.death, best_.c, job.settings), like_);
  }

  bool reduceCalls() {
    if (!best_.finding.program) return false;
    Settings settings = target_.settings;
    settings.wholeRecord = true;
    target_.workers.valid.retire();
    std::optional<Finding> again = tryCase(target_, settings, best_.c, like_).finding;
    if (!again || again->unsteady) return false;
    again->program =
        reduceProgram(*again->program, [&](const Program& program) { return inTime() && showsAlone(program); });
    best_.finding = std::move(*again);
    return true;
  }

  // A rule may only ever make the fatal call with more oddities than it takes, so the layout is changed in the record.
  void reduceArguments() {
    const Finding recorded = best_.finding;
    const Case subject = subjectAsCase();
    if (signatureOf(like_).rule || subject.layouts.size() != 1 || !subject.batch.sets.empty() || subject.pool) return;
    reduceCase(subject, [&](const Case& candidate) {
      const Program program = withLayout(*recorded.program, subject.layouts[0], candidate.layouts[0]);
      if (candidate.profile != subject.profile || !(inTime() && showsAlone(program) && experiment(candidate)))
        return false;
      best_.c = best_.finding.subject = candidate;
      best_.finding.program = program;
      best_.trigger &= best_.finding.traits =
          traitsOf(candidate, {target_.capabilities.limits[Limit::maxPerSetDescriptors]});
      return true;
    });
  }

  const Target& target_;
  const ReductionOptions& options_;
  const Stopwatch stopwatch_;
  const Finding like_;
  bool afresh_ = false;
  uint32_t hits_ = 0;
  Reduction best_;
  std::vector<Case> passing_;
};

}  // namespace

std::optional<Finding> findAgain(const Target& target, const Case& c, const Finding& like) {
  return tryCase(target, target.settings, c, like).finding;
}

Reduction reduce(const Target& target, const Case& c, const Finding& finding, const ReductionOptions& options) {
  return FindingReducer(target, c, finding, options).run();
}

std::string nameFor(uint32_t rule, const TraitSet& trigger) {
  const std::string traits = trigger.any() ? join(traitNames(trigger), "+") : "any_layout";
  return sprint("{}/{}", allRules()[rule].id, traits).substr(0, kMaxNameLength);
}

std::string caseFileOf(const Reduction& reduction) {
  const Finding& finding = reduction.finding;
  std::string comment = sprint("# Rule:     {}\n# Expected: {}\n# Seen:     {}\n", allRules()[finding.rule].id,
                               printable(finding.expected), printable(finding.seen));
  if (reduction.finished)
    for (const std::string& name : traitNames(reduction.trigger))
      comment += sprint("# Trigger:  {} ({})\n", name, allTraits()[*findTrait(name)].meaning);
  return comment + toCaseFile(reduction.c);
}

}  // namespace descry

// The reducer's predicate on a device: the same finding comes back.
#include <algorithm>
#include <chrono>
#include <optional>
#include <utility>
#include <vector>

#include "reduce/reduce.hpp"

namespace descry {
namespace {

struct TimeIsUp {};

bool isLike(const Finding& finding, const Finding& like) {
  return finding.rule == like.rule && finding.outcome == like.outcome && finding.symptom == like.symptom &&
         finding.blame == like.blame && (finding.level == Level::Fail || like.level == Level::Warn);
}

}  // namespace

std::optional<Finding> findAgain(Target& target, const Case& c, const Finding& like) {
  // A case that does not declare itself invalid is checked by the worker, and skipped if it is.
  if (like.blame == Blame::Driver && !c.invalid.empty()) return std::nullopt;
  Settings settings = target.settings;
  // The slow probes go to a share of the cases, and a candidate must not drop out of it.
  settings.deep = true;
  // The layer may have spoken on any rule's call.
  const RuleMask rules = allRules()[like.rule].id == kSilentOnValid ? selectRules({}) : ruleBit(like.rule);
  std::vector<Finding> findings = std::move(runBlock(target.workers, settings, {c}, rules).cases.at(0).findings);
  const auto found = std::ranges::find_if(findings, [&](const Finding& finding) { return isLike(finding, like); });
  return found == findings.end() ? std::nullopt : std::optional(std::move(*found));
}

Reduction reduce(Target& target, const Case& c, const Finding& finding, double seconds) {
  using Clock = std::chrono::steady_clock;
  const auto deadline = Clock::now() + std::chrono::duration<double>(seconds);
  Reduction best{c, finding};
  const auto shows = [&](const Case& candidate) {
    std::optional<Finding> again = findAgain(target, candidate, finding);
    if (again) best = {candidate, std::move(*again), true};
    return again.has_value();
  };
  // The subject has numbers for counts and only the layouts that matter, but what was derived may not show it again.
  Case subject = finding.subject;
  // A rule may have put sets of its own in the place of those that the steps refer to.
  if (subject.batch != c.batch) subject.steps.clear();
  subject.costly |= c.costly;
  subject.readBack |= c.readBack;
  if (!(!subject.layouts.empty() && subject != c && shows(subject)) && !shows(c)) return best;
  try {
    reduceCase(best.c, [&](const Case& candidate) {
      if (Clock::now() >= deadline) throw TimeIsUp{};
      return shows(candidate);
    });
  } catch (const TimeIsUp&) {
    return best;
  }
  best.finished = true;
  return best;
}

Finding reduceFinding(Target& target, const Case& c, const Finding& finding) {
  return reduce(target, c, finding).finding;
}

}  // namespace descry

#include "engine/steering.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text.hpp"

namespace descry::fuzz {
namespace {

// No destructor makes these calls, so a rule can be stopped right before one.
constexpr std::string_view kSkippableCalls[] = {"vkGetDescriptorSetLayoutSupport",
                                                "vkGetDescriptorSetLayoutSupportKHR",
                                                "vkCreateDescriptorSetLayout",
                                                "vkCreateDescriptorPool",
                                                "vkAllocateDescriptorSets",
                                                "vkFreeDescriptorSets",
                                                "vkResetDescriptorPool"};

TraitFilter allOf(const TraitSet& traits) {
  TraitFilter filter;
  for (size_t i = 0; i < traits.size(); ++i)
    if (traits[i]) filter.clauses.push_back({.present = TraitSet().set(i)});
  return filter;
}

}  // namespace

Steering::Steering(Expectations expectations) : expectations_(std::move(expectations)) { learn({}, false); }

void Steering::add(RuleMask rules, const TraitFilter& traits, const std::vector<std::string>& calls) {
  const auto isSkippable = [](const std::string& glob) {
    return std::ranges::any_of(kSkippableCalls, [&](std::string_view call) { return globMatches(glob, call); });
  };
  if (calls.empty() || !std::ranges::all_of(calls, isSkippable))
    return avoidances_.push_back({rules, traits, "known to end the process"});
  for (const std::string_view call : kSkippableCalls)
    if (anyGlobMatches(calls, call)) hazards_.push_back({rules, traits, call});
  hazardousRules_ |= rules;
  for (size_t rule = 0; rule < allRules().size(); ++rule)
    if ((rules & ruleBit(rule)) != 0) hazardousTraits_[rule] |= traits.mentioned();
}

void Steering::learn(std::vector<Record> records, bool riskCrashes) {
  records_ = std::move(records);
  hazards_.clear();
  hazardousRules_ = 0;
  hazardousTraits_.assign(allRules().size(), {});
  avoidances_ = expectations_.skips();
  constexpr uint32_t kWrongAnswer = 1U << static_cast<unsigned>(Outcome::WrongAnswer);
  for (const Entry& entry : expectations_.entries())
    if ((entry.outcomes & ~kWrongAnswer) != 0) add(entry.rules, entry.traits, entry.calls);
  for (const Record& record : records_) {
    const Finding& finding = record.finding;
    if (finding.outcome == Outcome::WrongAnswer || (riskCrashes && finding.outcome == Outcome::Crash)) continue;
    // The input that a target happened to die on may be innocent.
    const bool unexplained = record.state == Record::State::Flaky && finding.symptom == kUnexplainedDeath;
    if (unexplained || record.state == Record::State::Gone) continue;
    const bool narrow = std::ranges::count(kSkippableCalls, finding.call) != 0;
    add(narrow ? ~RuleMask{0} : record.rules, allOf(record.core), {finding.call});
  }
}

bool Steering::knows(const Finding& finding) const {
  return expectations_.find(finding) ||
         std::ranges::any_of(records_, [&](const Record& record) { return record.covers(finding); });
}

bool Steering::expectsLayerToMiss(std::string_view vuid, const Case& c) const {
  return expectations_.find({.rule = *findRule(kReportsInvalid),
                             .blame = Blame::Layer,
                             .symptom = std::string(vuid),
                             .traits = traitsOf(c, {})}) != nullptr;
}

void Steering::findFatalCalls(uint32_t rule, const Subject& subject, const Capabilities& device,
                              std::vector<std::string_view>& calls) const {
  calls.clear();
  if ((hazardousRules_ & ruleBit(rule)) == 0) return;
  const TraitSet traits =
      traitsOf(*subject.whole, subject.layout, {device.limits[Limit::maxPerSetDescriptors]}, hazardousTraits_[rule]);
  for (const Hazard& hazard : hazards_)
    if ((hazard.rules & ruleBit(rule)) != 0 && hazard.traits.matches(traits)) calls.push_back(hazard.call);
}

}  // namespace descry::fuzz

#include "engine/steering.hpp"

#include <algorithm>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "program/calls.hpp"

namespace descry::fuzz {
namespace {

constexpr const char* kFatal = "known to end the process";

}  // namespace

Steering::Steering(Expectations expectations) : expectations_(std::move(expectations)) { learn({}, false); }

void Steering::learn(std::vector<Record> records, bool riskCrashes) {
  records_ = std::move(records);
  crashes_ = expectations_.skips();
  constexpr uint32_t kWrongAnswer = 1U << static_cast<unsigned>(Outcome::WrongAnswer);
  for (const Entry& entry : expectations_.entries())
    if ((entry.outcomes & ~kWrongAnswer) != 0) crashes_.push_back(entry.asCrash(Verdict::CutShort, kFatal));
  for (const Record& record : records_) {
    const Finding& finding = record.finding;
    if (finding.outcome == Outcome::WrongAnswer || (riskCrashes && finding.outcome == Outcome::Crash)) continue;
    // The input that a target happened to die on may be innocent.
    const bool unexplained = record.state == Record::State::Flaky && finding.symptom == kUnexplainedDeath;
    if (unexplained || record.state == Record::State::Gone) continue;
    const std::vector<std::string> calls = callsLeadingTo({finding.call});
    // Any rule may come to a call that is an operation of its own.
    const bool narrow = calls == std::vector{finding.call};
    crashes_.push_back({.rules = narrow ? everyRule() : record.rules,
                        .calls = calls,
                        .traits = TraitFilter().require(record.core),
                        .reason = kFatal});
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

}  // namespace descry::fuzz

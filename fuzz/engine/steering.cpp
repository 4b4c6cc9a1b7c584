#include "engine/steering.hpp"

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace descry::fuzz {

std::vector<KnownCrash> expectedCrashes(const Expectations& expectations) {
  std::vector<KnownCrash> crashes = expectations.skips();
  constexpr uint32_t kWrongAnswer = 1U << static_cast<unsigned>(Outcome::WrongAnswer);
  for (const Entry& entry : expectations.entries())
    if ((entry.outcomes & ~kWrongAnswer) != 0) crashes.push_back(entry.asCrash(Verdict::CutShort, kKnownToBeFatal));
  return crashes;
}

Steering::Steering(Expectations expectations) : expectations_(std::move(expectations)) { learn({}); }

void Steering::learn(std::vector<Record> records) {
  records_ = std::move(records);
  crashes_ = expectedCrashes(expectations_);
  for (const Record& record : records_)
    if (std::optional<KnownCrash> crash = record.crash()) crashes_.push_back(std::move(*crash));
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

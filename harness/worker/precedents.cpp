#include "worker/precedents.hpp"

#include <algorithm>
#include <mutex>
#include <string>

namespace descry {

Precedents::Kind Precedents::kindOf(const Finding& finding, bool large) const {
  return {finding.call, finding.symptom, large, entryFor(finding)};
}

void Precedents::add(const Finding& finding, bool large) {
  const Kind kind = kindOf(finding, large);
  const std::lock_guard lock(mutex_);
  kinds_.insert(kind);
}

bool Precedents::has(const Finding& finding, bool large) const {
  const Kind kind = kindOf(finding, large);
  const std::lock_guard lock(mutex_);
  return kinds_.contains(kind);
}

double Precedents::patienceFor(const std::string& call, bool large, double whole) const {
  constexpr double kShareOfTheWhole = 0.01;
  constexpr double kLeastSeconds = 0.25;
  constexpr double kTimesTheLongest = 4;
  const std::lock_guard lock(mutex_);
  if (!hung_.contains({call, large})) return whole;
  const auto longest = longest_.find(call);
  const double seen = longest == longest_.end() ? 0 : longest->second;
  return std::min(whole, std::max({kLeastSeconds, kShareOfTheWhole * whole, kTimesTheLongest * seen}));
}

void Precedents::noteReturn(const std::string& call, double seconds) {
  const std::lock_guard lock(mutex_);
  longest_[call] = std::max(longest_[call], seconds);
}

bool Precedents::noteTimeout(const std::string& call, bool large) {
  const std::lock_guard lock(mutex_);
  return hung_.emplace(call, large).second;
}

}  // namespace descry

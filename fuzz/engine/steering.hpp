// Keeps a target away from known bugs, as narrowly as it can, so that a shallow one hides nothing behind it.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "engine/record.hpp"
#include "expectations/expectations.hpp"

namespace descry::fuzz {

class Steering {
 public:
  explicit Steering(Expectations expectations);

  // Replaces what the campaign has found so far. Traits only approximate a bug, so its crashes may be risked again.
  void learn(std::vector<Record> records, bool riskCrashes);

  // A wrong answer costs nothing to meet again, so it is only not reported.
  bool knows(const Finding& finding) const;
  bool expectsLayerToMiss(std::string_view vuid, const Case& c) const;

  // Rules to stop altogether on some layouts.
  const std::vector<Avoidance>& avoidances() const { return avoidances_; }
  // Only the one call that would end the process is left out, so other calls still see such layouts.
  void findFatalCalls(uint32_t rule, const Subject& subject, const Capabilities& device,
                      std::vector<std::string_view>& calls) const;

 private:
  struct Hazard {
    RuleMask rules;
    TraitFilter traits;
    std::string_view call;
  };

  void add(RuleMask rules, const TraitFilter& traits, const std::vector<std::string>& calls);

  Expectations expectations_;
  std::vector<Record> records_;
  std::vector<Hazard> hazards_;
  RuleMask hazardousRules_ = 0;
  std::vector<TraitSet> hazardousTraits_;  // For each rule, all that its hazards mention.
  std::vector<Avoidance> avoidances_;
};

}  // namespace descry::fuzz

// Keeps a target away from known bugs, as narrowly as it can, so that a shallow one hides nothing behind it.
#pragma once

#include <string_view>
#include <vector>

#include "engine/record.hpp"
#include "results/expectations.hpp"

namespace descry::fuzz {

// The calls that entries skip, or expect not to return.
std::vector<KnownCrash> expectedCrashes(const Expectations& expectations);

class Steering {
 public:
  explicit Steering(Expectations expectations);

  // Replaces what the campaign has found so far.
  void learn(std::vector<Record> records);

  // A wrong answer costs nothing to meet again, so it is only not reported.
  bool knows(const Finding& finding) const;
  bool expectsLayerToMiss(std::string_view vuid, const Case& c) const;

  // Only the call that would end the process is left out, so other calls still see such layouts.
  const std::vector<KnownCrash>& crashes() const { return crashes_; }

 private:
  Expectations expectations_;
  std::vector<Record> records_;
  std::vector<KnownCrash> crashes_;
};

}  // namespace descry::fuzz

// Folds the results of cases into those of a device: counts them, applies expectations and groups the findings.
#pragma once

#include <functional>
#include <unordered_map>

#include "expectations/expectations.hpp"
#include "report/results.hpp"

namespace descry {

class Tally {
 public:
  // Gives the command that runs one case again.
  using Rerun = std::function<std::string(const std::string& caseName, const Finding&)>;

  Tally(DeviceResults& results, RuleMask rules, const Expectations& expectations, Strictness strictness, Rerun rerun);

  const CaseRecord& add(const std::string& table, const CaseResult& result);

 private:
  void count(const CaseResult& result);
  uint32_t groupOf(const Finding& finding);
  void absorb(uint32_t group, const Finding& finding, const std::string& caseName);

  DeviceResults& results_;
  RuleMask rules_;
  const Expectations& expectations_;
  Strictness strictness_;
  Rerun rerun_;
  std::unordered_map<std::string, uint32_t> groupByKey_;
  std::vector<TraitSet> sharedTraits_;
};

// "expected ..., but saw ...", with the layout.
std::string messageOf(const Finding& finding);

}  // namespace descry

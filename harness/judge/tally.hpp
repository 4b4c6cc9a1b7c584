// Folds the results of cases into those of a device: counts them, applies expectations and groups the findings.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <unordered_map>
#include <vector>

#include "expectations/expectations.hpp"
#include "judge/audit.hpp"
#include "results/results.hpp"

namespace descry {

class Tally {
 public:
  // Gives the command that runs one case again.
  using Rerun = std::function<std::string(const std::string& caseName, const Finding&)>;

  Tally(DeviceResults& results, const RuleSet& rules, const Expectations& expectations, Strictness strictness,
        Rerun rerun, const std::function<bool(const Entry&)>& judged);

  // Returns whether the case went as expected.
  bool add(const std::string& table, const CaseResult& result);
  // The finding behind each group's example.
  const std::vector<Finding>& examples() const { return examples_; }

 private:
  void count(const CaseResult& result, CaseRecord& record);
  uint32_t groupOf(const Finding& finding);
  void absorb(uint32_t group, const Finding& finding, const std::string& caseName);

  DeviceResults& results_;
  std::vector<uint32_t> rules_;
  const Expectations& expectations_;
  Strictness strictness_;
  Rerun rerun_;
  Audit audit_;
  std::vector<Finding> examples_;
  std::unordered_map<std::string, uint32_t> groupByKey_;
  std::vector<TraitSet> sharedTraits_;
};

// All but the command that reruns it, and its reproducer.
void setExample(Group& group, const Finding& finding, const std::string& caseName);

}  // namespace descry

// Folds the results of cases into those of a device: counts them, applies expectations and groups the findings.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <unordered_map>
#include <vector>

#include "results/audit.hpp"
#include "results/expectations.hpp"
#include "results/results.hpp"

namespace descry {

// Findings that only an experiment could tell apart, or that one entry covers.
struct Sighting {
  std::string kind;  // The key of their group, unless they turn out to be several bugs.
  const Entry* entry = nullptr;
  Finding finding;       // The smallest,
  std::string caseName;  // and its case.
  RuleSet rules;
  TraitSet shared = ~TraitSet();
};

// The traits of cases, each with the rules that checked such a case and found nothing.
using Passes = std::unordered_map<TraitSet, RuleSet>;

class Tally {
 public:
  Tally(DeviceResults& results, const RuleSet& rules, const Expectations& expectations, Strictness strictness,
        const std::function<bool(const Entry&)>& judged);

  // Returns whether the case went as expected.
  bool add(const std::string& table, const CaseResult& result);
  // For a case that is not the run's own.
  void addAlsoSeen(const std::string& table, const std::string& name, const std::vector<Finding>& findings);
  bool isUnexpected(const Finding& finding) const;
  const std::vector<Sighting>& sightings() const { return sightings_; }
  const Passes& passes() const { return passes_; }
  // Makes the groups of the bugs, among which each sighting has one. `complete` gets each group with its example.
  void finish(std::vector<Bug> bugs, const std::function<void(Group&, const Finding&)>& complete);

 private:
  void count(const CaseResult& result, CaseRecord& record);
  void addFindings(CaseRecord& record, const std::vector<Finding>& findings);
  uint32_t sightingOf(const Finding& finding, const std::string& caseName);

  DeviceResults& results_;
  std::vector<uint32_t> rules_;
  const Expectations& expectations_;
  Strictness strictness_;
  Audit audit_;
  std::vector<Sighting> sightings_;
  std::unordered_map<std::string, std::unordered_map<TraitSet, uint32_t>> positions_;
  Passes passes_;
};

// With the finding as its example, but for the command that reruns it and its reproducer. `entry` may be null.
Group groupOf(const Finding& finding, const std::string& caseName, const Entry* entry);
// Orders sightings as examples.
bool isSmaller(const Sighting& a, const Sighting& b);

}  // namespace descry

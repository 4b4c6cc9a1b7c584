#include "results/tests.hpp"

#include <algorithm>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace descry {

std::vector<TestResult> testsOf(const DeviceResults& device) {
  std::map<std::pair<std::string, std::string>, std::vector<TestResult::Hit>> hits;
  std::vector<const Bug*> bugs(device.groups.size());
  for (const Bug& bug : device.bugs)
    for (const uint32_t group : bug.groups) bugs[group] = &bug;
  device.forEachRecord([&](const CaseRecord& record) {
    for (const FindingRecord& finding : record.findings) {
      std::vector<TestResult::Hit>& list = hits[{record.table, finding.rule}];
      const Group* group = &device.groups[finding.group];
      auto hit = std::ranges::find(list, group, &TestResult::Hit::group);
      if (hit == list.end()) hit = list.insert(hit, {group, bugs[finding.group], 0, record.name, finding.message});
      ++hit->cases;
    }
  });
  std::vector<TestResult> tests;
  for (const TableTally& table : device.tables) {
    for (const RuleTally& rule : device.rules) {
      const std::optional<uint32_t> index = findRule(rule.rule);
      const auto isIn = [&](const RuleSet& rules) { return index && rules.has(*index); };
      tests.push_back({&table, rule.rule, isIn(table.checked), isIn(table.skipped), isIn(table.cutShort),
                       std::move(hits[{table.table, rule.rule}])});
    }
  }
  return tests;
}

}  // namespace descry

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/errors.hpp"
#include "reports/console.hpp"
#include "reports/formats.hpp"
#include "results/tests.hpp"

namespace descry {
namespace {

// The format has no quoting, and a spreadsheet must not take a name for a formula or for the start of a quotation.
std::string cell(std::string_view name) {
  std::string text = printable(name);
  std::ranges::replace_if(text, [](char c) { return c == ',' || c == ';' || c == ' '; }, '_');
  return text.find_first_of("=+-@\"#") == 0 ? "'" + text : text;
}

std::string_view statusOf(const CaseRecord& record, const DeviceResults& device, Strictness strictness) {
  if (record.status < Status::Warn) return record.status == Status::Pass ? "Pass" : "Skip";
  std::optional<Outcome> gravest;
  bool steady = false;
  for (const FindingRecord& finding : record.findings) {
    const Group& group = device.groups[finding.group];
    if (!strictness.counts(group)) continue;
    steady |= !group.flaky;
    if (!group.expected && (!gravest || *gravest == Outcome::WrongAnswer)) gravest = group.outcome;
  }
  if (gravest) return gravest == Outcome::WrongAnswer ? "Fail" : gravest == Outcome::Timeout ? "Timeout" : "Crash";
  return record.status == Status::Warn ? "Warn" : steady ? "ExpectedFail" : "KnownFlake";
}

enum class List { None, Fails, Skips, Flakes };

// Where a test belongs when descry-gtest applies no expectations, and why.
std::pair<List, std::set<std::string>> listFor(const TestResult& test, Strictness strictness) {
  if (test.skipped) return {List::Skips, {"An expectation holds back a call of this test."}};
  std::set<std::string> reasons[2];
  for (const TestResult::Hit& hit : test.hits)
    if (hit.group->expected && strictness.counts(*hit.group))
      reasons[hit.group->flaky ? 1 : 0].insert(hit.group->reason);
  if (!reasons[0].empty()) return {List::Fails, reasons[0]};
  if (!reasons[1].empty()) return {List::Flakes, reasons[1]};
  if (test.cutShort) return {List::Flakes, {"Known crashes kept cases from running, so the result is open."}};
  return {};
}

std::string listOf(const Results& results, List list) {
  requireOneDevice(results.devices.size());
  std::map<std::set<std::string>, std::set<std::string>> byReasons;
  for (const TestResult& test : testsOf(results.devices[0])) {
    const auto [belongs, reasons] = listFor(test, results.strictness);
    if (belongs != list) continue;
    std::string name = test.name();
    byReasons[reasons].insert(list == List::Fails ? name + ",Fail" : sprint("^{}$", name.insert(name.find('.'), "\\")));
  }
  std::string text = sprint("# Written by Descry for {}\n", titleOf(results.devices[0].info));
  for (const auto& [reasons, lines] : byReasons) {
    text += "\n";
    for (const std::string& reason : reasons) text += sprint("# {}\n", printable(reason));
    for (const std::string& line : lines) text += line + "\n";
  }
  return text;
}

}  // namespace

std::string csvOf(const Results& results, std::string_view release) {
  const std::vector<std::string> labels = results.labels();
  std::vector<std::pair<std::string, std::string>> rows;
  for (size_t i = 0; i < labels.size(); ++i) {
    const DeviceResults& device = results.devices[i];
    const std::string prefix = labels.size() > 1 ? labels[i] + "/" : "";
    // Cases are too quick to time one by one.
    std::map<std::string, double> average;
    for (const TableTally& table : device.tables)
      average[table.table] = table.seconds / static_cast<double>(std::max<uint64_t>(table.cases, 1));
    device.cases.forEach([&](const CaseRecord& record) {
      rows.emplace_back(cell(prefix + record.name),
                        sprint("{},{:.6f}", statusOf(record, device, results.strictness), average[record.table]));
    });
    device.alsoSeen.forEach([&](const CaseRecord& record) {
      rows.emplace_back(cell(sprint("{}also_seen/{}", prefix, record.name)),
                        sprint("{},0", statusOf(record, device, results.strictness)));
    });
    for (const EntryTally& entry : device.entries)
      if (results.strictness.counts(entry))
        rows.emplace_back(cell(sprint("{}expectations/{}", prefix, entry.where.substr(entry.where.rfind('/') + 1))),
                          release == kDeqpReleases[0] ? "UnexpectedPass,0" : "UnexpectedImprovement(Pass),0");
    if (!device.stoppedBecause.empty()) rows.emplace_back(prefix + "runs_to_its_end", "Fail,0");
    if (results.strictness.missesReadBack(device)) rows.emplace_back(prefix + "reads_back", "Fail,0");
    if (results.strictness.missesLayouts(device)) rows.emplace_back(prefix + "works_as_written", "Fail,0");
    for (const RuleTally& rule : device.rules)
      if (results.strictness.fallsShort(rule)) rows.emplace_back(cell(prefix + "coverage/" + rule.rule), "Fail,0");
  }
  for (const Untestable& driver : results.untestable)
    rows.emplace_back(cell("starts/" + nameOf(driver.driver)), "Fail,0");
  std::ranges::sort(rows);
  std::string text;
  for (const auto& [name, rest] : rows) text += sprint("{},{}\n", name, rest);
  return text;
}

void requireOneDevice(size_t devices) {
  if (devices != 1) throw InputError(sprint("--fails, --skips and --flakes are for one device, not for {}", devices));
}

std::string failsOf(const Results& results) { return listOf(results, List::Fails); }
std::string skipsOf(const Results& results) { return listOf(results, List::Skips); }
std::string flakesOf(const Results& results) { return listOf(results, List::Flakes); }

}  // namespace descry

#include "reports/diff.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <unordered_map>
#include <utility>
#include <vector>

#include "reports/console.hpp"
#include "reports/json.hpp"

namespace descry {
namespace {

constexpr std::string_view kKindNames[] = {"broke", "new", "fixed", "unchecked"};

std::string_view nameOf(Change::Kind kind) { return kKindNames[static_cast<size_t>(kind)]; }

// One run's side of the comparison.
struct Side {
  explicit Side(const DeviceResults& results) : device(results) {
    for (const RuleTally& rule : device.rules)
      if (rule.checked > 0) rules.insert(rule.rule);
  }

  auto kindOf(const FindingRecord& finding) const {
    const Group& group = device.groups[finding.group];
    return std::tuple(finding.rule, group.level, group.blame, group.outcome);
  }

  bool checked(const CaseRecord* record, const std::string& rule) const {
    const std::optional<uint32_t> index = findRule(rule);
    return record && record->status != Status::Skip && rules.contains(rule) && (!index || !record->open.has(*index));
  }

  const DeviceResults& device;
  std::set<std::string> rules;
};

class Comparison {
 public:
  Comparison(const DeviceResults& before, const DeviceResults& after) : before_(before), after_(after) {}

  DeviceDiff run() {
    DeviceDiff result{before_.device.info, after_.device.info};
    std::unordered_map<std::string, CaseRecord> earlier;
    before_.device.cases.forEach([&](const CaseRecord& record) { earlier.emplace(record.name, record); });
    after_.device.cases.forEach([&](const CaseRecord& record) {
      const auto node = earlier.extract(record.name);
      const CaseRecord* old = node ? &node.mapped() : nullptr;
      if (old) ++result.casesInBoth;
      noteOnlyIn(after_, record, before_, old, Change::Kind::Broke, Change::Kind::New);
      if (old) noteOnlyIn(before_, *old, after_, &record, Change::Kind::Fixed, Change::Kind::Unchecked);
    });
    for (const auto& [name, old] : earlier)
      noteOnlyIn(before_, old, after_, nullptr, Change::Kind::Fixed, Change::Kind::Unchecked);
    for (auto& [key, change] : changes_) std::ranges::sort(result.changes.emplace_back(std::move(change)).cases);
    return result;
  }

 private:
  void noteOnlyIn(const Side& side, const CaseRecord& record, const Side& other, const CaseRecord* counterpart,
                  Change::Kind ifChecked, Change::Kind otherwise) {
    for (const FindingRecord& finding : record.findings) {
      const auto what = side.kindOf(finding);
      const auto& [rule, level, blame, outcome] = what;
      bool same = false;
      bool stillFails = false;
      for (const FindingRecord& theirs : counterpart ? std::span(counterpart->findings) : std::span<FindingRecord>()) {
        const auto [theirRule, theirLevel, theirBlame, theirOutcome] = other.kindOf(theirs);
        same |= other.kindOf(theirs) == what;
        stillFails |= theirRule == rule && theirBlame == blame && theirLevel <= level;
      }
      // A wrong answer that has become a crash is news, but no fix.
      if (same || (stillFails && ifChecked == Change::Kind::Fixed)) continue;
      const Change::Kind kind = other.checked(counterpart, rule) ? ifChecked : otherwise;
      Change& change =
          changes_.try_emplace(std::tuple_cat(std::tuple(kind), what), Change{kind, rule, level, blame, outcome})
              .first->second;
      if (change.cases.empty() || change.cases.back() != record.name) change.cases.push_back(record.name);
      if (change.example.empty() ||
          std::pair(finding.message.size(), record.name) < std::pair(change.message.size(), change.example))
        std::tie(change.message, change.example) = std::tie(finding.message, record.name);
    }
  }

  const Side before_;
  const Side after_;
  std::map<std::tuple<Change::Kind, std::string, Level, Blame, Outcome>, Change> changes_;
};

// The same build first, then the same device, then the same driver; two lone devices are compared whatever they are.
std::vector<std::optional<size_t>> counterparts(const Results& before, const Results& after) {
  using Likeness = bool (*)(const DeviceInfo&, const DeviceInfo&);
  constexpr Likeness kLikenesses[] = {
      [](const DeviceInfo& a, const DeviceInfo& b) { return a.name == b.name && a.driverVersion == b.driverVersion; },
      [](const DeviceInfo& a, const DeviceInfo& b) { return a.shortName() == b.shortName(); },
      [](const DeviceInfo& a, const DeviceInfo& b) { return a.driverId == b.driverId && a.vendorId == b.vendorId; }};
  if (before.devices.size() == 1 && after.devices.size() == 1) return {0};
  std::vector<std::optional<size_t>> found(after.devices.size());
  for (const Likeness alike : kLikenesses)
    for (size_t i = 0; i < found.size(); ++i)
      for (size_t j = 0; !found[i] && j < before.devices.size(); ++j)
        if (std::ranges::count(found, std::optional(j)) == 0 && alike(before.devices[j].info, after.devices[i].info))
          found[i] = j;
  return found;
}

bool isRegression(const Change& change) {
  return change.kind <= Change::Kind::New && change.level == Level::Fail && change.blame == Blame::Driver;
}

}  // namespace

std::vector<DeviceDiff> diff(const Results& before, const Results& after) {
  const std::vector<std::optional<size_t>> earlier = counterparts(before, after);
  std::vector<DeviceDiff> diffs;
  diffs.reserve(earlier.size());
  for (size_t i = 0; i < earlier.size(); ++i)
    diffs.push_back(earlier[i] ? Comparison(before.devices[*earlier[i]], after.devices[i]).run()
                               : DeviceDiff{.after = after.devices[i].info});
  for (size_t j = 0; j < before.devices.size(); ++j)
    if (std::ranges::count(earlier, std::optional(j)) == 0) diffs.push_back({.before = before.devices[j].info});
  return diffs;
}

bool hasRegression(const std::vector<DeviceDiff>& diffs) {
  return std::ranges::any_of(diffs, [](const DeviceDiff& d) { return std::ranges::any_of(d.changes, isRegression); });
}

std::string textOf(const std::vector<DeviceDiff>& diffs) {
  constexpr std::string_view kHeadings[] = {"Broke", "Fails, and was not checked before", "Fixed",
                                            "Failed, and is no longer checked"};
  std::string text;
  for (const DeviceDiff& d : diffs) {
    if (!d.before || !d.after) {
      text +=
          sprint("Only in the {} run: {}\n\n", d.before ? "first" : "second", titleOf(d.before ? *d.before : *d.after));
      continue;
    }
    text += sprint("From  {}\nTo    {}\n  {} in both{}\n", titleOf(*d.before), titleOf(*d.after),
                   counted(d.casesInBoth, "case"), d.changes.empty() ? ", and no difference" : "");
    for (const Change& change : d.changes) {
      if (&change == d.changes.data() || (&change)[-1].kind != change.kind)
        text += sprint("\n  {}:\n", kHeadings[static_cast<size_t>(change.kind)]);
      const std::string whose = change.blame == Blame::Driver ? "" : sprint(" of the {}", nameOf(change.blame));
      text += sprint("    {}: {}{}, in {}\n      {}\n      {}\n", printable(change.rule),
                     nounFor({.level = change.level, .outcome = change.outcome}), whose,
                     counted(change.cases.size(), "case"), printable(change.example), printable(change.message));
    }
    text += "\n";
  }
  return text;
}

void members(JsonWriter& json, const DeviceDiff& diff) {
  json.unlessEmpty("before", diff.before);
  json.unlessEmpty("after", diff.after);
  json.field("cases_in_both", diff.casesInBoth);
  json.objects("changes", diff.changes, [&](const Change& change) {
    json.field("change", nameOf(change.kind));
    json.field("rule", change.rule);
    json.field("level", nameOf(change.level));
    json.field("blame", nameOf(change.blame));
    json.field("outcome", nameOf(change.outcome));
    json.field("example", change.example);
    json.field("message", change.message);
    json.field("cases", change.cases);
  });
}

}  // namespace descry

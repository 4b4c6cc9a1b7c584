#include "results/results.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <tuple>
#include <unordered_map>
#include <utility>
#include <vector>

namespace descry {

double RuleTally::coverage() const {
  const uint64_t ran = checked + inconclusive;
  return lost == 0 ? 100 : 100 * static_cast<double>(ran) / static_cast<double>(ran + lost);
}

std::vector<std::string> Bug::brokenRules() const {
  return summary.outcome == Outcome::WrongAnswer ? summary.rules : std::vector{summary.example.rule};
}

std::string Bug::reproduced() const {
  if (tries == 0) return {};
  return sprint("{}came back {} of {} times", times == tries ? "confirmed: " : "", times, tries);
}

Bug bugOf(const Group& group) {
  const std::string what = group.outcome == Outcome::WrongAnswer ? group.example.rule : group.call;
  return {.summary = group, .title = sprint("{} ({})", what, group.symptom)};
}

uint32_t addGroup(std::vector<Group>& groups, Group group, const Bug& bug) {
  if (std::ranges::count(groups, group.key, &Group::key) != 0) group.key += "#" + bug.summary.key;
  groups.push_back(std::move(group));
  return static_cast<uint32_t>(groups.size() - 1);
}

void DeviceResults::conclude() {
  std::unordered_map<uint64_t, Note::Kind> shared;
  std::array<uint64_t, std::size(kNoteKindNames)> counts{};
  forEachRecord([&](const CaseRecord& record) {
    if (record.account.bare) shared.emplace(record.account.layouts.at(0), Note::Kind::Changed);
    for (const FindingRecord& finding : record.findings)
      if (std::optional<bool>& all = groups[finding.group].derived; finding.derived)
        all = *finding.derived && all.value_or(true);
  });
  // A bare case shares the fate of the other cases that have its layout.
  for (const bool bare : {false, true}) {
    cases.forEach([&](const CaseRecord& record) {
      const Account& account = record.account;
      for (uint32_t i = 0; account.bare == bare && i < account.layouts.size(); ++i) {
        const auto found = shared.find(account.layouts[i]);
        const Note::Kind kind = std::max(account.worst(i), found == shared.end() ? Note::Kind::Changed : found->second);
        const bool othersFault = account.worst(i) < account.worst();
        if (bare || found == shared.end())
          ++counts[static_cast<size_t>(kind)];
        else if (!othersFault)
          found->second = kind;
      }
    });
  }
  const auto [working, untried, broken] = counts;
  if (working + untried + broken > 0) asWritten = LayoutTally{working + untried + broken, working, untried};

  for (Bug& bug : bugs)
    for (const uint32_t group : bug.groups)
      if (groups[group].derived) bug.summary.derived = *groups[group].derived && bug.summary.derived.value_or(true);
  std::ranges::stable_sort(bugs, {}, [&](const Bug& bug) {
    const Group& group = bug.summary;
    return std::tuple(group.blame, asWritten && group.derived == true, group.expected, group.level, !bug.ordinary,
                      group.outcome == Outcome::WrongAnswer, ~group.cases, std::string_view(group.key));
  });
}

void DeviceResults::regroup(const std::vector<uint32_t>& positions) {
  std::vector<Group*> summaryOf(groups.size());
  for (Group& group : groups) group.cases = 0;
  for (Bug& bug : bugs) {
    bug.summary.cases = 0;
    for (const uint32_t group : bug.groups) summaryOf[group] = &bug.summary;
  }
  for (CaseLog* log : {&cases, &alsoSeen}) {
    CaseLog renumbered;
    log->forEach([&](CaseRecord record) {
      std::set<Group*> hit;
      for (FindingRecord& finding : record.findings) {
        finding.group = positions[finding.group];
        hit.insert({&groups[finding.group], summaryOf[finding.group]});
      }
      for (Group* group : hit) ++group->cases;
      renumbered.add(record);
    });
    *log = std::move(renumbered);
  }
}

void DeviceResults::dropEmptyGroups() {
  std::vector<bool> used(groups.size());
  forEachRecord([&](const CaseRecord& record) {
    for (const FindingRecord& finding : record.findings) used[finding.group] = true;
  });
  std::vector<uint32_t> positions;
  for (Group& group : std::exchange(groups, {})) {
    const bool stays = used[positions.size()];
    positions.push_back(static_cast<uint32_t>(groups.size()));
    if (stays) groups.push_back(std::move(group));
  }
  for (Bug& bug : bugs) {
    std::erase_if(bug.groups, [&](uint32_t group) { return !used[group]; });
    for (uint32_t& group : bug.groups) group = positions[group];
  }
  std::erase_if(bugs, [](const Bug& bug) { return bug.groups.empty(); });
  regroup(positions);
}

TableTally& DeviceResults::table(const std::string& name) {
  // From the back, since cases come table by table.
  const auto found = std::ranges::find(tables.rbegin(), tables.rend(), name, &TableTally::table);
  return found != tables.rend() ? *found : tables.emplace_back(TableTally{.table = name});
}

void DeviceResults::forEachRecord(const std::function<void(const CaseRecord&)>& visit) const {
  cases.forEach(visit);
  alsoSeen.forEach(visit);
}

bool Results::isUnsound() const {
  return !untestable.empty() || std::ranges::any_of(devices, [](const DeviceResults& device) {
    return std::ranges::count(device.groups, Blame::Suite, &Group::blame) != 0;
  });
}

bool Results::ranToItsEnd() const {
  return !interrupted && std::ranges::all_of(devices, [](const DeviceResults& d) { return d.stoppedBecause.empty(); });
}

int Results::exitStatus() const {
  if (interrupted) return kInterruptedStatus;
  if (isUnsound() || devices.empty()) return 3;
  const auto unexpected = [&](const Group& group) { return !group.expected && strictness.counts(group); };
  return std::ranges::any_of(devices, [&](const DeviceResults& device) {
    return !device.stoppedBecause.empty() || strictness.missesReadBack(device) || strictness.missesLayouts(device) ||
           std::ranges::any_of(device.groups, unexpected) ||
           std::ranges::any_of(device.rules, [&](const RuleTally& rule) { return strictness.fallsShort(rule); }) ||
           std::ranges::any_of(device.entries, [&](const EntryTally& entry) { return strictness.counts(entry); });
  });
}

std::vector<std::string> Results::labels() const {
  std::vector<std::string> labels;
  std::map<std::string, int> uses;
  for (const DeviceResults& device : devices) {
    const std::string name = device.info.name.empty() ? "device" : device.info.shortName();
    const int use = ++uses[name];
    labels.push_back(use == 1 ? name : sprint("{}__{}", name, use));
  }
  return labels;
}

}  // namespace descry

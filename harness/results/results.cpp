#include "results/results.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <iterator>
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

void CaseLog::add(const CaseRecord& record) {
  ++statuses_[static_cast<size_t>(record.status)];
  if (record.status == Status::Skip) ++skipReasons_[record.reason];
  std::string bytes;
  const auto number = [&](uint64_t value) { bytes.append(reinterpret_cast<const char*>(&value), sizeof value); };
  const auto perhaps = [&](const auto& value) { number(value ? uint64_t{*value} + 1 : 0); };
  for (const std::string* text : {&record.name, &record.table, &record.reason}) appendMessage(bytes, *text);
  for (const uint64_t value :
       {static_cast<uint64_t>(record.status), uint64_t{record.expected}, uint64_t{record.open.words.size()}})
    number(value);
  for (const uint64_t word : record.open.words) number(word);
  const Account& account = record.account;
  for (const uint64_t value :
       {uint64_t{account.bare}, uint64_t{account.layouts.size()}, uint64_t{account.notes.size()}})
    number(value);
  for (const uint64_t layout : account.layouts) number(layout);
  for (const Note& note : account.notes) {
    for (const std::string* text : {&note.text, &note.where}) appendMessage(bytes, *text);
    number(static_cast<uint64_t>(note.kind));
    perhaps(note.layout);
  }
  for (const FindingRecord& finding : record.findings) {
    appendMessage(bytes, finding.rule);
    appendMessage(bytes, finding.message);
    number(finding.group);
    perhaps(finding.derived);
  }
  spool_.add(bytes);
}

void CaseLog::forEach(const std::function<void(const CaseRecord&)>& visit) const {
  CaseRecord record;
  spool_.forEach([&](std::string_view bytes) {
    const auto number = [&] {
      uint64_t value = 0;
      bytes.remove_prefix(bytes.copy(reinterpret_cast<char*>(&value), sizeof value));
      return value;
    };
    for (std::string* text : {&record.name, &record.table, &record.reason}) *text = takeMessage(bytes).value();
    record.status = static_cast<Status>(number());
    record.expected = number() != 0;
    record.open.words.resize(static_cast<size_t>(number()));
    for (uint64_t& word : record.open.words) word = number();
    Account& account = record.account;
    account.bare = number() != 0;
    account.layouts.resize(static_cast<size_t>(number()));
    account.notes.assign(static_cast<size_t>(number()), {});
    for (uint64_t& layout : account.layouts) layout = number();
    for (Note& note : account.notes) {
      for (std::string* text : {&note.text, &note.where}) *text = takeMessage(bytes).value();
      note.kind = static_cast<Note::Kind>(number());
      if (const uint64_t layout = number()) note.layout = static_cast<uint32_t>(layout - 1);
    }
    for (record.findings.clear(); !bytes.empty();) {
      FindingRecord& finding = record.findings.emplace_back();
      finding.rule = takeMessage(bytes).value();
      finding.message = takeMessage(bytes).value();
      finding.group = static_cast<uint32_t>(number());
      if (const uint64_t derived = number()) finding.derived = derived > 1;
    }
    visit(record);
  });
}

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
  cases.forEach([&](const CaseRecord& record) {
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
  CaseLog renumbered;
  cases.forEach([&](CaseRecord record) {
    std::set<Group*> hit;
    for (FindingRecord& finding : record.findings) {
      finding.group = positions[finding.group];
      hit.insert({&groups[finding.group], summaryOf[finding.group]});
    }
    for (Group* group : hit) ++group->cases;
    renumbered.add(record);
  });
  cases = std::move(renumbered);
}

TableTally& DeviceResults::table(const std::string& name) {
  // From the back, since cases come table by table.
  const auto found = std::ranges::find(tables.rbegin(), tables.rend(), name, &TableTally::table);
  return found != tables.rend() ? *found : tables.emplace_back(TableTally{.table = name});
}

int Results::exitStatus() const {
  if (interrupted) return kInterruptedStatus;
  if (!untestable.empty() || devices.empty()) return 3;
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

#include "reports/merge.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <set>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "base/algorithms.hpp"
#include "base/errors.hpp"
#include "results/audit.hpp"
#include "rules/probe/signature.hpp"

namespace descry {
namespace {

void requireEveryShard(const std::vector<Part>& parts) {
  const Part& first = parts.front();
  const size_t count = first.results.shard.count;
  std::vector<std::vector<std::string>> files(count);
  for (const Part& part : parts) {
    const Results& results = part.results;
    if (results.shard.count != count)
      throw InputError(sprint("{} is one of {}, but {} is one of {}", first.file, counted(count, "shard"), part.file,
                              results.shard.count));
    if (results.selection != first.results.selection)
      throw InputError(
          sprint("{} and {} are not of one run: their cases, rules or options differ", first.file, part.file));
    files[results.shard.index - 1].push_back(part.file);
  }
  std::vector<std::string> faults;
  for (size_t i = 0; i < count; ++i) {
    if (files[i].empty()) faults.push_back(sprint("shard {}/{} is missing", i + 1, count));
    if (files[i].size() > 1)
      faults.push_back(sprint("shard {}/{} is repeated, in {}", i + 1, count, join(files[i], " and ")));
  }
  const std::string whose = first.results.devices.empty() ? "" : first.results.devices[0].info.name + ": ";
  if (!faults.empty()) throw InputError(whose + join(faults, "; "));
}

void addNew(std::vector<std::string>& into, const std::vector<std::string>& more) {
  for (const std::string& text : more) addIfNew(into, text);
}

void mergeRules(DeviceResults& into, const DeviceResults& from) {
  for (const RuleTally& rule : from.rules) {
    auto sum = std::ranges::find(into.rules, rule.rule, &RuleTally::rule);
    if (sum == into.rules.end()) sum = into.rules.insert(sum, {.rule = rule.rule});
    sum->checked += rule.checked;
    sum->notApplicable += rule.notApplicable;
    sum->inconclusive += rule.inconclusive;
    sum->notRun += rule.notRun;
    sum->lost += rule.lost;
    sum->partlyRun += rule.partlyRun;
    for (const auto& [reason, count] : rule.reasons) sum->reasons[reason] += count;
  }
  for (const TableTally& table : from.tables) {
    TableTally& sum = into.table(table.table);
    sum.cases += table.cases;
    sum.seconds += table.seconds;
    sum.checked |= table.checked;
    sum.skipped |= table.skipped;
    sum.cutShort |= table.cutShort;
  }
}

void mergeEntries(DeviceResults& into, DeviceResults& from, const std::string& file) {
  if (!std::ranges::equal(into.entries, from.entries, {}, &EntryTally::summary, &EntryTally::summary))
    throw InputError(sprint("{}: this shard ran with other expectations than the first", file));
  for (size_t i = 0; i < into.entries.size(); ++i) {
    EntryTally& sum = into.entries[i];
    const EntryTally& entry = from.entries[i];
    sum.findings += entry.findings;
    sum.tried += entry.tried;
    sum.untried += entry.untried;
    sum.casePassed |= entry.casePassed;
    sum.example = std::max(sum.example, entry.example);
    addNew(sum.lost, entry.lost);
    // Each machine may keep the file under another path.
    for (Group& group : from.groups) {
      if (group.expectation != entry.where || !group.key.ends_with(entry.where)) continue;
      group.key.replace(group.key.size() - entry.where.size(), entry.where.size(), sum.where);
      group.expectation = sum.where;
    }
    for (Bug& bug : from.bugs)
      if (bug.summary.expectation == entry.where) bug.summary.expectation = sum.where;
  }
}

void absorb(Group& into, Group group) {
  if (std::tie(group.example.size, group.example.caseName) < std::tie(into.example.size, into.example.caseName)) {
    std::swap(into, group);
    into.key = group.key;
  }
  into.cases += group.cases;
  addNew(into.rules, group.rules);
  std::erase_if(into.traits, [&](const std::string& trait) { return std::ranges::count(group.traits, trait) == 0; });
}

// Without what tells it from another bug's group.
std::string kindOf(const Group& group) { return group.expected ? group.key : group.key.substr(0, group.key.find('#')); }

// Each shard has found triggers by its own cases, so one may be narrower than the other.
bool isSameBug(const Bug& a, const DeviceResults& ofA, const Bug& b, const DeviceResults& ofB) {
  if (a.summary.expected || b.summary.expected)
    return a.summary.expectation == b.summary.expectation && a.summary.expected == b.summary.expected;
  if (!a.frames.empty() && !b.frames.empty())
    return std::ranges::equal(
        a.frames.begin(), a.frames.begin() + std::min<std::ptrdiff_t>(kSiteFrames, std::ssize(a.frames)),
        b.frames.begin(), b.frames.begin() + std::min<std::ptrdiff_t>(kSiteFrames, std::ssize(b.frames)));
  const auto within = [](const Bug& part, const Bug& whole) {
    return std::ranges::all_of(part.trigger, [&](const std::string& clause) {
      return clause.starts_with('!') || clause.find(">=") != std::string::npos ||
             std::ranges::count(whole.trigger, clause) != 0;
    });
  };
  const auto alike = [&](uint32_t i, uint32_t j) { return kindOf(ofA.groups[i]) == kindOf(ofB.groups[j]); };
  return (within(a, b) || within(b, a)) && std::ranges::find_first_of(a.groups, b.groups, alike) != a.groups.end();
}

// Gives the new position of each group.
std::vector<uint32_t> mergeBugs(DeviceResults& into, const DeviceResults& from) {
  std::vector<uint32_t> positions(from.groups.size());
  const auto earlier = std::ssize(into.bugs);
  for (const Bug& bug : from.bugs) {
    const auto last = into.bugs.begin() + earlier;
    const auto same = [&](const Bug& other) { return isSameBug(other, into, bug, from); };
    auto sum = std::find_if(into.bugs.begin(), last,
                            [&](const Bug& other) { return other.title == bug.title && same(other); });
    if (sum == last) sum = std::find_if(into.bugs.begin(), last, same);
    if (sum == last) {
      sum = into.bugs.insert(into.bugs.end(), bug);
      sum->groups.clear();
      while (std::ranges::count(into.bugs, sum->summary.key, [](const Bug& b) { return b.summary.key; }) > 1)
        sum->summary.key += "_";
    } else {
      const auto rank = [](const Bug& b) {
        return std::tuple(b.summary.level, !b.ordinary, b.trigger.size(), b.summary.example.size);
      };
      Bug other = bug;
      if (rank(other) < rank(*sum)) {
        std::swap(other, *sum);
        sum->groups = other.groups;
        sum->summary.key = other.summary.key;
      }
      sum->summary.cases += other.summary.cases;
      addNew(sum->summary.rules, other.summary.rules);
    }
    for (const uint32_t index : bug.groups) {
      Group group = from.groups[index];
      group.key = kindOf(group);
      auto found = std::ranges::find(sum->groups, group.key, [&](uint32_t i) { return kindOf(into.groups[i]); });
      if (found == sum->groups.end())
        found = sum->groups.insert(found, addGroup(into.groups, std::move(group), *sum));
      else
        absorb(into.groups[*found], std::move(group));
      positions[index] = *found;
    }
  }
  return positions;
}

void addFindings(DeviceResults& into, const DeviceResults& from) {
  const std::vector<uint32_t> positions = mergeBugs(into, from);
  for (const auto log : {&DeviceResults::cases, &DeviceResults::alsoSeen}) {
    (from.*log).forEach([&](CaseRecord record) {
      for (FindingRecord& finding : record.findings) finding.group = positions[finding.group];
      (into.*log).add(record);
    });
  }
}

void mergeDevice(DeviceResults& into, DeviceResults& from, const std::string& file) {
  mergeRules(into, from);
  mergeEntries(into, from, file);
  addFindings(into, from);
  addNew(into.notices, from.notices);
  if (into.stoppedBecause.empty()) into.stoppedBecause = from.stoppedBecause;
  if (into.noReadBack.empty()) into.noReadBack = from.noReadBack;
  into.seconds += from.seconds;
}

bool isSameDevice(const DeviceInfo& a, const DeviceInfo& b) {
  // A full name may hold what differs between machines, such as the width of their vectors.
  return a.shortName() == b.shortName() && std::tie(a.vendorId, a.driverId, a.driverVersion, a.layerVersion) ==
                                               std::tie(b.vendorId, b.driverId, b.driverVersion, b.layerVersion);
}

// Every shard has the same sample, so what one has also seen is as a rule among the cases of another.
void dropRepeats(std::vector<Part>& parts) {
  using Seen = std::tuple<std::string, std::string, std::string, Outcome>;
  const auto seenIn = [](const DeviceResults& device, const CaseRecord& record, const FindingRecord& finding) {
    return Seen{device.info.shortName(), record.name, finding.rule, device.groups[finding.group].outcome};
  };
  std::set<Seen> reported;
  for (const Part& part : parts)
    for (const DeviceResults& device : part.results.devices)
      device.cases.forEach([&](const CaseRecord& record) {
        for (const FindingRecord& finding : record.findings) reported.insert(seenIn(device, record, finding));
      });
  for (Part& part : parts) {
    for (DeviceResults& device : part.results.devices) {
      if (device.alsoSeen.size() == 0) continue;
      std::exchange(device.alsoSeen, {}).forEach([&](CaseRecord record) {
        std::erase_if(record.findings,
                      [&](const FindingRecord& f) { return reported.contains(seenIn(device, record, f)); });
        for (const FindingRecord& finding : record.findings) reported.insert(seenIn(device, record, finding));
        if (!record.findings.empty()) device.alsoSeen.add(record);
      });
      device.dropEmptyGroups();
    }
  }
}

}  // namespace

std::vector<std::vector<Part>> runsAmong(std::vector<Part> parts) {
  std::vector<std::vector<Part>> runs;
  for (Part& part : parts) {
    const auto sharesADevice = [&](const Part& other) {
      const std::vector<DeviceResults>& ours = part.results.devices;
      const std::vector<DeviceResults>& theirs = other.results.devices;
      // A shard whose driver did not start has no device to go by.
      if (ours.empty() || theirs.empty()) return part.results.shard.count > 1 && other.results.shard.count > 1;
      return std::ranges::find_first_of(ours, theirs, isSameDevice, &DeviceResults::info, &DeviceResults::info) !=
             ours.end();
    };
    auto run =
        std::ranges::find_if(runs, [&](const auto& others) { return std::ranges::any_of(others, sharesADevice); });
    (run == runs.end() ? runs.emplace_back() : *run).push_back(std::move(part));
  }
  return runs;
}

void addNews(DeviceResults& into, DeviceResults later) {
  CaseLog news;
  later.forEachRecord([&](CaseRecord record) {
    std::erase_if(record.findings, [&](const FindingRecord& finding) { return later.groups[finding.group].expected; });
    record.account = {};
    if (!record.findings.empty()) news.add(record);
  });
  later.cases = {};
  later.alsoSeen = std::move(news);
  later.dropEmptyGroups();
  addFindings(into, later);
  into.conclude();
}

Results sideBySide(std::vector<Results> runs) {
  if (runs.size() == 1) return std::move(runs[0]);
  Results combined;
  for (Results& results : runs) {
    combined.strictness.layer |= results.strictness.layer;
    combined.strictness.warnings |= results.strictness.warnings;
    combined.strictness.readBack |= results.strictness.readBack;
    combined.strictness.asWritten |= results.strictness.asWritten;
    combined.strictness.coverage = std::max(combined.strictness.coverage, results.strictness.coverage);
    combined.interrupted |= results.interrupted;
    for (DeviceResults& device : results.devices) {
      if (results.shard.count > 1)
        device.notices.push_back(sprint("only shard {}/{}", results.shard.index, results.shard.count));
      combined.devices.push_back(std::move(device));
    }
    std::ranges::move(results.untestable, std::back_inserter(combined.untestable));
  }
  return combined;
}

Results merge(std::vector<Part> parts) {
  requireEveryShard(parts);
  if (parts.size() == 1) return std::move(parts[0].results);
  std::ranges::sort(parts, {}, [](const Part& part) { return part.results.shard.index; });
  dropRepeats(parts);
  Results merged{.strictness = parts[0].results.strictness, .selection = parts[0].results.selection};
  std::vector<std::vector<bool>> seenIn;
  for (size_t shard = 0; shard < parts.size(); ++shard) {
    Results& results = parts[shard].results;
    merged.interrupted |= results.interrupted;
    merged.strictness.readBack |= results.strictness.readBack;
    merged.strictness.coverage = std::max(merged.strictness.coverage, results.strictness.coverage);
    for (const Untestable& driver : results.untestable)
      if (std::ranges::count(merged.untestable, driver.error, &Untestable::error) == 0)
        merged.untestable.push_back(driver);
    for (DeviceResults& device : results.devices) {
      size_t i = 0;
      while (i < merged.devices.size() && (seenIn[i][shard] || !isSameDevice(merged.devices[i].info, device.info))) ++i;
      if (i < merged.devices.size()) {
        mergeDevice(merged.devices[i], device, parts[shard].file);
      } else {
        merged.devices.push_back(std::move(device));
        seenIn.emplace_back(parts.size());
      }
      seenIn[i][shard] = true;
    }
  }
  for (size_t i = 0; i < merged.devices.size(); ++i) {
    DeviceResults& device = merged.devices[i];
    device.conclude();
    for (size_t shard = 0; shard < parts.size(); ++shard) {
      if (seenIn[i][shard]) continue;
      device.stoppedBecause = sprint("shard {}/{} has no results for this device", shard + 1, parts.size());
      if (merged.untestable.empty() && !merged.interrupted)
        throw InputError(sprint("{}: there are no results for {} {}, which another shard tested", parts[shard].file,
                                device.info.name, device.info.driverVersion));
    }
  }
  markStaleEntries(merged);
  return merged;
}

}  // namespace descry

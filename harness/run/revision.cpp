#include "run/revision.hpp"

#include <algorithm>
#include <cstddef>
#include <filesystem>
#include <set>
#include <string>
#include <system_error>
#include <utility>
#include <vector>

#include "base/algorithms.hpp"
#include "base/errors.hpp"
#include "base/files.hpp"
#include "bugs/drafts.hpp"
#include "run/expectation_writer.hpp"

namespace descry {
namespace {

const EntryTally* tallyOf(const Entry& entry, const DeviceResults& device) {
  const auto found = std::ranges::find(device.entries, entry.where, &EntryTally::where);
  return found == device.entries.end() ? nullptr : &*found;
}

// Also where another device of the run still needs it.
bool hasPassed(const Entry& entry, const DeviceResults& device) {
  const EntryTally* tally = tallyOf(entry, device);
  return tally && (tally->stale || tally->example == ExampleState::Passes);
}

bool areAlike(const Entry& a, const Entry& b) {
  return a.outcomes == b.outcomes && a.calls == b.calls && clauseNames(a.traits) == clauseNames(b.traits);
}

}  // namespace

Revision::Revision(std::string name, std::string contents, bool exists)
    : path_(std::move(name)), onDisk_(exists ? contents : ""), text_(contents) {
  keep(std::move(contents));
}

void Revision::keep(std::string text) {
  kept_ = std::move(text);
  parsed_ = parseExpectationFile(kept_, path_);
}

Member Revision::memberFor(const DeviceInfo& device) const {
  const auto record = std::ranges::find_if(parsed_.tested, [&](const Tested& tested) { return tested.is(device); });
  return {record == parsed_.tested.end() ? globFor(device) : record->device, kPointerBits};
}

void Revision::record(const DeviceResults& device) {
  const auto found = std::ranges::find_if(parsed_.tested, [&](const Tested& record) { return record.is(device.info); });
  const bool isNew = found == parsed_.tested.end();
  Tested before = isNew ? Tested{globFor(device.info)} : *found;
  const Tested now = device.abilities.update(before);
  std::ranges::sort(before.offers);
  if (!isNew && now.offers == before.offers && now.readBack == before.readBack) return;
  const std::vector<std::string> lost = device.abilities.lostSince(before);
  changes_.push_back(sprint("Recorded in {}: what {} can do{}", path_, device.info.name,
                            lost.empty() ? "" : ", without " + listed(lost)));
  keep(withRecord(kept_, path_, now));
}

void Revision::reviseOwn(const Entry& entry, const Results& results, const std::vector<Tested>& recorded) {
  const std::set<Member> before = membersOf(entry.audience, recorded);
  std::set<Member> members = before;
  bool passed = false;
  for (const DeviceResults& device : results.devices) {
    if (!hasPassed(entry, device)) continue;
    members.erase(memberFor(device.info));
    passed = true;
  }
  if (passed) {
    kept_ = withAudiences(kept_, entry, audiencesFor(members, recorded));
    changes_.push_back(sprint("{} {}: {}", members.empty() ? "Removed from" : "Kept only for other devices in", path_,
                              entry.summary()));
    return;
  }
  for (const DeviceResults& device : results.devices) {
    const auto found = std::ranges::find(device.exemplified, entry.where, &Entry::where);
    if (found == device.exemplified.end()) continue;
    kept_ = withExample(kept_, *found);
    changes_.push_back(sprint("Gave an example in {}: {}", path_, entry.summary()));
    return;
  }
}

// What an earlier round has left out can show in a later one. It then widens its entry, if it has one among the first.
void Revision::add(Entry entry, const Member& member, size_t earlier) {
  for (const Entry& own : parsed_.entries) {
    // Another device has the same bug.
    if (!entry.example || own.example != entry.example || !areAlike(own, entry) || own.symptoms != entry.symptoms ||
        own.rules != entry.rules || !own.versions.bounds.empty() || own.audience.includes(member.first))
      continue;
    std::set<Member> members = membersOf(own.audience, parsed_.tested);
    members.insert(member);
    changes_.push_back(sprint("Widened to this device in {}: {}", path_, own.summary()));
    return keep(withAudiences(kept_, own, audiencesFor(members, parsed_.tested)));
  }
  for (size_t i = 0; i < added_.size(); ++i) {
    auto& [known, members] = added_[i];
    if (known.reason != entry.reason || !areAlike(known, entry) ||
        (!members.contains(member) && known.example != entry.example) ||
        (known.sameSite && known.exampleCase != entry.exampleCase && (i >= earlier || entry.sameSite)))
      continue;
    known.rules |= entry.rules;
    known.flaky |= entry.flaky;
    known.sameSite &= entry.sameSite;
    for (const std::string& symptom : entry.symptoms) addIfNew(known.symptoms, symptom);
    members.insert(member);
    return;
  }
  added_.push_back({std::move(entry), {member}});
}

bool Revision::revise(const Results& results, const std::vector<const DeviceResults*>& devices, bool thorough,
                      bool whole) {
  const std::string keptBefore = kept_;
  std::vector<Tested> recorded = parsed_.tested;
  for (const DeviceResults* device : devices)
    if (std::ranges::none_of(recorded, [&](const Tested& record) { return record.is(device->info); }))
      recorded.push_back({globFor(device->info)});

  const std::vector<Entry> entries = parseExpectationFile(text_, path_).entries;
  const size_t ownCount = parsed_.entries.size();
  // From the end, so that the lines of the others stay where they are.
  for (size_t i = entries.size(); i-- > 0;) {
    if (i < ownCount) {
      reviseOwn(entries[i], results, recorded);
    } else if (std::ranges::any_of(results.devices, [&](const DeviceResults& d) { return hasPassed(entries[i], d); })) {
      // A new entry that does not show at once falls back on its case, and then on being flaky.
      Entry& entry = added_[i - ownCount].entry;
      if (!std::exchange(entry.example, {})) makeFlaky(entry);
    }
  }
  keep(kept_);

  const auto isNew = [&](const Bug& bug) {
    return !bug.drafts.empty() && bug.summary.blame == (parsed_.aboutLayer ? Blame::Layer : Blame::Driver);
  };
  const bool writes =
      whole || kept_ != keptBefore || onDisk_.empty() || !parsed_.tested.empty() ||
      std::ranges::any_of(devices, [&](const DeviceResults* d) { return std::ranges::any_of(d->bugs, isNew); });
  for (const DeviceResults* device : devices)
    if (writes && !parsed_.aboutLayer) record(*device);

  const size_t earlier = added_.size();
  for (const DeviceResults* device : devices) {
    // A warning counts for the first entry that covers it, and must not keep that of a mended failure alive.
    std::vector<Bug> bugs = device->bugs;
    std::ranges::stable_partition(bugs, [](const Bug& bug) { return bug.summary.level == Level::Warn; });
    for (Bug& bug : bugs) {
      if (!isNew(bug)) continue;
      for (Entry& draft : bug.drafts) {
        draft.thorough = thorough;
        add(draft, memberFor(device->info), earlier);
      }
    }
  }
  const auto forItsDevices = [&](const Added& added) {
    Entry entry = added.entry;
    // The members of one update have one pointer width, and so make one audience.
    if (!parsed_.aboutLayer) entry.audience = audiencesFor(added.members, parsed_.tested).at(0);
    return entry;
  };
  const std::string before = std::exchange(text_, withEntries(kept_, path_, mapped(added_, forItsDevices)));
  return text_ != before;
}

// A run takes seconds, in which a person or another update may have written the file.
void Revision::save() const {
  std::error_code absent;
  const os::File lock = lockFolderOf(path_);
  if ((std::filesystem::exists(path_, absent) ? readFile(path_, kMaxDocumentBytes) : "") != onDisk_)
    throw InputError(sprint("{}: the file changed during the run, so it was left as it is. Update it again.", path_));
  writeFile(path_, text_);
}

std::vector<std::string> Revision::changes() const {
  std::vector<std::string> lines = changes_;
  if (onDisk_.empty()) lines.insert(lines.begin(), sprint("Created {}", path_));
  for (const Added& added : added_) lines.push_back(sprint("Added to {}: {}", path_, added.entry.summary()));
  return lines;
}

}  // namespace descry

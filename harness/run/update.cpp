#include <algorithm>
#include <cstddef>
#include <filesystem>
#include <set>
#include <string>
#include <system_error>
#include <utility>
#include <vector>

#include "base/algorithms.hpp"
#include "base/document.hpp"
#include "base/errors.hpp"
#include "base/files.hpp"
#include "reports/merge.hpp"
#include "run/expectation_writer.hpp"
#include "run/run.hpp"

namespace descry {
namespace {

namespace fs = std::filesystem;

constexpr int kMostRounds = 10;

// One file: what its author wrote, less what is stale, and then new entries for all that the rounds have seen.
struct Draft {
  Draft(std::string name, std::string contents, bool exists)
      : path(std::move(name)),
        onDisk(exists ? contents : ""),
        kept(std::move(contents)),
        text(kept),
        parsed(parseExpectationFile(kept, path)) {}

  std::string path;
  std::string onDisk;
  std::string kept;
  std::string text;
  ExpectationFile parsed;  // Of `kept`.
  std::vector<Entry> added;
  std::vector<std::string> removed;
};

// A run takes seconds, in which a person or another update may have written the file.
void replace(const Draft& draft) {
  std::error_code absent;
  const os::File lock = lockFolderOf(draft.path);
  if ((fs::exists(draft.path, absent) ? readFile(draft.path, kMaxDocumentBytes) : "") != draft.onDisk)
    throw InputError(
        sprint("{}: the file changed during the run, so it was left as it is. Update it again.", draft.path));
  writeFile(draft.path, draft.text);
}

// What an earlier round has left out can show in a later one. It then widens its entry, if it has one among the first.
void add(std::vector<Entry>& entries, size_t first, Entry entry) {
  for (size_t i = 0; i < entries.size(); ++i) {
    Entry& known = entries[i];
    const bool twin = known.reason == entry.reason && known.outcomes == entry.outcomes && known.calls == entry.calls &&
                      clauseNames(known.traits) == clauseNames(entry.traits);
    // Several devices may share a file.
    if (!twin || (known.sameSite && known.exampleCase != entry.exampleCase && (i >= first || entry.sameSite))) continue;
    known.rules |= entry.rules;
    known.flaky |= entry.flaky;
    known.sameSite &= entry.sameSite;
    for (const std::string& symptom : entry.symptoms) addIfNew(known.symptoms, symptom);
    return;
  }
  entries.push_back(std::move(entry));
}

void addRound(Results& seen, Results round) {
  if (seen.devices.empty()) {
    seen = std::move(round);
    return;
  }
  seen.interrupted = round.interrupted;
  for (DeviceResults& later : round.devices) {
    const auto same = std::ranges::find_if(seen.devices, [&](const DeviceResults& device) {
      return device.driver == later.driver && device.info.index == later.info.index;
    });
    if (same != seen.devices.end()) addNews(*same, std::move(later));
  }
}

class Updater {
 public:
  explicit Updater(const RunOptions& options) : options_(options), path_(options.expectations) {
    if (path_.empty() || path_ == "none")
      throw InputError("--update-expectations needs --expectations with the path of a file or folder");
    std::error_code error;
    isFolder_ = fs::is_directory(path_, error) || path_.ends_with('/');
    if (fs::exists(path_, error))
      for (const std::string& file : filesAt(path_, ".toml"))
        drafts_.emplace_back(file, readFile(file, kMaxDocumentBytes), true);
    const fs::path folder = isFolder_ ? fs::path(path_) : fs::path(path_).parent_path();
    if (!folder.empty()) fs::create_directories(folder, error);
    requireWritable(isFolder_ ? (folder / "new.toml").string() : path_);
    forEachTarget(options.target, [&](Target& target) { provideFor(target.info); });
  }

  std::vector<ExpectationFile> files() const {
    return withBuiltIn(mapped(drafts_, [](const Draft& d) { return parseExpectationFile(d.text, d.path); }), false);
  }

  // Returns whether another round is needed.
  bool revise(const Results& results) {
    bool settled = true;
    for (const DeviceResults& device : results.devices) {
      for (const Group& group : device.groups)
        settled &= group.expected || group.blame == Blame::Suite || !draftFor(device.info, group.blame == Blame::Layer);
      for (const EntryTally& entry : device.entries) settled &= !entry.stale || entry.builtIn;
    }
    bool changed = false;
    for (Draft& draft : drafts_) changed |= !settled && revise(draft, results);
    return changed;
  }

  void save(BaselineUpdate& update) const {
    for (const Draft& draft : drafts_) {
      if (draft.text == draft.onDisk) continue;
      try {
        replace(draft);
      } catch (const InputError& error) {
        update.problems.emplace_back(error.what());
        continue;
      }
      std::vector<std::string>& changes = update.changes;
      if (draft.onDisk.empty()) changes.push_back(sprint("Created {}", draft.path));
      for (const std::string& summary : draft.removed)
        changes.push_back(sprint("Removed from {}: {}", draft.path, summary));
      for (const Entry& entry : draft.added) changes.push_back(sprint("Added to {}: {}", draft.path, entry.summary()));
    }
  }

 private:
  Draft* draftFor(const DeviceInfo& device, bool layer) {
    const auto found = std::ranges::find_if(drafts_, [&](const Draft& draft) {
      return draft.parsed.aboutLayer == layer && draft.parsed.appliesTo(device);
    });
    return found == drafts_.end() ? nullptr : &*found;
  }

  void provideFor(const DeviceInfo& device) {
    if (draftFor(device, false) || (!isFolder_ && draftFor(device, true))) return;
    if (!isFolder_ && !drafts_.empty()) {
      const ExpectationFile& file = drafts_[0].parsed;
      throw InputError(
          file.isAbout(device)
              ? sprint("{}: version {} is outside the file's range, {}. Widen 'versions', or name another file.", path_,
                       file.versionOf(device), file.versions.text)
              : sprint("{}: the file is not about {}. Name another file, or a folder.", path_, device.name));
    }
    std::string path = path_;
    for (int attempt = 0; isFolder_ && (attempt == 0 || std::ranges::count(drafts_, path, &Draft::path) != 0);
         ++attempt)
      path = (fs::path(path_) / sprint("{}{}.toml", identifierFrom(lowercase(device.driver)),
                                       attempt == 0 ? "" : sprint("-{}", attempt + 1)))
                 .string();
    drafts_.emplace_back(path, headerFor(device), false);
  }

  bool revise(Draft& draft, const Results& results) {
    std::set<std::string> stale;
    for (const DeviceResults& device : results.devices)
      for (const EntryTally& entry : device.entries)
        if (entry.stale) stale.insert(entry.where);
    const std::vector<Entry> entries = parseExpectationFile(draft.text, draft.path).entries;
    const size_t ownCount = draft.parsed.entries.size();
    // From the end, so that the lines of the others stay where they are.
    for (size_t i = entries.size(); i-- > 0;) {
      if (!stale.contains(entries[i].where)) continue;
      if (i >= ownCount) {
        draft.added[i - ownCount].flaky = true;
        continue;
      }
      draft.kept = withoutEntry(draft.kept, entries[i]);
      draft.removed.push_back(entries[i].summary());
    }
    draft.parsed = parseExpectationFile(draft.kept, draft.path);
    const size_t earlier = draft.added.size();
    for (const DeviceResults& device : results.devices) {
      // A warning counts for the first entry that covers it, and must not keep that of a mended failure alive.
      std::vector<Bug> bugs = device.bugs;
      std::ranges::stable_partition(bugs, [](const Bug& bug) { return bug.summary.level == Level::Warn; });
      for (const Bug& bug : bugs) {
        const Blame blame = bug.summary.blame;
        if (!bug.draft || blame == Blame::Suite || draftFor(device.info, blame == Blame::Layer) != &draft) continue;
        Entry entry = *bug.draft;
        entry.thorough = options_.thorough && options_.files.empty();
        add(draft.added, earlier, std::move(entry));
      }
    }
    const std::string before = std::exchange(draft.text, withEntries(draft.kept, draft.path, draft.added));
    return draft.text != before;
  }

  const RunOptions& options_;
  const std::string path_;
  bool isFolder_ = false;
  std::vector<Draft> drafts_;
};

}  // namespace

BaselineUpdate runAndUpdate(RunOptions options, const RunEvents& events) {
  options.failFast = false;
  // A bad selection must not leave a folder behind.
  selectRules(options.rules);
  Updater updater(options);
  RunEvents quiet = events;
  quiet.finished = [](auto&&) {};
  BaselineUpdate update;
  // An interrupt leaves the files as they are, so it is against those that all rounds must then be reported.
  Results seen;
  for (int round = 1;; ++round) {
    options.expectationFiles = updater.files();
    update.results = run(options, quiet);
    const bool interrupted = update.results.interrupted;
    if (!interrupted && (round == kMostRounds || !updater.revise(update.results))) break;
    addRound(seen, std::move(update.results));
    if (!interrupted) continue;
    update.results = std::move(seen);
    break;
  }
  for (const DeviceResults& device : update.results.devices) events.finished(device);
  if (!update.results.interrupted) updater.save(update);
  return update;
}

}  // namespace descry

#include <algorithm>
#include <cstddef>
#include <filesystem>
#include <iterator>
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
#include "run/revision.hpp"
#include "run/run.hpp"

namespace descry {
namespace {

namespace fs = std::filesystem;

constexpr int kMostRounds = 10;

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
        revisions_.emplace_back(file, readFile(file, kMaxDocumentBytes), true);
    const fs::path folder = isFolder_ ? fs::path(path_) : fs::path(path_).parent_path();
    if (!folder.empty()) fs::create_directories(folder, error);
    requireWritable(isFolder_ ? (folder / "new.toml").string() : path_);
    forEachTarget(options.target, [&](Target& target) { provideFor(target.info); });
  }

  std::vector<ExpectationFile> files() const {
    return withBuiltIn(mapped(revisions_, [](const Revision& r) { return parseExpectationFile(r.text(), r.path()); }),
                       false);
  }

  // Returns whether another round is needed.
  bool revise(const Results& results) {
    bool changed = false;
    for (Revision& revision : revisions_) {
      std::vector<const DeviceResults*> devices;
      for (const DeviceResults& device : results.devices)
        if (revisionFor(device.info, revision.file().aboutLayer) == &revision) devices.push_back(&device);
      const bool whole = options_.files.empty() && options_.rules.empty() && options_.selection.filters.empty() &&
                         options_.selection.shard.count == 1;
      changed |= revision.revise(results, devices, options_.thorough && options_.files.empty(), whole);
    }
    return changed;
  }

  void save(BaselineUpdate& update) const {
    for (const Revision& revision : revisions_) {
      if (!revision.isChanged()) continue;
      try {
        revision.save();
        std::ranges::move(revision.changes(), std::back_inserter(update.changes));
      } catch (const InputError& error) {
        update.problems.emplace_back(error.what());
      }
    }
  }

 private:
  Revision* revisionFor(const DeviceInfo& device, bool layer) {
    const auto found = std::ranges::find_if(revisions_, [&](const Revision& revision) {
      return revision.file().aboutLayer == layer && revision.file().appliesTo(device);
    });
    return found == revisions_.end() ? nullptr : &*found;
  }

  void provideFor(const DeviceInfo& device) {
    if (revisionFor(device, false) || (!isFolder_ && revisionFor(device, true))) return;
    if (!isFolder_ && !revisions_.empty()) {
      const ExpectationFile& file = revisions_[0].file();
      throw InputError(
          file.isAbout(device)
              ? sprint("{}: version {} is outside the file's range, {}. Widen 'versions', or name another file.", path_,
                       file.versionOf(device), file.versions.text)
              : sprint("{}: the file is not about {}. Name another file, or a folder.", path_, device.name));
    }
    std::string path = path_;
    for (int attempt = 0; isFolder_ && (attempt == 0 || std::ranges::count(revisions_, path, &Revision::path) != 0);
         ++attempt)
      path = (fs::path(path_) / sprint("{}{}.toml", identifierFrom(lowercase(device.driver)),
                                       attempt == 0 ? "" : sprint("-{}", attempt + 1)))
                 .string();
    revisions_.emplace_back(path, headerFor(device), false);
  }

  const RunOptions& options_;
  const std::string path_;
  bool isFolder_ = false;
  std::vector<Revision> revisions_;
};

}  // namespace

BaselineUpdate runAndUpdate(RunOptions options, const RunEvents& events) {
  options.failFast = false;
  options.updates = true;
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

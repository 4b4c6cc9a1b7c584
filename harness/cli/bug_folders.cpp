#include "cli/bug_folders.hpp"

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <set>
#include <string>
#include <system_error>

#include "base/errors.hpp"
#include "base/files.hpp"
#include "base/text.hpp"
#include "bugs/bug_folder.hpp"

namespace descry {
namespace {

namespace fs = std::filesystem;

bool passes(const BugOrigin& origin, const DeviceResults& device) {
  const std::optional<uint32_t> rule = findRule(origin.rule);
  bool passed = false;
  device.cases.forEach([&](const CaseRecord& record) {
    passed |= rule && record.name == origin.caseName && record.status != Status::Skip && !record.open.has(*rule) &&
              std::ranges::count(record.findings, origin.rule, &FindingRecord::rule) == 0;
  });
  return passed && std::ranges::count(device.rules, origin.rule, &RuleTally::rule) != 0;
}

// Null unless every such device of the run has passed the bug's case. A run that did not look says nothing.
const DeviceResults* deviceRidOf(const BugOrigin& origin, const Results& results) {
  const DeviceResults* rid = nullptr;
  for (const DeviceResults& device : results.devices) {
    if (device.info.shortName() != origin.device) continue;
    if (!passes(origin, device)) return nullptr;
    rid = &device;
  }
  return rid;
}

}  // namespace

BugFolders::BugFolders(const std::string& path) : root_(path) {
  if (path.empty()) throw InputError("--bugs needs the path of a folder");
  makeFolder(path);
  requireWritable((root_ / "report.md").string());
}

// Drivers that share code share bugs, and so ids.
fs::path BugFolders::folderFor(const Bug& bug, const Target& target) {
  const std::string owner =
      sprint("{}\n{}\n{}", target.driver.manifest, join(target.driver.environment, "\n"), target.info.name);
  const auto isTaken = [&](const std::string& name) {
    const std::optional<BugOrigin> earlier = originOf(OwnFolder(root_ / name));
    return (earlier && earlier->device != target.info.shortName()) ||
           owners_.try_emplace(name, owner).first->second != owner;
  };
  std::string name = bug.summary.key;
  for (int n = 2; isTaken(name); ++n) name = sprint("{}.{}", bug.summary.key, n);
  return root_ / name;
}

void BugFolders::add(Bug& bug, const Target& target) {
  try {
    const fs::path folder = folderFor(bug, target);
    for (const fs::path& file : writeBugFolder(folder, bug, target)) left_.insert(file);
    written_.insert(folder);
  } catch (const InputError& error) {
    problems_.emplace_back(error.what());
  }
}

std::string BugFolders::finish(const Results& results) {
  std::string text = sprint("Wrote {} to {}\n", counted(written_.size(), "new bug"), printable(root_.string()));
  for (const fs::path& file : left_)
    text += sprint("  {} is not as Descry wrote it, so it was left as it is\n", printable(file.string()));
  std::error_code error;
  const std::set<fs::path> all(fs::directory_iterator(root_, error), {});
  for (const fs::path& path : all) {
    OwnFolder folder(path);
    const std::optional<BugOrigin> origin = originOf(folder);
    const DeviceResults* device =
        origin && !owners_.contains(path.filename().string()) ? deviceRidOf(*origin, results) : nullptr;
    if (!device) continue;
    try {
      markAsFixed(folder, device->info);
      text += sprint("  {} no longer shows, and is marked so\n", printable(path.string()));
    } catch (const InputError& failure) {
      problems_.emplace_back(failure.what());
    }
  }
  return text;
}

}  // namespace descry

#include "cli/bug_folders.hpp"

#include <filesystem>
#include <string>

#include "base/errors.hpp"
#include "base/files.hpp"
#include "base/text.hpp"
#include "triage/bug_folder.hpp"

namespace descry {

namespace fs = std::filesystem;

BugFolders::BugFolders(const std::string& path) : root_(path) {
  if (path.empty()) throw InputError("--bugs needs the path of a folder");
  makeFolder(path);
  requireWritable((root_ / "report.md").string());
}

// Drivers that share code share bugs, and so ids.
fs::path BugFolders::folderFor(const Bug& bug, const Target& target) {
  const std::string owner =
      sprint("{}\n{}\n{}", target.driver.manifest, join(target.driver.environment, "\n"), target.info.name);
  std::string name = bug.summary.key;
  for (int n = 2; owners_.try_emplace(name, owner).first->second != owner; ++n)
    name = sprint("{}.{}", bug.summary.key, n);
  return root_ / name;
}

void BugFolders::add(Bug& bug, const Finding& example, const Target& target) {
  try {
    writeBugFolder(folderFor(bug, target), bug, example, target);
  } catch (const InputError& error) {
    problems_.emplace_back(error.what());
  }
}

std::string BugFolders::summary() const {
  return sprint("Wrote {} to {}\n", counted(owners_.size(), "new bug"), printable(root_.string()));
}

}  // namespace descry

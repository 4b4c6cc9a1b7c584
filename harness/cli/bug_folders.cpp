#include "cli/bug_folders.hpp"

#include <filesystem>
#include <string>
#include <system_error>

#include "base/errors.hpp"
#include "base/files.hpp"
#include "base/text.hpp"
#include "report/markdown.hpp"
#include "repro/repro.hpp"
#include "repro/verify.hpp"

namespace descry {
namespace {

namespace fs = std::filesystem;

void makeFolder(const fs::path& path) {
  std::error_code error;
  fs::create_directories(path, error);
  if (error) throw InputError(sprint("{}: {}", path.string(), error.message()));
}

}  // namespace

BugFolders::BugFolders(const std::string& path) : root_(path) {
  if (path.empty()) throw InputError("--bugs needs the path of a folder");
  makeFolder(root_);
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
  const fs::path folder = folderFor(bug, target);
  std::string& program = bug.summary.example.reproducer;
  program = reproducerFor(example, originOf(target)).value_or("");
  try {
    makeFolder(folder);
    writeFile((folder / "case.toml").string(), bug.summary.example.caseFile);
    if (!program.empty()) {
      writeFile((folder / "repro.c").string(), program);
      try {
        bug.reproducerStatus = tryReproducer(folder / "repro.c", folder / "repro", example, target);
      } catch (const Cancelled&) {
        bug.reproducerStatus = "not tried: the run was interrupted";
      }
    }
    writeFile((folder / "report.md").string(), markdownOf(bug, target.info));
  } catch (const InputError& error) {
    problems_.emplace_back(error.what());
  }
}

std::string BugFolders::summary() const {
  return sprint("Wrote {} to {}\n", counted(owners_.size(), "new bug"), printable(root_.string()));
}

}  // namespace descry

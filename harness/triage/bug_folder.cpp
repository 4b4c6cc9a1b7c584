#include "triage/bug_folder.hpp"

#include <filesystem>
#include <initializer_list>
#include <string>

#include "base/files.hpp"
#include "report/markdown.hpp"
#include "repro/repro.hpp"
#include "repro/verify.hpp"

namespace descry {

namespace fs = std::filesystem;

void writeBugFolder(const fs::path& folder, Bug& bug, const Finding& example, const Target& target) {
  std::string& program = bug.summary.example.reproducer;
  program = reproducerFor(example, originOf(target)).value_or("");
  makeFolder(folder.string());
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
}

void removeBugFolder(const fs::path& folder) {
  for (const char* name : {"report.md", "case.toml", "repro.c", "repro"}) fs::remove(folder / name);
  if (fs::exists(folder) && fs::is_empty(folder)) fs::remove(folder);
}

}  // namespace descry

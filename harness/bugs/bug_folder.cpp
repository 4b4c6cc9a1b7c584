#include "bugs/bug_folder.hpp"

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/errors.hpp"
#include "bugs/repro/repro.hpp"
#include "reports/console.hpp"
#include "reports/formats.hpp"

namespace descry {

namespace {

namespace fs = std::filesystem;

constexpr const char* kGoneMark = "NO-LONGER-SHOWS.txt";

std::string statusOfReproducer(OwnFolder& folder, const Finding& example, const Target& target) {
  std::string status;
  try {
    status = tryReproducer(folder.path() / "repro.c", folder.path() / "repro", example, target);
  } catch (const Cancelled&) {
    status = "not tried: the run was interrupted";
  }
  folder.adopt("repro");
  return status;
}

}  // namespace

std::vector<fs::path> writeBugFolder(const fs::path& path, Bug& bug, const Target& target) {
  OwnFolder folder(path);
  const bool isNew = !fs::exists(path);
  Example& shown = bug.summary.example;
  shown.reproducer = reproducerFor(bug.example, originOf(target)).value_or("");
  folder.labels = {{"device", target.info.shortName()}, {"case", shown.caseName}, {"rule", shown.rule}};
  std::vector<fs::path> left;
  const auto write = [&](const char* name, const std::string& text) {
    const bool written = folder.write(name, text);
    if (!written) left.push_back(path / name);
    return written;
  };
  try {
    folder.remove(kGoneMark);
    write("case.toml", shown.caseFile);
    if (!shown.reproducer.empty())
      bug.reproducerStatus = write("repro.c", shown.reproducer) && folder.mayWrite("repro")
                                 ? statusOfReproducer(folder, bug.example, target)
                                 : "not tried: repro.c or repro is not as Descry wrote it";
    write("report.md", markdownOf(bug, target.info));
  } catch (const InputError&) {
    // Half a folder would pass for a whole one.
    if (isNew) folder.removeWhole();
    throw;
  }
  return left;
}

std::optional<BugOrigin> originOf(const OwnFolder& folder) {
  std::map<std::string, std::string> labels = folder.labels;
  if (labels.empty()) return std::nullopt;
  return BugOrigin{labels["device"], labels["case"], labels["rule"]};
}

void markAsFixed(OwnFolder& folder, const DeviceInfo& device) {
  markAsGone(folder,
             sprint("The case {} passes {} on {}.", folder.labels["case"], folder.labels["rule"], titleOf(device)));
}

void markAsGone(OwnFolder& folder, std::string_view why) { folder.write(kGoneMark, printable(why) + "\n"); }

}  // namespace descry

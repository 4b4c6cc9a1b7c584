// --bugs: a folder for each new bug, with all that its report needs.
#pragma once

#include <filesystem>
#include <map>
#include <set>
#include <string>

#include "cli/reports.hpp"
#include "worker/target.hpp"

namespace descry {

class BugFolders {
 public:
  // Throws InputError if nothing can be written there.
  explicit BugFolders(const std::string& path);

  // Gives the bug its reproducer, and says in it what came of running that.
  void add(Bug& bug, const Target& target);
  // Marks the earlier folders whose bug the run has shown to be gone, and says what was done.
  std::string finish(const Results& results);
  const Problems& problems() const { return problems_; }

 private:
  std::filesystem::path folderFor(const Bug& bug, const Target& target);

  std::filesystem::path root_;
  std::map<std::string, std::string> owners_;  // The device of each folder.
  std::set<std::filesystem::path> written_;
  std::set<std::filesystem::path> left_;  // Files that someone else has changed.
  Problems problems_;
};

}  // namespace descry

// A folder with all that a bug's report needs.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/own_folder.hpp"
#include "results/results.hpp"
#include "worker/target.hpp"

namespace descry {

// Gives the bug its reproducer, and says in it what came of running that. Returns the files that were left as someone
// else has made them. Throws InputError.
std::vector<std::filesystem::path> writeBugFolder(const std::filesystem::path& path, Bug& bug, const Target& target);

// Where the bug of a folder was seen.
struct BugOrigin {
  std::string device;  // Its short name.
  std::string caseName;
  std::string rule;
};
// Nothing for a folder that is not known to be Descry's.
std::optional<BugOrigin> originOf(const OwnFolder& folder);
// A mark stays until the bug is written there again.
void markAsFixed(OwnFolder& folder, const DeviceInfo& device);
void markAsGone(OwnFolder& folder, std::string_view why);

}  // namespace descry

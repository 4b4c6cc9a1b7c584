// A folder with all that a bug's report needs.
#pragma once

#include <filesystem>

#include "results/results.hpp"
#include "runner/target.hpp"

namespace descry {

// Gives the bug its reproducer, and says in it what came of running that. Throws InputError.
void writeBugFolder(const std::filesystem::path& folder, Bug& bug, const Finding& example, const Target& target);
// Leaves whatever else has been put there.
void removeBugFolder(const std::filesystem::path& folder);

}  // namespace descry

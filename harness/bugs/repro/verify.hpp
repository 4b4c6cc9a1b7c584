// Building a reproducer, and running it.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "worker/child.hpp"
#include "worker/target.hpp"

namespace descry {

constexpr int kReproducerDeclines = 77;

// With $CC, or else cc.
ChildResult compileReproducer(const std::filesystem::path& source, const std::filesystem::path& program,
                              const std::vector<std::string>& options = {});
// Whether a reproducer that has ended so failed for the reason that the finding states, and not for another.
bool failedAsStated(const ChildResult& ran, const Finding& finding);
// Compiles a finding's source to `program`, runs it on the target, and says in a few words what came of it.
std::string tryReproducer(const std::filesystem::path& source, const std::filesystem::path& program,
                          const Finding& finding, const Target& target);

}  // namespace descry

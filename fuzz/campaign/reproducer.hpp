#pragma once

#include <filesystem>
#include <string>

#include "runner/target.hpp"

namespace descry::fuzz {

// Compiles a finding's C program in `scratch`, runs it on the target, and says in a few words what came of it.
std::string tryReproducer(const std::filesystem::path& source, const std::filesystem::path& scratch,
                          const Finding& finding, const Target& target);

}  // namespace descry::fuzz

// The folders of inputs that libFuzzer keeps.
#pragma once

#include <cstddef>
#include <filesystem>
#include <string_view>
#include <vector>

#include "mutator/knowledge.hpp"

namespace descry::fuzz {

// In no order, and none if the folder is missing.
std::vector<std::filesystem::path> filesIn(const std::filesystem::path& folder);

// The cases of the built-in corpus/ that suit a target, one input to a file. Returns how many there are.
size_t writeSeeds(Kind kind, const std::filesystem::path& folder);

void removeInput(const std::filesystem::path& folder, std::string_view bytes);
// Makes `folder` hold just what `merged` does. Being killed at any point loses none of that.
void replaceCorpus(const std::filesystem::path& folder, const std::filesystem::path& merged);

}  // namespace descry::fuzz

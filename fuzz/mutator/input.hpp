// A case as the bytes of a corpus file. The format is versioned, and later releases read every earlier version.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "model/case/case.hpp"

namespace descry::fuzz {

constexpr size_t kMaxInputBytes = 16384;

// Keeps neither the name, nor symbolic counts, nor `invalid` and `readBack`, which the target works out.
std::string encode(const Case& c);
// Nothing for a corrupt or foreign file. What it returns can also be written as a case file.
std::optional<Case> decode(std::string_view bytes);

}  // namespace descry::fuzz

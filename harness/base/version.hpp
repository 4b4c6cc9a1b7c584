#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace descry {

// The version of a driver or layer.
struct Version {
  std::array<uint32_t, 4> parts{};

  auto operator<=>(const Version&) const = default;
};

// Exactly one to four numbers joined by dots.
std::optional<Version> parseVersion(std::string_view text);
// The first dotted number in free text, such as the 25.0.7 of "Mesa 25.0.7-2 (LLVM 15.0.6)"; else empty.
std::string versionIn(std::string_view text);

}  // namespace descry

#include <algorithm>
#include <cstdint>
#include <string_view>

#include "model/usage/usage.hpp"

namespace descry {
namespace {

// The oldest and the newest release that the suite is tested with. One in between is held to what the older one checks.
constexpr uint32_t kOlder = 239;
constexpr uint32_t kNewer = 341;
constexpr uint32_t kFirstToCheckQueries = 281;

// By the number that ends a VUID.
constexpr std::string_view kInNeither[] = {"09228", "09463", "09464", "09466"};
constexpr std::string_view kNotInOlder[] = {"09424", "09696", "09697", "10354", "10776", "10777", "12200", "12215"};

}  // namespace

bool layerIsKnownToCheck(std::string_view vuid, bool onQuery, uint32_t release) {
  if (release < kOlder || (onQuery && release < kFirstToCheckQueries)) return false;
  const auto isThis = [&](std::string_view number) { return vuid.ends_with(number); };
  return std::ranges::none_of(kInNeither, isThis) && (release >= kNewer || std::ranges::none_of(kNotInOlder, isThis));
}

}  // namespace descry

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/text.hpp"
#include "model/tables/catalog.hpp"
#include "model/usage/resolve.hpp"
#include "model/usage/use_usage.hpp"

namespace descry {
namespace {

// Nothing when a count cannot be resolved, since another device may do better.
std::optional<Violations> violationsOn(const Capabilities& device, const Case& c) {
  if (c.symbols.empty()) return violationsOf(c, device);
  const auto plenty = [](const Layout&, size_t) { return std::optional(1U << 20); };
  Case resolved = c;
  if (resolveCounts(resolved, device, {plenty, plenty})) return std::nullopt;
  return violationsOf(resolved, device);
}

// Another device has other limits. A symbolic upper bound may be larger there, and a symbolic count smaller.
bool dependsOnDevice(const Violation& violation, const Case& c) {
  if (!violation.limit.empty()) return true;
  return violation.vuid.ends_with("-09380") &&
         std::ranges::any_of(c.symbols, [](const Symbol& symbol) { return symbol.count.base != Count::Base::Bound; });
}

}  // namespace

std::optional<std::string> faultInClaim(const Case& c) {
  const Capabilities richest = richestDevice(c.profile);
  const Violations always = violationsOn(richest, c).value_or(violationsOf(c, richest));
  if (c.invalid.empty()) {
    if (always.empty() || dependsOnDevice(always.front(), c)) return std::nullopt;
    const Violation& first = always.front();
    return sprint("is invalid on every device: {}{}", first.text(),
                  first.vuid.empty() ? "" : "; if that is the point, name the VUID in 'invalid'");
  }
  if (breaks(always, c.invalid) || breaks(violationsOn(poorestDevice(), c).value_or(Violations{}), c.invalid))
    return std::nullopt;
  std::vector<std::string_view> known = modelledVuids();
  for (const std::string_view vuid : useVuids()) known.push_back(vuid);
  if (std::ranges::find(known, currentVuid(c.invalid)) == known.end())
    return "claims an " + unknownName("VUID", c.invalid, {known.begin(), known.end()});
  return sprint("claims to break {}, but {}", c.invalid,
                always.empty() ? "it is valid" : "its fault is: " + always.front().text());
}

}  // namespace descry

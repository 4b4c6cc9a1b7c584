#include "cli/values.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/errors.hpp"
#include "base/text.hpp"

namespace descry {

Shard parseShard(const std::string& text) {
  const std::vector<std::string_view> parts = split(text, '/');
  const uint64_t index = parseNumber(parts.front()).value_or(0);
  const uint64_t count = parseNumber(parts.back()).value_or(0);
  if (parts.size() != 2 || index < 1 || index > count || count > kMaxShards)
    throw InputError(sprint("--shard {}: write I/N, with I from 1 to N and N at most {}", text, kMaxShards));
  return {static_cast<size_t>(index), static_cast<size_t>(count)};
}

uint64_t parseBytes(const std::string& text) {
  const size_t digits = std::min(text.find_first_not_of("0123456789"), text.size());
  const std::string unit = lowercase(trim(std::string_view(text).substr(digits)));
  const uint64_t number = parseNumber(text.substr(0, digits)).value_or(0);
  const bool mebibytes = unit.empty() || unit == "m" || unit == "mb" || unit == "mib";
  if (number == 0 || number > (1U << 24) || !(mebibytes || unit == "g" || unit == "gb" || unit == "gib"))
    throw InputError(sprint("'{}' is not an amount of memory; write one like 512M or 2G", text));
  return number << (mebibytes ? 20 : 30);
}

double parseDuration(const std::string& text) {
  constexpr double kYear = 366 * 86400;
  constexpr std::string_view kUnits = "smhd";
  constexpr double kSeconds[] = {1, 60, 3600, 86400};
  double total = 0;
  const std::string spelled = text.find_first_not_of("0123456789.") == std::string::npos ? text + "s" : lowercase(text);
  for (const char *next = spelled.data(), *end = next + spelled.size(); next != end && total >= 0;) {
    char* rest = nullptr;
    const double parsed = std::strtod(next, &rest);
    const double number = std::exchange(next, rest) == rest ? -1 : parsed;
    const size_t unit = next == end ? std::string_view::npos : kUnits.find(*next++);
    total = number >= 0 && unit != std::string_view::npos ? total + number * kSeconds[unit] : -1;
  }
  if (total < 1 || total > kYear)
    throw InputError(sprint("--time {}: write a duration from a second to a year, like 90s, 20m or 1h30m", text));
  return total;
}

fuzz::Kind parseFuzzTarget(const std::string& text) {
  const auto* found = std::ranges::find(fuzz::kKindNames, lowercase(text));
  if (found == std::end(fuzz::kKindNames))
    throw InputError(unknownName("target", text, {std::begin(fuzz::kKindNames), std::end(fuzz::kKindNames)}));
  return static_cast<fuzz::Kind>(found - fuzz::kKindNames);
}

}  // namespace descry

#include "cli/values.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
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
  return {index, count};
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

}  // namespace descry

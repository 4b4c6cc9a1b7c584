#include "base/version.hpp"

#include <charconv>
#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>
#include <vector>

#include "base/text.hpp"

namespace descry {

std::optional<Version> parseVersion(std::string_view text) {
  const std::vector<std::string_view> parts = split(trim(text), '.');
  Version version;
  if (parts.size() > version.parts.size()) return std::nullopt;
  for (size_t i = 0; i < parts.size(); ++i) {
    const char* begin = std::to_address(parts[i].begin());
    const char* end = begin + parts[i].size();
    const std::from_chars_result parsed = std::from_chars(begin, end, version.parts[i]);
    if (parsed.ec != std::errc() || parsed.ptr != end) return std::nullopt;
  }
  return version;
}

std::string versionIn(std::string_view text) {
  // What follows a bracket names a compiler or a commit, not the driver.
  text = text.substr(0, text.find('('));
  for (size_t at = 0; (at = text.find_first_of("0123456789", at)) != std::string_view::npos;) {
    const std::string_view run = text.substr(at, text.find_first_not_of("0123456789.", at) - at);
    if (run.find('.') != std::string_view::npos && parseVersion(run)) return std::string(run);
    at += run.size();
  }
  return {};
}

}  // namespace descry

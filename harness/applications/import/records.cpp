#include <cstddef>
#include <string_view>

#include "applications/import/collector.hpp"
#include "applications/import/source.hpp"
#include "base/text.hpp"

namespace descry {

bool Records::next() {
  text.clear();
  whole = true;
  return isArray_ ? nextElement() : nextLine();
}

void Records::take(std::string_view part) {
  whole &= text.size() + part.size() <= kMaxRecordBytes;
  if (whole) text += part;
  source_.consume(part.size());
}

bool Records::nextLine() {
  line = ++linesRead_;
  for (std::string_view part; !(part = source_.peek()).empty();) {
    const size_t end = part.find('\n');
    take(part.substr(0, end));
    if (end == std::string_view::npos) continue;
    source_.consume(1);
    return true;
  }
  truncated = !trim(text).empty() && !(whole && trim(text).ends_with('}'));
  return !text.empty();
}

bool Records::nextElement() {
  size_t depth = 0;
  bool quoted = false;
  bool escaped = false;
  for (std::string_view part; !(part = source_.peek()).empty();) {
    size_t start = 0;
    for (size_t i = 0; i < part.size(); ++i) {
      const char c = part[i];
      linesRead_ += c == '\n' ? 1 : 0;
      if (quoted) {
        quoted = escaped || c != '"';
        escaped = !escaped && c == '\\';
      } else if (c == '"') {
        quoted = true;
      } else if (c == '{' && depth++ == 0) {
        start = i;
        line = linesRead_ + 1;
      } else if (c == '}' && depth > 1) {
        --depth;
      } else if (c == '}' && depth == 1) {
        source_.consume(start);
        take(part.substr(start, i + 1 - start));
        return true;
      }
    }
    source_.consume(depth > 0 ? start : part.size());
    if (depth > 0) take(part.substr(start));
  }
  return truncated = depth > 0;
}

}  // namespace descry

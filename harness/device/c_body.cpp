#include "device/c_body.hpp"

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>

#include "base/text.hpp"

namespace descry {

void Body::add(std::string_view statement) {
  constexpr size_t kWidth = 120;
  size_t indent = margin_;
  const auto addLine = [&](std::string_view line) {
    code_.append(std::exchange(indent, margin_ + 4), ' ').append(line) += '\n';
  };
  std::string whole = std::exchange(prefix_, {}).append(statement);
  if (std::ranges::count(whole, '\n') == 1 && indent + whole.size() <= kWidth + 1) std::erase(whole, '\n');
  for (std::string_view line : split(whole, '\n')) {
    while (indent + line.size() > kWidth) {
      size_t comma = line.rfind(", ", kWidth - indent - 1);
      // Not inside a string, and those come last.
      if (const size_t quote = line.find('"'); quote < comma) comma = line.rfind(", ", quote);
      if (comma == std::string_view::npos) break;
      addLine(line.substr(0, comma + 1));
      line.remove_prefix(comma + 2);
    }
    addLine(line);
  }
}

void Body::open(const std::string& head) {
  add(head + " {");
  margin_ += 2;
}

void Body::close() {
  margin_ -= 2;
  add("}");
  forget();
}

std::string Body::declare(std::string_view type, const std::string& stem, std::string_view rest, bool once) {
  const auto [found, added] = declared_.try_emplace(sprint("{} {}", type, rest));
  if (added || !once) add(sprint("{} {}{};", type, found->second = fresh(stem), rest));
  return found->second;
}

}  // namespace descry

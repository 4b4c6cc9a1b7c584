#include "bugs/repro/pieces.hpp"

#include <algorithm>
#include <cctype>
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/embedded.hpp"
#include "base/text.hpp"

namespace descry {
namespace {

bool isWordCharacter(char c) { return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_'; }

// The length of the comment, string, word or single character that `code` starts with.
size_t tokenLength(std::string_view code) {
  if (code.starts_with("/*")) return code.find("*/") + 2;
  size_t length = 1;
  if (code[0] == '"') {
    while (code.at(length) != '"') length += code[length] == '\\' ? 2 : 1;
    return length + 1;
  }
  while (isWordCharacter(code[0]) && length < code.size() && isWordCharacter(code[length])) ++length;
  return length;
}

bool setsUpHeaders(std::string_view line) { return line.starts_with("#undef") || line.starts_with("#define _"); }

// The loader need not have the others.
bool isLinked(std::string_view call) {
  return !call.ends_with("KHR") && !call.ends_with("EXT") && !call.starts_with("vkCmdPushDescriptor") &&
         !(call.starts_with("vkCmd") && call.ends_with('2'));
}

}  // namespace

void Pieces::define(const std::string& name, std::string code) {
  index_[name] = code_.size();
  code_.push_back(std::move(code));
}

void Pieces::read(std::string_view file) {
  for (const std::string_view line : split(file.substr(file.find("\n//@ ") + 1), '\n')) {
    const std::string_view marker = trim(line);
    if (marker.starts_with("//@ ")) {
      for (const std::string_view name : split(marker.substr(4), ' ')) index_.emplace(name, code_.size());
      code_.emplace_back();
    } else if (!marker.starts_with("// ")) {
      code_.back().append(line).push_back('\n');
    }
  }
}

void Pieces::emit(std::string_view name, std::string& program) {
  if (name.starts_with("vk") && !isLinked(name) && !index_.contains(name))
    define(std::string(name), sprint("#define {0} DEVICE_FUNCTION({0})", name));
  const auto found = index_.find(name);
  if (found == index_.end() || code_[found->second].empty()) return;
  const std::string whole = std::exchange(code_[found->second], {});
  std::string code;
  for (const std::string_view line : split(whole, '\n')) {
    if (line.starts_with("#include") || setsUpHeaders(line))
      includes_.emplace(line);
    else
      code.append(line) += '\n';
  }
  if (trim(code).empty()) return;
  for (std::string_view rest = code, before; !rest.empty();) {
    const std::string_view token = rest.substr(0, tokenLength(rest));
    rest.remove_prefix(token.size());
    // A member is not the piece of the same name.
    if (std::exchange(before, token) != ".") emit(token, program);
  }
  // Macros, variables and functions of one line stand together.
  const bool isShort = code.find("{\n") == std::string::npos;
  if (!std::exchange(lastWasShort_, isShort) || !isShort) program += '\n';
  program += code.substr(0, code.find_last_not_of('\n') + 1) + "\n";
}

std::string Pieces::assemble() {
  for (const EmbeddedFile& file : embeddedFiles())
    if (file.path.ends_with(".c") || file.path.ends_with(".h")) read(file.text);
  std::string program;
  // First, to stand with the other variables.
  emit("device", program);
  emit("main", program);
  return program;
}

std::string Pieces::includes() const {
  std::vector<std::string> lines(includes_.begin(), includes_.end());
  std::ranges::stable_partition(lines, setsUpHeaders);
  return join(lines, "\n") + "\n#include <vulkan/vulkan.h>\n";
}

std::string commentLines(std::string_view label, std::string_view text) {
  constexpr size_t kWidth = 100;
  constexpr size_t kLongest = 2000;
  std::string safe;
  for (const char c : text.substr(0, kLongest)) {
    const char last = safe.empty() ? ' ' : safe.back();
    if ((last == '*' && c == '/') || (last == '/' && c == '*') || (last == '?' && c == '?')) safe += ' ';
    safe += c < ' ' || c > '~' ? sprint("\\x{:02x}", static_cast<unsigned char>(c)) : std::string(1, c);
  }
  if (text.size() > kLongest) safe += " ...";
  std::string lines;
  for (std::string_view rest = trim(safe); !rest.empty(); label = "") {
    size_t end = rest.size() <= kWidth ? rest.size() : rest.rfind(' ', kWidth);
    if (end == std::string_view::npos) end = std::min(rest.find(' '), rest.size());
    lines += sprint(" * {:<10}{}\n", label, trim(rest.substr(0, end)));
    rest = trim(rest.substr(end));
  }
  return lines;
}

}  // namespace descry

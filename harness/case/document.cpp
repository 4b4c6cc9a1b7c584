#include "case/document.hpp"

// Compiled in, so that the program needs no shared library for it.
#undef TOML_HEADER_ONLY
#undef TOML_SHARED_LIB
#define TOML_HEADER_ONLY 1
#define TOML_ENABLE_FORMATTERS 0
#define TOML_MAX_NESTED_VALUES 32
// toml++ 3.3 asserts, or assumes, that some malformed inputs cannot occur; it also handles them.
#define TOML_ASSERT(expression) static_assert(true)
#undef NDEBUG
#include <toml++/toml.h>

#include <algorithm>
#include <charconv>

#include "case/errors.hpp"
#include "case/text.hpp"

namespace descry {
namespace {

constexpr size_t kMaxKeyDepth = 32;
constexpr size_t kLongestList = 65536;
constexpr size_t kLongestAxis = 1'000'000;

Node convert(const toml::node& source, const std::shared_ptr<const std::string>& file) {
  Node node{.kind = Node::Kind::Other, .file = file};
  node.line = std::max(source.source().begin.line, 1U);
  node.lastLine = std::max(source.source().end.line, node.line);
  if (const auto* string = source.as_string()) {
    node.kind = Node::Kind::String;
    node.text = string->get();
  } else if (const auto* integer = source.as_integer()) {
    node.kind = Node::Kind::Integer;
    node.text = std::to_string(integer->get());
  } else if (const auto* boolean = source.as_boolean()) {
    node.kind = Node::Kind::Boolean;
    node.text = boolean->get() ? "true" : "false";
  } else if (const toml::array* array = source.as_array()) {
    node.kind = Node::Kind::Array;
    node.children.reserve(array->size());
    for (const toml::node& element : *array) node.children.push_back(convert(element, file));
  } else if (const toml::table* table = source.as_table()) {
    node.kind = Node::Kind::Table;
    std::vector<std::pair<const toml::key*, const toml::node*>> members;
    for (const auto& [key, value] : *table) members.emplace_back(&key, &value);
    std::ranges::sort(members, [](auto a, auto b) { return a.first->source().begin < b.first->source().begin; });
    for (const auto& [key, value] : members) node.children.emplace_back(convert(*value, file)).key = key->str();
  }
  for (const Node& child : node.children) node.lastLine = std::max(node.lastLine, child.lastLine);
  return node;
}

// Of the list that opens at `at`, going by its key. Only a matrix's axis has a use for more than a layout's bindings.
size_t longestListAt(std::string_view text, size_t at) {
  constexpr size_t kKeyReach = 24;
  std::string before = lowercase(text.substr(at - std::min(at, kKeyReach), std::min(at, kKeyReach)));
  std::erase_if(before, [](char c) { return c == ' ' || c == '\t'; });
  for (const std::string_view key : {"bindings=", "layouts=", "allocate=", "steps=", "sizes=", "exclude="})
    if (before.ends_with(key)) return kLongestList;
  return kLongestAxis;
}

// toml++ recurses once for each part of a dotted key, and builds a whole list before anyone can look at its length.
void refuseExcess(std::string_view text, const std::string& file) {
  struct Bracket {
    size_t limit;
    size_t commas = 0;
  };
  std::vector<Bracket> open;
  size_t line = 1;
  size_t dots = 0;
  char quote = 0;
  for (size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    if (c == '\n') {
      ++line;
      dots = 0;
      quote = 0;
    } else if (quote != 0) {
      if (c == '\\' && quote == '"' && text.substr(i + 1, 1) != "\n") ++i;
      if (c == quote) quote = 0;
    } else if (c == '"' || c == '\'') {
      quote = c;
    } else if (c == '#') {
      quote = '\n';
    } else if ((c == '[' || c == '{') && open.size() <= kMaxKeyDepth) {
      open.push_back({c == '[' ? longestListAt(text, i) : kLongestAxis});
    } else if ((c == ']' || c == '}') && !open.empty()) {
      open.pop_back();
    } else if (c == ',' || c == '=') {
      dots = 0;
      if (c == ',' && !open.empty() && ++open.back().commas > open.back().limit)
        throw InputError(sprint("{}:{}: a list is longer than the limit of {}", file, line, open.back().limit));
    } else if (c == '.' && ++dots > kMaxKeyDepth) {
      throw InputError(sprint("{}:{}: a key is nested deeper than the limit of {}", file, line, kMaxKeyDepth));
    }
  }
}

std::string subject(const Node& node) { return node.key.empty() ? "this value" : sprint("'{}'", node.key); }

}  // namespace

std::string Node::where() const { return sprint("{}:{}", file ? *file : "(built in)", line); }

void Node::fail(std::string_view cause) const { throw InputError(sprint("{}: {}", where(), cause)); }

const Node* Node::find(std::string_view name) const {
  const auto found = std::ranges::find_if(children, [&](const Node& c) { return equalIgnoringCase(c.key, name); });
  return found == children.end() ? nullptr : &*found;
}

const Node& Node::require(std::string_view name) const {
  const Node* found = find(name);
  if (!found) fail(sprint("'{}' is missing", name));
  return *found;
}

void Node::allowKeys(std::initializer_list<std::string_view> names,
                     std::initializer_list<std::string_view> more) const {
  if (!is(Kind::Table)) fail(sprint("{} must be a table, as in {{ {} = ... }}", subject(*this), *names.begin()));
  for (const Node& child : children) {
    const auto matches = [&](std::string_view name) { return equalIgnoringCase(name, child.key); };
    if (std::ranges::none_of(names, matches) && std::ranges::none_of(more, matches)) {
      std::vector<std::string> known(names.begin(), names.end());
      known.insert(known.end(), more.begin(), more.end());
      child.fail(unknownName("key", child.key, known));
    }
    if (find(child.key) != &child) child.fail(sprint("'{}' is given twice, in different letter case", child.key));
  }
}

const std::string& Node::string() const {
  if (!is(Kind::String)) fail(sprint("{} must be a string", subject(*this)));
  return text;
}

bool Node::boolean() const {
  if (equalIgnoringCase(text, "true")) return true;
  if (!equalIgnoringCase(text, "false")) fail(sprint("{} must be true or false", subject(*this)));
  return false;
}

uint32_t Node::number() const {
  const std::optional<uint64_t> value = parseNumber(text);
  if (!value || *value > UINT32_MAX)
    fail(sprint("{} must be a whole number from 0 to 4294967295{}", subject(*this),
                text.empty() ? "" : sprint(", not '{}'", text)));
  return static_cast<uint32_t>(*value);
}

uint64_t Node::wideNumber() const {
  const std::optional<uint64_t> value = parseNumber(text);
  if (!value) fail(sprint("{} must be a whole number", subject(*this)));
  return *value;
}

size_t Node::among(std::span<const std::string_view> names) const {
  const auto found = std::ranges::find(names, string());
  if (found == names.end()) fail(unknownName(key, text, {names.begin(), names.end()}));
  return static_cast<size_t>(found - names.begin());
}

std::vector<const Node*> Node::elements() const {
  if (!is(Kind::Array)) return {this};
  std::vector<const Node*> list;
  list.reserve(children.size());
  for (const Node& child : children) list.push_back(&child);
  return list;
}

std::string_view asUtf8(std::string_view text, const std::string& file) {
  if (text.starts_with("\xff\xfe") || text.starts_with("\xfe\xff") || text.substr(0, 2).find('\0') != text.npos)
    throw InputError(sprint("{}:1: the file is UTF-16 or binary; save it as UTF-8", file));
  return text.substr(text.starts_with("\xef\xbb\xbf") ? 3 : 0);
}

Node parseDocument(std::string_view text, const std::string& file) {
  text = asUtf8(text, file);
  refuseExcess(text, file);
  try {
    return convert(toml::parse(text), std::make_shared<const std::string>(file));
  } catch (const toml::parse_error& error) {
    throw InputError(sprint("{}:{}: {}", file, error.source().begin.line, error.description()));
  }
}

void requireFormat(const Node& root, uint32_t newest) {
  const Node* format = root.find("format");
  if (format && (format->number() == 0 || format->number() > newest))
    format->fail(sprint("format {} is not one that this release reads (the newest is {})", format->text, newest));
}

std::optional<uint64_t> parseNumber(std::string_view text) {
  text = trim(text);
  if (text.empty() || text[0] < '0' || text[0] > '9') return std::nullopt;
  const bool power = text.starts_with("2^");
  const bool hexadecimal = text.starts_with("0x") || text.starts_with("0X");
  std::string digits(text.substr(power || hexadecimal ? 2 : 0));
  std::erase(digits, '_');
  uint64_t value = 0;
  const char* end = digits.data() + digits.size();
  const std::from_chars_result parsed = std::from_chars(digits.data(), end, value, hexadecimal ? 16 : 10);
  if (parsed.ec != std::errc() || parsed.ptr != end || (power && value > 62)) return std::nullopt;
  return power ? uint64_t{1} << value : value;
}

}  // namespace descry

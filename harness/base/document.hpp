// A TOML or JSON file as a small tree that keeps order and line numbers.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <initializer_list>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace descry {

constexpr size_t kMaxDocumentBytes = size_t{64} << 20;

struct Node {
  enum class Kind { String, Integer, Boolean, Array, Table, Null, Other };

  Kind kind = Kind::Table;
  std::string key;   // Within the parent table.
  std::string text;  // Of a string; the spelling of a number or boolean.
  std::vector<Node> children;
  std::shared_ptr<const std::string> file;
  uint32_t line = 1;
  uint32_t lastLine = 1;

  bool is(Kind wanted) const { return kind == wanted; }
  std::string where() const;
  [[noreturn]] void fail(std::string_view cause) const;

  // Keys match in any letter case.
  const Node* find(std::string_view name) const;
  const Node& require(std::string_view name) const;
  // Requires a table that holds no other keys.
  void allowKeys(std::initializer_list<std::string_view> names,
                 std::initializer_list<std::string_view> more = {}) const;

  const std::string& string() const;
  bool boolean() const;
  uint32_t number() const;
  uint64_t wideNumber() const;
  // The position of this string among `names`.
  size_t among(std::span<const std::string_view> names) const;
  // The elements of an array; anything else stands for a list of one.
  std::vector<const Node*> elements() const;
};

// `firstLine` is where the text starts in its file. This and parseJson throw InputError.
Node parseDocument(std::string_view text, const std::string& file, uint32_t firstLine = 1);

// Refuses UTF-16, and drops a byte-order mark.
std::string_view asUtf8(std::string_view text, const std::string& file);

// Checks the optional `format` key against the newest version that this release reads.
void requireFormat(const Node& root, uint32_t newest);

// Decimal, 0x hexadecimal or 2^N, with optional underscores.
std::optional<uint64_t> parseNumber(std::string_view text);

// Sees each finished element of an array, with the nodes that enclose it. One that it takes is left out of the tree,
// which is how a long file is read in little memory.
using ElementTaker = std::function<bool(std::span<const Node> enclosing, const Node& element)>;

Node parseJson(std::string_view text, const std::string& file, uint32_t firstLine = 1, const ElementTaker& take = {});

// The elements of the array with this key; none when it is absent or null.
std::span<const Node> arrayAt(const Node& object, std::string_view key);

}  // namespace descry

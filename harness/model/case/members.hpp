// The members of a table in a case file. A reader and a writer take the same calls, so that one function can name the
// keys of a structure for both. Each is given a member's usual value, which is neither written nor needed.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "base/algorithms.hpp"
#include "base/text.hpp"
#include "model/case/case.hpp"
#include "model/case/names.hpp"
#include "model/case/scope.hpp"

namespace descry {

struct MemberReader {
  void number(std::string_view key, uint32_t& value, bool = false) const {
    if (const Node* node = table.find(key)) value = scope.number(*node);
  }
  template <typename Enum>
  void choice(std::string_view key, const Vocabulary& names, Enum& value, Enum = {}) const {
    if (const Node* node = table.find(key)) value = static_cast<Enum>(scope.choice(*node, names));
  }
  void on(std::string_view key, bool& value) const {
    if (const Node* node = scope.find(table, key)) value = node->boolean();
  }
  void flags(std::string_view key, const Vocabulary& names, uint32_t& value, uint32_t usual = 0) const {
    const Node* node = table.find(key);
    value = node ? scope.flags(*node, names) : usual;
  }

  const Node& table;
  const Scope& scope;
};

struct MemberWriter {
  void raw(std::string_view key, const std::string& value) { words.push_back(sprint("{} = {}", key, value)); }
  void number(std::string_view key, uint32_t value, bool always = false) {
    if (value != 0 || always) raw(key, std::to_string(value));
  }
  template <typename Enum>
  void choice(std::string_view key, const Vocabulary& names, Enum value, Enum usual = {}) {
    if (value != usual) raw(key, tomlQuoted(names.nameOf(static_cast<uint32_t>(value))));
  }
  void on(std::string_view key, bool value) {
    if (value) raw(key, "true");
  }
  void flags(std::string_view key, const Vocabulary& names, uint32_t value, uint32_t usual = 0) {
    if (value != usual) list(key, names.namesOfBits(value));
  }
  void list(std::string_view key, const std::vector<std::string>& names) {
    raw(key, sprint("[{}]", join(mapped(names, tomlQuoted), ", ")));
  }
  std::string inlined() const { return sprint("{{ {} }}", join(words, ", ")); }

  std::vector<std::string> words;
};

void members(auto& io, MaybeConst<Encoding> auto& encoding) {
  io.choice("flags", kFlagsEncodingNames, encoding.flags);
  io.choice("lists", kListsEncodingNames, encoding.lists);
  io.on("lists_first", encoding.listsFirst);
  io.on("khr", encoding.khr);
  io.on("unchained", encoding.unchained);
  io.on("stray_pointers", encoding.strayPointers);
}

void members(auto& io, MaybeConst<PoolStyle> auto& style) {
  io.flags("flags", kPoolFlagNames, style.flags);
  io.on("split", style.split);
  io.choice("mutable", kPoolListNames, style.lists);
}

}  // namespace descry

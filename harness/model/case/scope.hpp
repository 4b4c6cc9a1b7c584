// Reads the values of a case file, replacing each `$name` with what it stands for.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/document.hpp"
#include "model/case/count.hpp"
#include "model/case/names.hpp"

namespace descry {

class Scope {
 public:
  // `values` is the file's [values] table, if it has one.
  explicit Scope(const Node* values) : values_(values) {}

  void bind(std::string_view name, const Node& value) { bound_.emplace_back(name, &value); }

  const Node& resolve(const Node& node) const;
  const Node* find(const Node& table, std::string_view key) const;
  // Lists within the list are spliced in, and a lone value is a list of one.
  std::vector<const Node*> list(const Node& node) const;
  std::vector<const Node*> list(const Node& node, size_t limit) const;
  // A scalar's text, which may mix references with other words: "$limit + 1".
  std::string text(const Node& node) const;
  Count count(const Node& node, uint32_t unit) const;
  uint32_t number(const Node& node, uint32_t unit = 1) const;

  uint32_t choice(const Node& node, const Vocabulary& vocabulary) const;
  // Names or numbers, in a list or joined by `|`.
  std::vector<uint32_t> choices(const Node& node, const Vocabulary& vocabulary) const;
  uint32_t flags(const Node& node, const Vocabulary& vocabulary) const;

 private:
  const Node& lookUp(std::string_view reference, const Node& user) const;
  void collect(const Node& node, std::vector<const Node*>& list, size_t& budget, int depth) const;

  const Node* values_;
  std::vector<std::pair<std::string_view, const Node*>> bound_;
};

}  // namespace descry

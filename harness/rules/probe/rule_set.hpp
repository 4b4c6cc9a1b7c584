// A set of rules, by index in allRules().
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <vector>

namespace descry {

class RuleSet {
 public:
  RuleSet() = default;
  RuleSet(std::initializer_list<uint32_t> rules) {
    for (const uint32_t rule : rules) add(rule);
  }

  bool has(size_t rule) const { return (word(rule / kBits) >> rule % kBits & 1) != 0; }
  bool empty() const { return words.empty(); }
  void add(size_t rule) {
    words.resize(std::max(words.size(), rule / kBits + 1));
    words[rule / kBits] |= uint64_t{1} << rule % kBits;
  }
  bool overlaps(const RuleSet& other) const;
  std::vector<uint32_t> indices() const;
  RuleSet& operator|=(const RuleSet& other);
  RuleSet& operator-=(const RuleSet& other);
  friend RuleSet operator|(RuleSet a, const RuleSet& b) { return a |= b; }
  friend RuleSet operator-(RuleSet a, const RuleSet& b) { return a -= b; }
  friend RuleSet operator&(const RuleSet& a, const RuleSet& b) { return a - (a - b); }
  bool operator==(const RuleSet&) const = default;

  void serialize(auto& archive) { archive(words); }

 private:
  std::vector<uint64_t> words;  // The last is not 0.

  static constexpr size_t kBits = 64;

  uint64_t word(size_t index) const { return index < words.size() ? words[index] : 0; }
};

}  // namespace descry

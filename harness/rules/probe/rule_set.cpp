#include "rules/probe/rule_set.hpp"

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace descry {

bool RuleSet::overlaps(const RuleSet& other) const {
  for (size_t i = 0; i < words.size(); ++i)
    if ((words[i] & other.word(i)) != 0) return true;
  return false;
}

std::vector<uint32_t> RuleSet::indices() const {
  std::vector<uint32_t> all;
  all.reserve(words.size() * kBits);
  for (size_t i = 0; i < words.size(); ++i)
    for (uint64_t bits = words[i]; bits != 0; bits &= bits - 1)
      all.push_back(static_cast<uint32_t>(i * kBits) + static_cast<uint32_t>(std::countr_zero(bits)));
  return all;
}

RuleSet& RuleSet::operator|=(const RuleSet& other) {
  words.resize(std::max(words.size(), other.words.size()));
  for (size_t i = 0; i < other.words.size(); ++i) words[i] |= other.words[i];
  return *this;
}

RuleSet& RuleSet::operator-=(const RuleSet& other) {
  for (size_t i = 0; i < words.size(); ++i) words[i] &= ~other.word(i);
  while (!words.empty() && words.back() == 0) words.pop_back();
  return *this;
}

}  // namespace descry

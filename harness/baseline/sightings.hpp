// What a run has seen of findings that no entry covers, and the narrowest entries that would cover them.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <tuple>
#include <unordered_map>
#include <vector>

#include "expectations/expectations.hpp"

namespace descry {

class Sightings {
 public:
  // `findings` are those of the case that need an entry. Every case counts, since those that pass bound an entry.
  void add(const CaseResult& result, const std::vector<const Finding*>& findings);
  // For the same sightings, the same entries in the same order.
  std::vector<Entry> entries() const;

  // A finding's traits, and those of its case.
  struct Point {
    TraitSet finding;
    TraitSet origin;
    RuleMask rules = 0;
    bool steady = false;
    uint64_t size = UINT64_MAX;  // Of the smallest finding here, which the next two describe.
    std::string caseName;
    std::string message;
  };

 private:
  // The rule (or for a death, none), outcome, symptom and call.
  using Kind = std::tuple<uint32_t, Outcome, std::string, std::string>;

  std::map<Kind, std::unordered_map<TraitSet, std::unordered_map<TraitSet, Point>>> points_;
  std::unordered_map<TraitSet, RuleMask> passes_;
};

}  // namespace descry

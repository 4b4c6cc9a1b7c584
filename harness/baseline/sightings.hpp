// What a run has seen of findings that no entry covers, and the narrowest entries that would cover them.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <unordered_map>
#include <vector>

#include "expectations/expectations.hpp"
#include "rules/signature.hpp"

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
    RuleSet rules;
    bool steady = false;
    uint64_t size = UINT64_MAX;  // Of the smallest finding here, which the next two describe.
    std::string caseName;
    std::string message;
  };

 private:
  std::map<Signature, std::unordered_map<TraitSet, std::unordered_map<TraitSet, Point>>> points_;
  std::unordered_map<TraitSet, RuleSet> passes_;
};

}  // namespace descry

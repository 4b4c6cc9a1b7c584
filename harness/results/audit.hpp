// Keeps expectations true: an entry that no finding needs any more is stale.
#pragma once

#include <functional>
#include <vector>

#include "results/expectations.hpp"
#include "results/results.hpp"

namespace descry {

class Audit {
 public:
  // `judged` says whether the run selects every case that would tell of an entry.
  Audit(std::vector<EntryTally>& tallies, const Expectations& expectations,
        const std::function<bool(const Entry&)>& judged);

  // `checked` are the rules that checked the case, and `leftOut` those that crashes kept from it.
  void add(const CaseResult& result, const RuleSet& checked, const RuleSet& leftOut);

 private:
  struct Watched {
    const Entry* entry;
    TraitFilter kind;  // What a case needs to have for a finding of it to match the entry.
  };

  std::vector<EntryTally>& tallies_;
  const Expectations& expectations_;
  std::vector<Watched> watched_;
};

// For a whole run, or all of its shards together.
void markStaleEntries(Results& results);

}  // namespace descry

// Triggers as filters on traits, and in words.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "rules/probe/finding.hpp"

namespace descry {

inline bool includes(const TraitSet& traits, const TraitSet& part) { return (part & ~traits).none(); }

// Without what nearly every case of some rule has, and without thresholds, which vary with the type.
TraitSet distinctive(const TraitSet& traits);

// Of those, the ones that an edit would undo, such as sorting the bindings. The others only say what a layout is for.
TraitSet oddities(const TraitSet& traits);

// Traits that did no harm, each with how often.
using Innocents = std::vector<std::pair<TraitSet, uint64_t>>;
uint64_t weightOf(const Innocents& innocents, const TraitFilter& filter);
// Adds at most `most` clauses that hold for all of `guilty`, each time the one that spares the most innocents, as long
// as that is more than one in `oneIn` of those that are left.
void sharpen(TraitFilter& filter, const std::vector<TraitSet>& guilty, Innocents innocents, size_t most,
             uint64_t oneIn = UINT64_MAX);

// That could head a bug report.
std::string titleOf(const Finding& finding, const TraitFilter& trigger);

}  // namespace descry

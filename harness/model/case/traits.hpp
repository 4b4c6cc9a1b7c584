// The vocabulary in which expectations, grouping and the fuzzer speak of kinds of layout.
#pragma once

#include <bitset>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "model/case/case.hpp"

namespace descry {

using TraitSet = std::bitset<256>;

// What a trait may need to know of the device.
struct TraitContext {
  uint32_t maxPerSetDescriptors = UINT32_MAX;
  std::optional<uint32_t> reportedMax;  // For the first layout.
};

struct Trait {
  std::string name;
  std::string meaning;
  std::string phrase;  // To follow "with" in a title.
};

// A trait's position here is its bit. Only names are stored, so positions may change between releases.
const std::vector<Trait>& allTraits();
std::optional<size_t> findTrait(std::string_view name);
std::vector<std::string> traitNames(const TraitSet& traits);

// All but the thresholds, such as "count>=256", which only triggers have a use for.
const TraitSet& plainTraits();
// Those of one family, such as "type".
TraitSet traitFamily(std::string_view prefix);
// Those that a finding only has when its case does. Rules add the others as they derive layouts and sets.
TraitSet inheritedTraits();
// Leaves out each trait that follows from another.
TraitSet withoutImplied(TraitSet traits);

// Holds when every clause does. A clause holds when one of its traits is present, or one of its negated ones absent.
struct TraitFilter {
  struct Clause {
    TraitSet present;
    TraitSet absent;
  };

  bool matches(const TraitSet& traits) const;
  TraitSet mentioned() const;
  // Adds a clause for each.
  TraitFilter& require(const TraitSet& present, const TraitSet& absent = {});

  std::vector<Clause> clauses;
};

// A trait of a layout holds for a case when it holds for any of its layouts.
TraitSet traitsOf(const Case& c, const TraitContext& context);
// Quicker, since it is only right about those that are `wanted`. With `only`, the case is cut down to that layout.
TraitSet traitsOf(const Case& c, const Layout* only, const TraitContext& context, const TraitSet& wanted);

}  // namespace descry

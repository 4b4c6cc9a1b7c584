// Structure-aware mutation and crossover. The same arguments and knowledge give the same case.
#pragma once

#include <cstddef>
#include <cstdint>

#include "mutator/input.hpp"
#include "mutator/knowledge.hpp"

namespace descry::fuzz {

// A result is valid usage on the device, whatever its parents were. Only for the layer target are most results one
// edit away from that.
struct Mutator {
  Kind kind;
  const Knowledge& knowledge;
  size_t maxBytes = kMaxInputBytes;  // Of the encoded result.
  size_t maxBindings = kMaxBindings;

  Case mutate(const Case& parent, uint64_t seed) const;
  Case crossOver(const Case& first, const Case& second, uint64_t seed) const;
};

}  // namespace descry::fuzz

// Changes to a case that keep the indices between its parts right.
#pragma once

#include <cstdint>
#include <vector>

#include "case/case.hpp"

namespace descry {

// The positions from `begin` up to, but not including, `end`.
struct Chunk {
  uint32_t begin;
  uint32_t end;

  bool holds(uint32_t index) const { return index >= begin && index < end; }
  // Where an element outside the chunk stands once the chunk is gone.
  uint32_t moved(uint32_t index) const { return index >= end ? index - (end - begin) : index; }

  template <typename T>
  void eraseFrom(std::vector<T>& all) const {
    all.erase(all.begin() + begin, all.begin() + end);
  }
};

// Along with their sets.
void dropLayouts(Case& c, Chunk chunk);
void dropBindings(Case& c, uint32_t layout, Chunk chunk);
void dropSets(Case& c, Chunk chunk);

void sortBindings(Case& c, uint32_t layout);
// Numbers the bindings from 0 with no gaps, in the same order.
void closeGaps(Layout& layout);
// Sets that would be above the new upper bound come down with it.
void setCount(Case& c, uint32_t layout, uint32_t index, uint32_t count);
// Leaves out what the new type cannot have.
void setType(Binding& binding, Type type, uint32_t layoutFlags);

}  // namespace descry

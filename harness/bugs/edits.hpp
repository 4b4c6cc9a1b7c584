// Changes to a case that keep the indices between its parts right.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <vector>

#include "model/case/case.hpp"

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

// Offers all of `size` elements, then halves, and so on down to single ones; from the end, so that positions stay put.
// `drop` says whether it has dropped the chunk.
void forEachChunk(size_t size, const std::function<bool(Chunk)>& drop);

// Plainest first. One cause then tends to end in one case, whatever it started from.
constexpr Type kPlainTypes[] = {Type::SampledImage, Type::UniformBuffer, Type::StorageBuffer, Type::Sampler};

// Along with their sets.
void dropLayouts(Case& c, Chunk chunk);
void dropPoolSizes(Case& c, Chunk chunk);
void dropPool(Case& c);
void dropBindings(Case& c, uint32_t layout, Chunk chunk);
void dropSets(Case& c, Chunk chunk);
// Of a step's list. The commands under a pipeline layout keep to their set layouts, or go with them.
void dropEntries(Case& c, size_t step, Chunk chunk);
// Steps that use the one set use the other in its place, if they have one layout.
void replaceSet(Case& c, uint32_t set, uint32_t other);

void sortBindings(Case& c, uint32_t layout);
// Numbers the bindings from 0 with no gaps, in the same order.
void closeGaps(Layout& layout);
// Replaces the layout by one that differs in its binding numbers alone. Steps follow their bindings.
void renumber(Case& c, uint32_t layout, const Layout& renumbered);
// Sets that would be above the new upper bound come down with it.
void setCount(Case& c, uint32_t layout, uint32_t index, uint32_t count);
// Leaves out what the new type cannot have.
void setType(Binding& binding, Type type, uint32_t layoutFlags);

}  // namespace descry

// The model of contents: what each descriptor of some sets of one layout holds, after any writes and copies.
#pragma once

#include <cstddef>
#include <cstdint>
#include <set>
#include <string>
#include <tuple>
#include <vector>

#include "program/operation.hpp"

namespace descry {

// A binding's position here is its rank by binding number. For an inline block, `element` counts words.
struct Spot {
  size_t set;
  size_t binding;
  uint32_t element = 0;
};

// The types that a binding can be written as; none for immutable samplers on their own.
TypeList writableTypes(const Binding& binding);
bool isReadable(const Binding& binding);

class Contents {
 public:
  explicit Contents(const Layout& layout) : bindings_(layout.sorted().bindings) {}
  // Only its immutable samplers hold anything yet.
  void addSet(uint32_t variableCount);

  const std::vector<Binding>& bindings() const { return bindings_; }
  size_t setCount() const { return sets_.size(); }
  uint32_t size(size_t set, size_t binding) const { return static_cast<uint32_t>(sets_[set][binding].size()); }
  const Content& at(Spot spot) const { return sets_[spot.set].at(spot.binding)[spot.element]; }

  // These roll over into later bindings, as Vulkan's do. A write chooses values that its places have not just held.
  std::vector<Content> write(Spot first, uint32_t count, Type type);
  void copy(Spot from, Spot to, uint32_t count);

  // The elements that are worth reading: the ends, and the edges of the updates since forgetEdges().
  std::set<uint32_t> sample(size_t set, size_t binding, bool dynamic) const;
  void forgetEdges() { edges_.clear(); }
  // The readable bindings: all of a short layout, and a sample of a long one.
  std::vector<size_t> sampleOfBindings() const;

  std::string describe(Spot spot) const;
  // The one descriptor of this type that holds the value, in words; empty if there is none, or several.
  std::string whose(uint32_t value, Type type) const;

 private:
  Spot next(Spot spot) const;
  void store(Spot spot, Content content);
  void markEdge(Spot spot);

  const std::vector<Binding> bindings_;
  std::vector<std::vector<std::vector<Content>>> sets_;
  std::set<std::tuple<size_t, size_t, uint32_t>> edges_;
  uint32_t serial_ = 0;
};

}  // namespace descry

// The model of contents: what each descriptor of some sets holds, after any writes and copies.
#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <set>
#include <string>
#include <tuple>
#include <vector>

#include "model/usage/use_usage.hpp"

namespace descry {

// A binding's position here is its rank by binding number. For an inline block, `element` counts words.
struct Spot {
  size_t set;
  size_t binding;
  uint32_t element = 0;
};

// Whether it can hold something that one of the suite's shaders may read.
bool isReadable(const Binding& binding, uint32_t layoutFlags);
bool isReadable(const Layout& layout);

class Contents {
 public:
  // Only its immutable samplers hold anything yet, unless they have to be written too.
  size_t addSet(const Layout& layout, uint32_t variableCount, std::string name);
  size_t clone(size_t set);

  // With its bindings sorted.
  const Layout& layoutOf(size_t set) const { return sets_[set].layout; }
  const Binding& bindingAt(Spot spot) const { return layoutOf(spot.set).bindings.at(spot.binding); }
  size_t rankOf(size_t set, uint32_t number) const;
  TypeList writableTypes(size_t set, size_t binding) const;
  uint32_t size(size_t set, size_t binding) const { return static_cast<uint32_t>(sets_[set].held[binding].size()); }
  const Content& at(Spot spot) const { return sets_[spot.set].held.at(spot.binding)[spot.element]; }
  // The next descriptor that an update comes to.
  Spot next(Spot spot) const;

  // These roll over into later bindings, as Vulkan's do. A write chooses values that its places have not just held.
  // With `alike`, all get the first one's.
  std::vector<Content> write(Spot first, uint32_t count, Type type, Filling filling, bool alike = false);
  void copy(Spot from, Spot to, uint32_t count);
  // Whether each descriptor has a type that its new place can hold.
  bool canCopy(Spot from, Spot to, uint32_t count) const;

  // The elements that a shader may read, and that are worth it: the ends, and the edges of the updates since
  // forgetEdges().
  std::vector<uint32_t> sample(size_t set, size_t binding, bool dynamic) const;
  void forgetEdges() { edges_.clear(); }

  std::string describe(Spot spot) const;
  // The one descriptor of this type that holds the value, in words; empty if there is none, or several.
  std::string whose(uint32_t value, Type type) const;

 private:
  struct Set {
    Layout layout;
    std::string name;
    std::vector<std::vector<Content>> held;
  };

  Content choose(Spot spot, Content content, uint32_t firstAttachment);
  void store(Spot spot, Content content);
  void markEdge(Spot spot);

  std::deque<Set> sets_;
  std::set<std::tuple<size_t, size_t, uint32_t>> edges_;
  uint32_t serial_ = 0;
};

// The ranks of the readable bindings: all of a short layout, and a sample of a long one.
std::vector<size_t> sampleOfBindings(const Layout& sorted);

}  // namespace descry

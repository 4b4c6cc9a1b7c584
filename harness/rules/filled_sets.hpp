// Allocated sets, beside a model of what each descriptor should hold. A shader compares the two.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <set>
#include <string_view>
#include <tuple>
#include <vector>

#include "rules/plan.hpp"

namespace descry {

class FilledSets {
 public:
  // A binding's position here is its rank by binding number. For an inline block, `element` counts words.
  struct Spot {
    size_t set;
    size_t binding;
    uint32_t element = 0;
  };

  // For each layout of the case that a shader can read and that `wanted` accepts: two or three sets, every descriptor
  // written. Where the device cannot run shaders, the rule is skipped with that reason.
  static void forEach(Probe& probe, const Case& c, bool (*wanted)(const Layout&), void (*check)(FilledSets&));

  const std::vector<Binding>& bindings() const { return sorted_.bindings; }
  // The bindings that the shader reads: all readable ones of a short layout, and a sample of a long one.
  const std::vector<size_t>& watched() const { return watched_; }
  void watch(size_t binding);
  size_t setCount() const { return contents_.size(); }
  uint32_t size(size_t set, size_t binding) const { return static_cast<uint32_t>(contents_[set][binding].size()); }

  // The types that a binding can be written as; none for immutable samplers on their own.
  static TypeList writableTypes(const Binding& binding);

  // These roll over into later bindings, as Vulkan's do. Each write has values that its place has not just held.
  void write(Spot first, uint32_t count, Type type);
  void copy(Spot from, Spot to, uint32_t count);
  void fill(size_t set, size_t binding, Type type) { write({set, binding}, size(set, binding), type); }

  // Reads the ends of the watched bindings and the edges of the updates since the last call. Reports the first
  // difference.
  bool verify(std::string_view symptom, std::string_view after);

 private:
  FilledSets(Probe& probe, const Case& plan, const Layout& readable);

  Spot next(Spot spot) const;
  void store(Spot spot, Content content);
  void markEdge(Spot spot);
  Place placeOf(Spot spot) const { return {sets_[spot.set], bindings()[spot.binding].binding, spot.element}; }
  const std::vector<SetRef>& setsForShader();

  Probe& probe_;
  const Layout sorted_;  // The layout itself, or for a host-only one the layout that it is copied into.
  Allocations allocations_;
  std::optional<Allocations> copies_;
  std::vector<SetRef> sets_;
  std::vector<SetRef> copiedSets_;
  std::vector<std::vector<std::vector<Content>>> contents_;
  std::vector<size_t> watched_;
  std::set<std::tuple<size_t, size_t, uint32_t>> edges_;
  uint32_t serial_ = 0;
};

// The plainest case that a shader can read.
Case trivialRead();
// Reads it. False when the dispatch completes and does nothing.
bool runsTrivialDispatch(Probe& probe, const Case& trivial);

}  // namespace descry

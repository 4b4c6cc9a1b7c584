// Allocated sets with every descriptor written, beside the model of their contents.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "rules/series.hpp"

namespace descry {

class FilledSets {
 public:
  // For each layout of the case that a shader can read and that `wanted` accepts: two or three sets.
  static void forEach(Probe& probe, const Case& c, bool (*wanted)(const Layout&), void (*check)(FilledSets&));

  const Capabilities& capabilities() const { return probe_.capabilities(); }
  const std::vector<Binding>& bindings() const { return contents_.bindings(); }
  // The bindings that verify() reads.
  const std::vector<size_t>& watched() const { return watched_; }
  void watch(size_t binding);
  size_t setCount() const { return contents_.setCount(); }
  uint32_t size(size_t set, size_t binding) const { return contents_.size(set, binding); }

  // Each is a call of its own, unless it is collected.
  void write(Spot first, uint32_t count, Type type);
  void copy(Spot from, Spot to, uint32_t count);
  // With the first type that the binding can be written as, if it has any.
  void write(Spot first, uint32_t count);
  void fill(size_t set, size_t binding, Type type) { write({set, binding}, size(set, binding), type); }
  // Changes the model, and leaves the call to the caller. `updates` makes its writes before its copies.
  op::Update collect(const std::function<void()>& updates);
  void perform(op::Update update);

  // Nothing when the device allows no such pipeline layout.
  std::optional<Series> series(const Slots& slots);
  // Reads the watched bindings of each set, and reports the first difference.
  bool verify(std::string_view symptom, std::string_view after, op::Update beforeSubmit = {});

 private:
  FilledSets(Probe& probe, const Case& plan, const Layout& readable);

  Place placeOf(Spot spot) const { return {sets_[spot.set], bindings()[spot.binding].binding, spot.element}; }

  Probe& probe_;
  const Layout readable_;  // The layout itself, or for a host-only one the layout that it is copied into.
  Contents contents_;
  Allocations allocations_;
  std::optional<Allocations> copies_;
  std::vector<SetRef> sets_;
  std::vector<SetRef> copiedSets_;
  std::vector<size_t> watched_;
  std::optional<op::Update> collected_;
};

template <void (*Check)(FilledSets&), bool (*Wanted)(const Layout&)>
void onFilledSets(Probe& probe, const Case& c) {
  FilledSets::forEach(probe, c, Wanted, Check);
}
// The properties of such a rule.
constexpr uint32_t kOnFilledSets = Rule::kAllocates | Rule::kShaders;
inline bool anyLayout(const Layout&) { return true; }

// With the immutable samplers that immutableSamplerOf gives, by which a read is judged.
Layout withKnownSamplers(Layout layout);
// The first run of bindings, by rank, that one update may cover. Empty bindings in between are passed over.
std::vector<size_t> consecutiveRun(const std::vector<Binding>& bindings);

// The plainest case that a shader can read.
Case trivialRead();
// Reads it. False when the dispatch completes and does nothing.
bool runsTrivialDispatch(Probe& probe, const Case& trivial);

}  // namespace descry

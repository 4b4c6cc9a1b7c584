// Layouts and sets on the device, beside the model of their contents. Every update goes to both.
#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "model/usage/contents.hpp"
#include "rules/probe/allocations.hpp"

namespace descry {

class Scene {
 public:
  // Creates the plan's layouts. The plan is what findings are about.
  Scene(Probe& probe, Case plan);

  Probe& probe() const { return probe_; }
  const Capabilities& capabilities() const { return probe_.capabilities(); }
  Allocations& allocations() { return groups_[0]; }
  Contents& contents() { return contents_; }
  const Contents& contents() const { return contents_; }

  // Layouts are numbered on from those of the plan.
  uint32_t addLayout(const Layout& layout);
  const Layout& layoutAt(uint32_t layout) const;
  Ref creationOf(uint32_t layout) const;
  // Of an added layout: it goes first, and its sets and their pool after it.
  void destroy(uint32_t layout);

  // With these variable counts, in a pool of their own or in the descriptor buffer. Nothing is written yet.
  std::vector<size_t> addSets(uint32_t layout, const std::vector<uint32_t>& counts);
  size_t adopt(uint32_t layout, uint32_t count, SetRef handle, std::string name);
  // Commands take `copy` in the place of a host-only set.
  void showAs(size_t set, size_t copy) { shown_[set] = copy; }
  size_t shown(size_t set) const { return shown_.contains(set) ? shown_.at(set) : set; }
  SetRef handleOf(size_t set) const { return handles_.at(set); }
  uint32_t size(size_t set, size_t binding) const { return contents_.size(set, binding); }

  // Each is a call of its own, unless it is collected.
  void write(Spot first, uint32_t count, Type type, Filling filling = Filling::Resource, bool alike = false);
  void copy(Spot from, Spot to, uint32_t count);
  // With the first type that the binding can be written as, if it has any.
  void write(Spot first, uint32_t count);
  // Every descriptor of the set.
  void fill(size_t set);
  // Changes the model, and leaves the call to the caller. `updates` makes its writes before its copies.
  Update collect(const std::function<void()>& updates);
  // Gives the call that changes the descriptors, unless there is nothing to change.
  std::optional<Done> perform(Update update);

  // Reads only the last of the elements that would each take a pipeline.
  bool brief = false;
  // A reading has differed, so the model no longer holds.
  bool failed = false;

 private:
  Place placeOf(Spot spot) const { return {handleOf(spot.set), contents_.bindingAt(spot).binding, spot.element}; }
  // How many of `count` descriptors one update can take from there on, and where the rest start.
  uint32_t piece(Spot spot, uint32_t count) const;
  Spot after(Spot spot, uint32_t count) const {
    return contents_.next({spot.set, spot.binding, spot.element + count - 1});
  }
  size_t groupOf(uint32_t layout) const { return layout < planned_ ? 0 : layout - planned_ + 1; }
  uint32_t indexOf(uint32_t layout) const { return layout < planned_ ? layout : 0; }

  Probe& probe_;
  const size_t planned_;
  std::deque<Allocations> groups_;  // Of the plan, and of each added layout.
  Contents contents_;
  std::map<size_t, SetRef> handles_;
  std::map<size_t, size_t> shown_;
  std::optional<Update> collected_;
};

// With the immutable samplers that immutableSamplerOf gives, by which a read is judged.
Layout withKnownSamplers(Layout layout);

}  // namespace descry

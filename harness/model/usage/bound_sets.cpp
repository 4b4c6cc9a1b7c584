#include "model/usage/bound_sets.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace descry {

bool BoundSets::areCompatible(uint32_t a, uint32_t b, size_t setNumber) const {
  const auto upTo = [&](uint32_t layout) { return std::span(layoutAt(layout)).first(setNumber + 1); };
  return a == b ||
         (setNumber < std::min(layoutAt(a).size(), layoutAt(b).size()) && std::ranges::equal(upTo(a), upTo(b)));
}

void BoundSets::disturb(Slot& slot, std::optional<uint32_t> layout) const {
  slot = {std::nullopt, layout, slot.what ? command : slot.by};
}

void BoundSets::forget(bool inBuffers) {
  for (std::vector<Slot>& slots : points_)
    for (Slot& slot : slots)
      if (slot.layout && isForBuffers(layoutAt(*slot.layout)) == inBuffers) disturb(slot, std::nullopt);
}

void BoundSets::bind(std::vector<Slot>& slots, const SetSlot& to, size_t what) {
  const size_t number = to.setNumber;
  slots.resize(std::max(slots.size(), number + 1));
  const auto clashes = [&](const Slot& slot, size_t upTo) {
    return slot.layout && !areCompatible(*slot.layout, to.layout, upTo);
  };
  const bool disturbsLater = clashes(slots[number], number);
  for (size_t other = 0; other < slots.size(); ++other)
    if ((other > number && disturbsLater) || clashes(slots[other], std::min(other, number)))
      disturb(slots[other], to.layout);
  slots[number] = {what, to.layout, command};
}

void BoundSets::bind(const SetSlot& to, size_t what) {
  // Sets and offsets into buffers invalidate each other. The validation layer holds that sets unbind the buffers too.
  buffers_ &= isForBuffers(layouts_.at(to.layout));
  forget(!isForBuffers(layouts_.at(to.layout)));
  if ((to.stages & kComputeStage) != 0) bind(points_[0], to, what);
  if (to.draws()) bind(points_[1], to, what);
}

void BoundSets::bindBuffers() {
  // Only embedded samplers can precede the first call, and they need no buffer.
  if (std::exchange(buffers_, true)) forget(true);
}

std::optional<size_t> BoundSets::at(const SetSlot& to) const {
  const std::vector<Slot>& slots = points_[to.draws() ? 1 : 0];
  if (to.setNumber >= slots.size()) return std::nullopt;
  const Slot& slot = slots[to.setNumber];
  return slot.layout && areCompatible(*slot.layout, to.layout, to.setNumber) ? slot.what : std::nullopt;
}

std::optional<BoundSets::Loss> BoundSets::lossAt(const SetSlot& to) const {
  const std::vector<Slot>& slots = points_[to.draws() ? 1 : 0];
  if (to.setNumber >= slots.size()) return std::nullopt;
  const Slot& slot = slots[to.setNumber];
  return slot.by ? std::optional(Loss{*slot.by, !slot.what}) : std::nullopt;
}

}  // namespace descry

#include "model/case/layout.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>

#include "base/text.hpp"

namespace descry {

TypeMask Layout::types() const {
  TypeMask mask = 0;
  for (const Binding& b : bindings) mask |= maskOf(b.type);
  return mask;
}

uint32_t Layout::bindingFlags() const {
  uint32_t all = 0;
  for (const Binding& b : bindings) all |= b.flags;
  return all;
}

uint32_t Layout::highestBindingNumber() const {
  return bindings.empty() ? 0 : std::ranges::max_element(bindings, {}, &Binding::binding)->binding;
}

uint32_t Layout::largestCount() const {
  return bindings.empty() ? 0 : std::ranges::max_element(bindings, {}, &Binding::count)->count;
}

bool Layout::hasImmutableSamplers() const { return std::ranges::any_of(bindings, &Binding::hasImmutableSamplers); }

bool Layout::isSorted() const { return std::ranges::is_sorted(bindings, {}, &Binding::binding); }

const Binding* Layout::variable() const {
  const auto found = std::ranges::find_if(bindings, &Binding::isVariable);
  return found == bindings.end() ? nullptr : &*found;
}

const Binding* Layout::find(uint32_t number) const {
  const auto found = std::ranges::find(bindings, number, &Binding::binding);
  return found == bindings.end() ? nullptr : &*found;
}

uint64_t Layout::dynamicBuffers() const {
  uint64_t total = 0;
  for (const Binding& b : bindings) total += isIn(b.type, kDynamicTypes) ? b.count : 0;
  return total;
}

std::optional<size_t> Layout::variableIndex() const {
  const Binding* found = variable();
  return found ? std::optional(static_cast<size_t>(found - bindings.data())) : std::nullopt;
}

std::optional<uint32_t> Layout::flagsLength() const {
  const auto full = static_cast<uint32_t>(bindings.size());
  // One short of one would be an empty array, which is valid and would hide the flags.
  if (encoding.flags == Encoding::Flags::Short) return full > 1 ? full - 1 : full;
  if (encoding.flags == Encoding::Flags::Always || bindingFlags() != 0) return full;
  return encoding.flags == Encoding::Flags::Empty ? std::optional(0U) : std::nullopt;
}

std::optional<uint32_t> Layout::listsLength() const {
  const auto full = static_cast<uint32_t>(bindings.size());
  uint32_t used = full;
  while (used > 0 && bindings[used - 1].type != Type::Mutable && bindings[used - 1].mutableTypes.empty()) --used;
  switch (encoding.lists) {
    case Encoding::Lists::Needed:
      return used > 0 ? std::optional(full) : std::nullopt;
    case Encoding::Lists::Always:
      return full;
    case Encoding::Lists::Trimmed:
      return used;
    case Encoding::Lists::Short:
      return used - std::min(used, 1U);
    case Encoding::Lists::Absent:
      break;
  }
  return std::nullopt;
}

Layout Layout::withCount(size_t index, uint32_t count) const {
  Layout changed = *this;
  changed.bindings[index].count = count;
  return changed;
}

Layout Layout::withoutBinding(size_t index) const {
  Layout changed = *this;
  changed.bindings.erase(changed.bindings.begin() + static_cast<std::ptrdiff_t>(index));
  return changed;
}

Layout Layout::sorted() const {
  Layout changed = *this;
  std::ranges::sort(changed.bindings, {}, [](const Binding& b) { return std::pair(b.binding, b.stages); });
  return changed;
}

uint32_t defaultStages(Type type, uint32_t layoutFlags) {
  if (type == Type::InputAttachment) return kFragmentStage;
  return (layoutFlags & kPerStage) != 0 ? kCoreStages : kAllStages;
}

uint64_t hashOf(const Layout& layout) {
  const Encoding& e = layout.encoding;
  uint64_t hash = hashed(kHashSeed, layout.flags);
  for (const int part :
       {static_cast<int>(e.flags), static_cast<int>(e.lists), +e.listsFirst, +e.khr, +e.unchained, +e.strayPointers})
    hash = hashed(hash, static_cast<uint64_t>(part));
  for (const Binding& b : layout.bindings) {
    for (const uint32_t part : {b.binding, b.count, b.stages, b.flags, static_cast<uint32_t>(b.type),
                                static_cast<uint32_t>(b.samplers), static_cast<uint32_t>(b.mutableTypes.size())})
      hash = hashed(hash, part);
    for (const Type type : b.mutableTypes) hash = hashed(hash, static_cast<uint64_t>(type));
  }
  return hashed(hash, 0);
}

}  // namespace descry

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>

#include "model/usage/counting.hpp"
#include "mutator/edits.hpp"

namespace descry::fuzz {
namespace {

uint32_t smallCount(const Editor& e, uint32_t unit) {
  return unit * (e.random.oneIn(3) ? 1 : e.random.below(e.random.pick({3U, 9U, 9U, 70U})));
}

uint32_t someCount(const Editor& e, const Layout& layout, size_t index) {
  const Binding& b = layout.bindings[index];
  if (e.random.below(6) < (e.allocates ? 5U : 2U)) return smallCount(e, b.unit());
  switch (e.random.below(8)) {
    case 0:
      return around(e, e.knowledge.maxFor(layout), b.unit());
    case 1:
      return around(e, restOfSet(layout, index, e.device).value_or(0), b.unit());
    case 2:
      return around(e, typeLimit(b, layout.flags, e.random.oneIn(2), e.device), b.unit());
    case 3:
      return around(e, e.random.among(e.device.limits.values) / e.random.pick({1U, 1U, 2U, 3U}), b.unit());
    case 4:
      return around(e, uint64_t{1} << e.random.below(33), b.unit());
    case 5:
      return around(e, e.random.pick<uint64_t>({b.count, b.count / 2, uint64_t{b.count} * 2}), b.unit());
    case 6:
      return e.random.among(layout.bindings).count;
    default:
      return e.random.below(uint64_t{2} << e.random.below(e.allocates ? 10 : 24));
  }
}

uint32_t someNumber(const Editor& e, const Layout& layout) {
  if (e.random.oneIn(24)) return e.random.oneIn(2) ? UINT32_MAX : around(e, uint64_t{1} << (10 + e.random.below(23)));
  if (e.random.oneIn(5)) return around(e, uint64_t{1} << e.random.below(10));
  return e.random.below(layout.bindings.size() + 6);
}

void retype(const Editor& e, Binding& b) {
  const uint32_t units = b.count / b.unit();
  b.type = someType(e);
  b.count = std::min(units, UINT32_MAX / b.unit()) * b.unit();
  b.mutableTypes = b.type == Type::Mutable ? someList(e) : TypeList{};
}

// Keeps the variable binding highest, by going in just below it.
void addBinding(const Editor& e, Layout& layout, Binding b) {
  if (layout.bindings.size() >= kMostBindings) return;
  b.flags &= ~kVariableCount;
  b.binding = layout.bindings.empty() ? 0 : layout.highestBindingNumber() + 1;
  auto place = layout.bindings.end();
  if (const std::optional<size_t> variable = layout.variableIndex(); variable && b.binding != 0) {
    std::swap(layout.bindings[*variable].binding, b.binding);
    place = layout.bindings.begin() + static_cast<std::ptrdiff_t>(*variable);
  }
  if (e.random.oneIn(64)) place = layout.bindings.begin();
  layout.bindings.insert(place, b);
}

void addNew(const Editor& e, Layout& layout) {
  Binding b;
  retype(e, b);
  // An update can only run on into a binding that is like its first.
  if (e.uses && !layout.bindings.empty() && e.random.oneIn(4)) b = layout.bindings.back();
  b.count = smallCount(e, b.unit());
  if (e.random.oneIn(6)) b.flags = e.random.below(kVariableCount);
  if (isIn(b.type, kSamplerTypes) && e.random.oneIn(3)) b.samplers = e.random.pick({Samplers::Plain, Samplers::Ycbcr});
  addBinding(e, layout, b);
}

void multiply(const Editor& e, Layout& layout, Binding& b) {
  const uint32_t wanted = e.random.oneIn(8) ? around(e, 16U << e.random.below(6)) : e.random.below(12);
  const Binding model = b;
  const bool alike = !e.random.oneIn(3);
  for (size_t size = layout.bindings.size(); size < wanted; ++size)
    alike ? addBinding(e, layout, model) : addNew(e, layout);
}

void cut(const Editor& e, Layout& layout, Binding& b) {
  const auto first = layout.bindings.begin() + (&b - layout.bindings.data());
  const auto after = static_cast<size_t>(layout.bindings.end() - first);
  layout.bindings.erase(first, first + 1 + (e.random.oneIn(2) ? e.random.below(after) : 0));
}

void toggleVariable(const Editor&, Layout& layout, Binding&) {
  std::ranges::max_element(layout.bindings, {}, &Binding::binding)->flags ^= kVariableCount;
}

void reorder(const Editor& e, Layout& layout, Binding& b) {
  switch (e.random.below(4)) {
    case 0:
      return std::swap(b, e.random.among(layout.bindings));
    case 1:
      return e.random.shuffle(layout.bindings);
    case 2:
      std::ranges::reverse(layout.bindings);
      return;
    default:
      layout = layout.sorted();
  }
}

void renumber(const Editor& e, Layout& layout, Binding&) {
  const uint32_t step = e.random.pick({1U, 1U, 2U, 3U});
  uint32_t next = e.random.pick({0U, 0U, 1U, 30U});
  for (Binding& b : layout.bindings) b.binding = std::exchange(next, next + step);
}

void reflag(const Editor& e, Layout& layout, Binding&) {
  layout.flags = e.random.pick({0U, 0U, kUpdateAfterBindPool, kUpdateAfterBindPool, kHostOnlyPool, kHostOnlyPool,
                                kPushDescriptor, kDescriptorBuffer, kDescriptorBuffer | kPushDescriptor,
                                kDescriptorBuffer | kEmbeddedImmutableSamplers, kPerStage});
  if (e.allocates && !e.uses && !layout.isAllocatable()) layout.flags = 0;
  if (e.device.has(Feature::VK_NV_device_generated_commands_compute_) && e.random.oneIn(8))
    layout.flags |= kIndirectBindable;
  for (Binding& b : layout.bindings) {
    if (!layout.has(kUpdateAfterBindPool)) b.flags &= ~kUpdateAfterBind;
    if (e.uses && layout.has(kUpdateAfterBindPool) && !e.random.oneIn(3)) b.flags |= kUpdateAfterBind;
    if (layout.has(kEmbeddedImmutableSamplers)) b = {.binding = b.binding, .samplers = Samplers::Plain};
  }
}

void reencode(const Editor& e, Layout& layout, Binding&) {
  layout.encoding = {.flags = static_cast<Encoding::Flags>(e.random.below(3)),
                     .lists = static_cast<Encoding::Lists>(e.random.below(3)),
                     .listsFirst = e.random.oneIn(3),
                     .khr = e.random.oneIn(4),
                     .unchained = e.random.oneIn(8),
                     .strayPointers = e.random.oneIn(4)};
  if (e.random.oneIn(3)) layout.encoding = {};
}

struct Edit {
  uint32_t weight;
  void (*apply)(const Editor&, Layout&, Binding&);
};

#define EDIT(...) [](const Editor& e, [[maybe_unused]] Layout& l, [[maybe_unused]] Binding& b) { __VA_ARGS__; }

// clang-format off
constexpr Edit kEdits[] = {
    {16, EDIT(b.count = someCount(e, l, static_cast<size_t>(&b - l.bindings.data())))},
    {10, EDIT(retype(e, b))},
    {8, EDIT(addNew(e, l))},
    {12, cut},
    {2, multiply},
    {6, toggleVariable},
    {6, EDIT(b.flags ^= 1U << e.random.below(3))},
    {4, EDIT(b.samplers = e.random.pick({Samplers::None, Samplers::Plain, Samplers::Ycbcr}))},
    {4, EDIT(b.type = Type::Mutable, b.mutableTypes = someList(e))},
    {3, EDIT(b.stages = e.random.pick({kAllStages, 0U, 1U << e.random.below(20) & kKnownStages, e.random.below(kKnownStages + 1) & e.device.stages}))},
    {4, EDIT(b.binding = someNumber(e, l))},
    {2, EDIT(std::swap(b.binding, e.random.among(l.bindings).binding))},
    {5, reorder},
    {2, renumber},
    {5, reflag},
    {3, reencode},
};
// clang-format on

}  // namespace

uint32_t around(const Editor& e, uint64_t value, uint32_t unit) {
  const int64_t moved = static_cast<int64_t>(value) + int64_t{unit} * e.random.pick({-2, -1, -1, 0, 0, 0, 1, 1});
  return static_cast<uint32_t>(std::clamp<int64_t>(moved, 0, UINT32_MAX));
}

Type someType(const Editor& e, TypeMask allowed) {
  if (e.uses && !e.random.oneIn(16)) allowed &= kReadableTypes | maskOf(Type::Mutable);
  // Drivers treat these three unlike all others.
  if (const Type special = e.random.pick({Type::Mutable, Type::InlineUniformBlock, Type::CombinedImageSampler});
      e.random.oneIn(4) && isIn(special, allowed) && e.device.has(factsOf(special).needs))
    return special;
  for (;;)
    if (const TypeFacts& facts = e.random.among(kTypes); isIn(facts.type, allowed) && e.device.has(facts.needs))
      return facts.type;
}

TypeList someList(const Editor& e) {
  const TypeMask allowed = e.random.oneIn(4) ? kAnyType & ~kNeverMutableTypes : kRequiredMutableTypes;
  TypeList list;
  for (uint32_t draws = e.random.pick({1U, 2U, 2U, 3U, 5U, 24U}); draws > 0; --draws)
    if (const Type type = someType(e, allowed); !isIn(type, list.mask())) list.add(type);
  return list;
}

Layout someLayout(const Editor& e) {
  Layout layout;
  for (uint32_t left = 1 + e.random.below(4); left > 0; --left) addNew(e, layout);
  if (e.random.oneIn(3) == e.uses) toggleVariable(e, layout, layout.bindings[0]);
  if (e.random.oneIn(e.uses ? 2 : 3)) reflag(e, layout, layout.bindings[0]);
  return layout;
}

void editLayout(const Editor& e, Layout& layout) {
  if (layout.bindings.empty()) return addNew(e, layout);
  // The variable binding is where most of a driver's special cases are.
  const std::optional<size_t> variable = layout.variableIndex();
  Binding& b = variable && e.random.oneIn(4) ? layout.bindings[*variable] : e.random.among(layout.bindings);
  const uint32_t heaviest = std::ranges::max(kEdits, {}, &Edit::weight).weight;
  for (;;)
    if (const Edit& edit = e.random.among(kEdits); e.random.below(heaviest) < edit.weight)
      return edit.apply(e, layout, b);
}

}  // namespace descry::fuzz

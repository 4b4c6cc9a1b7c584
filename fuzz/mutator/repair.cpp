// Beyond the commonest slips it asks the model what is wrong, so that valid usage is written down only once.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <unordered_set>
#include <utility>
#include <vector>

#include "model/usage/usage.hpp"
#include "mutator/edits.hpp"

namespace descry::fuzz {
namespace {

// Creating a layout may cost memory for every lower number. The last one is kept because adding 1 to it wraps.
bool isWorthCreating(uint32_t number) { return number == UINT32_MAX || (number > kLargeRequest && number < 70000); }

void separateNumbers(Layout& layout) {
  if (std::ranges::adjacent_find(layout.bindings, std::greater_equal(), &Binding::binding) == layout.bindings.end())
    return;
  std::unordered_set<uint32_t> taken;
  for (Binding& b : layout.bindings)
    while (!taken.insert(b.binding).second) ++b.binding;
}

void tidy(const Editor& e, Layout& layout) {
  separateNumbers(layout);
  const bool variable = layout.variable() != nullptr;
  const uint32_t highest = layout.highestBindingNumber();
  for (Binding& b : layout.bindings) {
    b.flags = (b.flags & ~kVariableCount) | (variable && b.binding == highest ? kVariableCount : 0);
    if (b.type == Type::InlineUniformBlock && !layout.has(kDescriptorBuffer))
      b.count = std::min(b.count, e.device.limits[Limit::maxInlineUniformBlockSize]);
    b.count -= b.count % b.unit();
    if (b.hasImmutableSamplers() && b.count > kMostSamplers) b.samplers = Samplers::None;
    if (b.type != Type::Mutable) b.mutableTypes = {};
    if (b.type == Type::InputAttachment) b.stages &= kFragmentStage;
    if (layout.has(kPerStage)) b.stages &= kCoreStages;
  }
  if (layout.flags == 0 && (layout.bindingFlags() & kUpdateAfterBind) != 0) layout.flags = kUpdateAfterBindPool;
}

// Gives up one thing after another until the binding is valid by itself. Returns whether it is.
bool mend(const Editor& e, Binding& b, uint32_t layoutFlags) {
  constexpr void (*kConcessions[])(Binding&) = {
      [](Binding&) {},
      [](Binding& x) { x.samplers = Samplers::None; },
      [](Binding& x) { x.flags &= ~kUpdateAfterBind; },
      [](Binding& x) { x.flags = 0; },
      [](Binding& x) { x = {.binding = x.binding, .count = x.unit(), .stages = kFragmentStage, .type = x.type}; },
  };
  return std::ranges::any_of(kConcessions, [&](auto concede) {
    concede(b);
    return violationsOf(Layout{.flags = layoutFlags, .bindings = {b}}, e.device).empty();
  });
}

void repairLayout(const Editor& e, Layout& layout) {
  const auto isValid = [&](const Layout& l) { return violationsOf(l, e.device).empty(); };
  if (!isValid({.flags = layout.flags}) || (e.allocates && !e.uses && !layout.isAllocatable())) layout.flags = 0;
  if (e.uses) fitToShaders(e, layout);
  tidy(e, layout);
  if (isValid(layout)) return;
  std::vector<Binding> mended;
  for (Binding b : layout.bindings)
    if (mend(e, b, layout.flags)) mended.push_back(b);
  layout.bindings = std::move(mended);
  if (isValid(layout)) return;
  layout.encoding = {};
  if (isValid(layout)) return;
  for (Binding& b : layout.bindings) b.flags &= ~kUpdateAfterBind;
}

void repairAllocation(const Editor& e, Case& c) {
  if (c.batch.sets.empty()) c.batch.sets.push_back({0, e.random.below(9)});
  c.batch.sets.resize(std::min(c.batch.sets.size(), kMostSets));
  if (c.batch.counts == Batch::Counts::Long) c.batch.counts = Batch::Counts::Given;
  for (SetRequest& set : c.batch.sets) {
    set.layout %= static_cast<uint32_t>(c.layouts.size());
    const Binding* variable = c.layouts[set.layout].variable();
    if (variable) set.count = std::min(set.count - set.count % variable->unit(), variable->count);
    if (!e.device.has(Feature::VK_EXT_descriptor_indexing_)) set.count = 0;
  }
  for (Step& step : c.steps)
    if (!step.usesSets()) std::erase_if(step.sets, [&](uint32_t set) { return set >= c.batch.sets.size(); });
  std::erase_if(c.steps, [](const Step& step) { return step.kind < Step::Kind::Reset && step.sets.empty(); });
  if (!e.uses && !violationsOf(c, e.device).empty()) c.poolStyle.flags &= kPoolFreeSet;
}

}  // namespace

void repair(const Editor& e, Case& c) {
  c.layouts.resize(std::clamp<size_t>(c.layouts.size(), 1, e.allocates ? kMostLayouts : 1));
  c.pool.reset();
  c.pipeline = false;
  if (!e.uses) std::erase_if(c.steps, [](const Step& step) { return step.usesSets(); });
  uint32_t highest = 0;
  bool affordable = true;
  for (Layout& layout : c.layouts) {
    repairLayout(e, layout);
    highest = std::max(highest, layout.highestBindingNumber());
    for (const Binding& b : layout.bindings)
      affordable &= (b.binding <= kLargeRequest || isWorthCreating(b.binding)) && b.count <= kLargeRequest;
  }
  c.costly = affordable && highest > kLargeRequest;
  if (e.uses) return repairAllocation(e, c), repairProgram(e, c);
  if (e.allocates) return repairAllocation(e, c);
  c.batch = {};
  c.steps = {};
  c.poolStyle = {};
}

}  // namespace descry::fuzz

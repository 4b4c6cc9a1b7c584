#include "mutator/mutator.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include "model/usage/usage.hpp"
#include "mutator/edits.hpp"

namespace descry::fuzz {
namespace {

constexpr int kAttempts = 12;

void edit(const Editor& e, Case& c) {
  // A fresh start now and then keeps small layouts in play, which run fastest and reduce best.
  if (c.layouts.empty() || e.random.oneIn(24)) c = {.profile = c.profile, .layouts = {someLayout(e)}};
  for (uint32_t left = e.random.pick({1U, 1U, 1U, 2U, 2U, 4U}); left > 0; --left)
    e.allocates&& e.random.oneIn(2) ? editAllocation(e, c) : editLayout(e, e.random.among(c.layouts));
}

// Pushes, descriptor buffers and embedded samplers each need several things to agree, which single edits seldom
// achieve.
void changeWayOfUse(const Editor& e, Case& c) {
  const uint32_t way =
      e.random.pick({kPushDescriptor, kPushDescriptor, kPushDescriptor, kDescriptorBuffer, kEmbeddedImmutableSamplers});
  std::erase_if(c.layouts, [](const Layout& l) { return !hasSets(l); });
  const uint32_t housing = way != kPushDescriptor || e.random.oneIn(6) ? kDescriptorBuffer : 0;
  for (Layout& layout : c.layouts) layout.flags = housing != 0 ? housing : layout.flags & ~kDescriptorBuffer;
  if (way == kDescriptorBuffer && !c.layouts.empty()) return;
  Layout added = someLayout(e);
  added.flags = way | housing;
  const bool samples = way == kEmbeddedImmutableSamplers || e.random.oneIn(4);
  for (Binding& b : added.bindings) {
    b.flags = 0;
    if (samples)
      b = {.binding = b.binding, .count = b.count, .type = Type::CombinedImageSampler, .samplers = Samplers::Plain};
    if (way == kEmbeddedImmutableSamplers) b.type = Type::Sampler, b.count = 1;
  }
  if (e.random.oneIn(2)) e.random.shuffle(added.bindings);
  c.layouts.resize(e.random.below(std::min(c.layouts.size() + 1, kMostLayouts)));
  c.layouts.push_back(std::move(added));
}

void editProgram(const Editor& e, Case& c) {
  // Other layouts need other pipelines, each of which costs as much as many inputs.
  const bool keepsLayouts = c.usesSets() && !e.random.oneIn(8);
  if (!keepsLayouts) {
    if (!c.layouts.empty() && e.random.oneIn(4))
      changeWayOfUse(e, c);
    else
      edit(e, c);
  }
  if (!keepsLayouts || c.pool) repair(e, c);
  for (uint32_t left = keepsLayouts ? e.random.pick({1U, 1U, 2U}) : 3; left > 0; --left) editSteps(e, c);
}

void splice(const Editor& e, Case& c, const Case& donor) {
  if (c.layouts.empty() || donor.layouts.empty()) return edit(e, c);
  const Layout& theirs = e.random.among(donor.layouts);
  Layout& ours = e.random.among(c.layouts);
  switch (e.random.below(e.allocates ? 5 : 3)) {
    case 0:
      ours.flags = theirs.flags;
      ours.encoding = theirs.encoding;
      return;
    case 3:
      c.batch.sets.push_back({static_cast<uint32_t>(c.layouts.size()), e.random.below(9)});
      return c.layouts.push_back(theirs);
    case 4:
      c.batch = donor.batch;
      c.steps = donor.steps;
      c.poolStyle = donor.poolStyle;
      return;
    default:
      ours.bindings.resize(e.random.below(ours.bindings.size() + 1));
      ours.bindings.insert(ours.bindings.end(), theirs.bindings.begin() + e.random.below(theirs.bindings.size() + 1),
                           theirs.bindings.end());
      ours.bindings.resize(std::min(ours.bindings.size(), kMostBindings));
  }
}

// A long layout costs as much as many short ones, so most of its children are cut short.
void shorten(const Editor& e, Case& c, const Case& parent) {
  constexpr size_t kLong = 24;
  if (std::ranges::none_of(parent.layouts, [](const Layout& l) { return l.bindings.size() > kLong; })) return;
  for (Layout& layout : c.layouts)
    if (layout.bindings.size() > kLong && !e.random.oneIn(4))
      layout.bindings.erase(layout.bindings.begin() + e.random.below(4), layout.bindings.end() - e.random.below(5));
}

template <typename Change>
Case derive(const Mutator& mutator, const Case& parent, uint64_t seed, Change change) {
  const auto& [kind, knowledge, maxBytes, maxBindings] = mutator;
  Random random(seed);
  for (int attempt = 0; attempt < kAttempts; ++attempt) {
    // A parent that cannot be made valid is given up.
    Case c = attempt < kAttempts / 2 ? parent : Case{};
    if (!knowledge.find(c.profile) || (c.profile != Profile{} && random.oneIn(6))) c.profile = {};
    if (random.oneIn(kind == Kind::Program ? 160 : 40)) c.profile = random.among(knowledge.variants).profile;
    const bool allocates = kind == Kind::Layer ? random.oneIn(3) : kind != Kind::Query;
    const Editor e{random, *knowledge.find(c.profile), knowledge, allocates, kind == Kind::Program};
    change(e, c);
    shorten(e, c, parent);
    for (Layout& layout : c.layouts) layout.bindings.resize(std::min(layout.bindings.size(), maxBindings));
    repair(e, c);
    if (allocates && kind != Kind::Layer && random.oneIn(64)) spellOutPool(e, c);
    if (!violationsOf(c, e.device).empty() || (e.uses && !c.usesSets())) continue;
    if (kind == Kind::Layer && !random.oneIn(4)) editTowardsInvalid(e, c);
    if (c != parent && encode(c).size() <= maxBytes) return c;
  }
  return {.layouts = {{.bindings = {{}}}}};
}

}  // namespace

Case Mutator::mutate(const Case& parent, uint64_t seed) const {
  return derive(*this, parent, seed, kind == Kind::Program ? editProgram : edit);
}

Case Mutator::crossOver(const Case& first, const Case& second, uint64_t seed) const {
  return derive(*this, first, seed, [&](const Editor& e, Case& c) {
    if (!e.uses || e.random.oneIn(8)) return splice(e, c, second);
    const size_t begin = e.random.below(second.steps.size() + 1);
    const std::span<const Step> taken =
        std::span(second.steps).subspan(begin, e.random.below(second.steps.size() - begin + 1));
    c.steps.insert(c.steps.begin() + e.random.below(c.steps.size() + 1), taken.begin(), taken.end());
  });
}

}  // namespace descry::fuzz

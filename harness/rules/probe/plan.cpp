#include "rules/probe/plan.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "model/usage/usage.hpp"

namespace descry {
namespace {

constexpr uint64_t kCheapDescriptors = 4096;
// For a case that names no sets, and is not among the deep ones.
constexpr uint64_t kPassingDescriptors = 320;
// What a driver and the layer together may spend on one descriptor, with room to spare.
constexpr uint64_t kBytesForADescriptor = 1024;

// Some drivers set aside the upper bound whatever the count is, so that is what the estimate goes by.
uint64_t weightAtBounds(const std::vector<Layout>& layouts, Batch batch, const Capabilities& device) {
  batch.counts = Batch::Counts::Given;
  uint64_t numbers = 0;
  for (SetRequest& set : batch.sets) {
    if (const Binding* variable = layouts[set.layout].variable()) set.count = variable->count;
    numbers += layouts[set.layout].highestBindingNumber() / 64;
  }
  return needsOf(layouts, batch, device).weight() + std::min(numbers, kCheapDescriptors / 2);
}

Batch defaultBatch(Probe& probe, const Case& c) {
  Batch batch{.counts = c.batch.counts};
  for (uint32_t i = 0; i < c.layouts.size(); ++i) {
    const Layout& layout = c.layouts[i];
    if (!layout.isAllocatable() || !mayCreate(probe, layout)) continue;
    const Binding* variable = layout.variable();
    batch.sets.push_back({i, variable ? variable->count : 0});
    batch.sets.push_back({i, variable ? std::min(variable->count, variable->unit()) : 0});
  }
  return batch;
}

// Halves the largest upper bounds, and the counts with them. Returns whether anything changed.
bool halveBounds(Case& plan) {
  bool changed = false;
  uint32_t largest = 0;
  for (const Layout& layout : plan.layouts)
    if (const Binding* variable = layout.variable()) largest = std::max(largest, variable->count / variable->unit());
  for (Layout& layout : plan.layouts) {
    const std::optional<size_t> index = layout.variableIndex();
    if (!index || largest < 2) continue;
    Binding& variable = layout.bindings[*index];
    variable.count = std::min(variable.count / variable.unit(), largest / 2) * variable.unit();
    changed = true;
  }
  for (SetRequest& set : plan.batch.sets)
    if (const Binding* variable = plan.layouts[set.layout].variable()) set.count = std::min(set.count, variable->count);
  return changed;
}

void noteScaling(Probe& probe, const Case& before, const Case& after, bool named) {
  const std::string_view remedy = named ? "a larger --memory lifts that" : "name the sets in 'allocate' to lift that";
  for (size_t i = 0; i < after.layouts.size(); ++i) {
    if (before.layouts[i] == after.layouts[i]) continue;
    const Binding& written = *before.layouts[i].variable();
    const std::string bound = sprint("binding {}'s upper bound of {}", written.binding, grouped(written.count));
    const bool unread = probe.settings().asWritten == AsWritten::Only;
    probe.note(unread && probe.settings().noShaders.empty() ? Note::Kind::Untried : Note::Kind::Changed,
               unread ? sprint("no shader reads sets with {} as it stands, since that may take too much memory; {}",
                               bound, remedy)
                      : sprint("for the sets that rules choose themselves, {} is cut to {}, to save memory; {}", bound,
                               grouped(after.layouts[i].variable()->count), remedy));
  }
}

}  // namespace

Case withUsedLayouts(const Case& c, Batch batch) {
  Case plan{.name = c.name, .profile = c.profile, .poolStyle = c.poolStyle, .pool = c.pool, .readBack = c.readBack};
  std::vector<uint32_t> position(c.layouts.size(), UINT32_MAX);
  for (SetRequest& set : batch.sets) {
    if (position[set.layout] == UINT32_MAX) {
      position[set.layout] = static_cast<uint32_t>(plan.layouts.size());
      plan.layouts.push_back(c.layouts[set.layout]);
    }
    set.layout = position[set.layout];
  }
  plan.batch = std::move(batch);
  return plan;
}

uint64_t descriptorBudget(const Probe& probe) {
  return probe.costly() ? probe.settings().memoryBudget / kBytesForADescriptor : kCheapDescriptors;
}

bool canAfford(const Probe& probe, const std::vector<Layout>& layouts, const Batch& batch) {
  return batch.sets.size() <= kMaxSets &&
         weightAtBounds(layouts, batch, probe.capabilities()) <= descriptorBudget(probe);
}

bool isLarge(const Case& plan) {
  if (plan.pool && isLarge(*plan.pool)) return true;
  return std::ranges::any_of(plan.layouts, [](const Layout& layout) { return isLarge(layout); }) ||
         weightAtBounds(plan.layouts, plan.batch, {}) > kLargeRequest;
}

Batch repeated(const Batch& batch, size_t times) {
  Batch longer{.counts = batch.counts};
  for (size_t i = 0; i < times; ++i) longer.sets.insert(longer.sets.end(), batch.sets.begin(), batch.sets.end());
  return longer;
}

std::optional<Case> planFor(Probe& probe, const Case& c) {
  const bool named = !c.batch.sets.empty();
  Batch batch = named ? c.pooled() : defaultBatch(probe, c);
  if (batch.sets.empty()) return std::nullopt;
  for (const SetRequest& set : batch.sets)
    if (!mayCreate(probe, c.layouts[set.layout])) return std::nullopt;
  const uint64_t weight = weightAtBounds(c.layouts, batch, probe.capabilities());
  if (!named && !probe.deep() && weight > kPassingDescriptors) return std::nullopt;

  Case plan = withUsedLayouts(c, std::move(batch));
  // No pool serves both host-only and update-after-bind layouts.
  if (!named && !violationsOf(plan, probe.capabilities()).empty())
    plan = withUsedLayouts(plan, {.sets = {plan.batch.sets[0], plan.batch.sets[1]}});
  if (!violationsOf(plan, probe.capabilities()).empty()) return std::nullopt;
  // A case that names no sets does not ask for a large allocation.
  const auto tooLarge = [&] {
    return !canAfford(probe, plan.layouts, plan.batch) ||
           (!named && plan.layouts[0].variable() && plan.layouts[0].variable()->count > kLargeRequest);
  };
  if (!tooLarge()) return plan;
  const Case unscaled = plan;
  while (tooLarge() && halveBounds(plan)) continue;
  if (tooLarge()) {
    probe.settle(probe.costly() ? Verdict::Inconclusive : Verdict::NotApplicable,
                 probe.costly() ? kBeyondMemory : "too costly to allocate without --thorough");
    return std::nullopt;
  }
  noteScaling(probe, unscaled, plan, named);
  if (!std::ranges::all_of(plan.layouts, [&](const Layout& layout) { return probe.ask(layout).supported(); }))
    return std::nullopt;
  return plan;
}

std::optional<Case> detailedPlanFor(Probe& probe, const Case& c) {
  if (c.batch.sets.empty() && !probe.deep()) return std::nullopt;
  // Each rule would pay for a huge binding number again; allocate.exact_pool stands for them all.
  if (std::ranges::any_of(c.layouts, [](const Layout& l) { return l.highestBindingNumber() >= kLargeRequest; }))
    return std::nullopt;
  return planFor(probe, c);
}

}  // namespace descry

#include "rules/plan.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "validity/usage.hpp"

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
    probe.note(Note::Kind::Changed,
               probe.settings().asWritten == AsWritten::Only
                   ? sprint("no shader reads sets with {} as it stands, since that may take too much memory; {}", bound,
                            remedy)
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

op::Allocate allocationOf(Ref pool, std::span<const Object> layouts, Batch batch, bool withCounts) {
  for (SetRequest& set : batch.sets) set.layout = layouts[set.layout].ref;
  return {pool, std::move(batch), withCounts};
}

Allocations::Allocations(Probe& probe, Case plan) : probe_(probe), subject_(std::make_shared<Case>(std::move(plan))) {
  if (!subject_->usesSets()) subject_->pool.reset();
  for (const Layout& layout : subject_->layouts)
    if (!probe.ask(layout).supported() || !layouts_.emplace_back(expectCreation(probe, layout)))
      throw RuleStop{Verdict::NotApplicable, ""};
}

Pool Allocations::poolFor(const Batch& batch, PoolStyle style) const {
  const Needs needs = needsOf(plan().layouts, batch, probe_.capabilities());
  // A list that was widened, or merged from several, may only name what the driver supports together.
  const auto isOffered = [&](const PoolSize& size) {
    const bool updateAfterBind = (needs.poolFlags & kPoolUpdateAfterBind) != 0;
    const Binding binding{
        .flags = updateAfterBind ? kUpdateAfterBind : 0, .type = Type::Mutable, .mutableTypes = size.mutableTypes};
    return size.mutableTypes.empty() ||
           probe_.ask({.flags = updateAfterBind ? kUpdateAfterBindPool : 0, .bindings = {binding}}).supported();
  };
  Pool pool = exactPool(needs, style);
  if (std::ranges::all_of(pool.sizes, isOffered)) return pool;
  style.lists = PoolStyle::Lists::Absent;
  return exactPool(needs, style);
}

Done Allocations::perform(Operation operation) {
  probe_.focus(subject_, isLarge(plan()));
  return probe_.perform(std::move(operation));
}

void Allocations::open(const Pool& pool) {
  if (!plan().pipeline && !plan().usesSets()) subject_->pool = pool;
  Object created(probe_, perform({op::CreatePool{pool}}));
  if (!probe_.meets(created.exists())) {
    probe_.failCall(plan(), isLarge(plan()), "vkCreateDescriptorPool", codeOf(created));
    throw RuleStop{Verdict::NotApplicable, ""};
  }
  pool_ = pools_.emplace_back(pool, std::move(created)).second.ref;
}

void Allocations::select(size_t pool) {
  if (!plan().usesSets()) subject_->pool = pools_[pool].first;
  pool_ = pools_[pool].second.ref;
}

void Allocations::replacePool(const Pool& pool) {
  pools_.clear();
  open(pool);
}

void Allocations::destroyLayoutsFirst() {
  layouts_.clear();
  // One set is left for the pool to free.
  if (latest_.size() > 1) free({latest_.begin() + 1, latest_.end()});
  pools_.clear();
}

Done Allocations::allocate(const Batch& batch, bool forceCounts, bool required) {
  // Steps refer to the sets of the whole batch.
  if (plan().steps.empty() && !plan().pipeline) subject_->batch = batch;
  op::Allocate allocation = allocationOf(pool_, layouts_, batch, forceCounts || passesCounts(plan().layouts, batch));
  allocation.required = required;
  return perform({std::move(allocation)});
}

std::optional<std::vector<SetRef>> Allocations::expectServed(const Batch& batch, std::string_view symptom,
                                                             std::string_view situation, bool forceCounts) {
  const Done done = allocate(batch, forceCounts, true);
  if (probe_.meets(succeeded(done))) {
    probe_.checked();
    return done.sets();
  }
  if (isOutOfMemory(codeOf(done)))
    probe_.failCall(plan(), isLarge(plan()), "vkAllocateDescriptorSets", codeOf(done));
  else
    fail(std::string(symptom), sprint("the sets to be allocated {}", situation), nameOf(codeOf(done)));
  return std::nullopt;
}

std::vector<SetRef> Allocations::mustAllocate(const Batch& batch) {
  const Done done = allocate(batch, false, true);
  expectSuccess(done, "vkAllocateDescriptorSets", isLarge(plan()));
  return latest_ = done.sets();
}

void Allocations::expectSuccess(const Done& done, const char* call, bool large) {
  if (probe_.meets(succeeded(done))) return;
  probe_.failCall(plan(), large, call, codeOf(done));
  throw RuleStop{Verdict::NotApplicable, ""};
}

void Allocations::free(std::vector<SetRef> sets) {
  expectSuccess(perform({op::Free{pool_, std::move(sets)}}), "vkFreeDescriptorSets");
}

void Allocations::reset() { expectSuccess(perform({op::Reset{pool_}}), "vkResetDescriptorPool"); }

Finding& Allocations::fail(std::string symptom, std::string expected, std::string seen) {
  return probe_.fail(plan(), std::move(symptom), std::move(expected), std::move(seen));
}

}  // namespace descry

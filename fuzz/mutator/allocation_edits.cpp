#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "model/usage/pool_sizing.hpp"
#include "mutator/edits.hpp"

namespace descry::fuzz {
namespace {

SetRequest someSet(const Editor& e, const Case& c) {
  const uint32_t layout = e.random.below(c.layouts.size());
  const Binding* variable = c.layouts[layout].variable();
  if (!variable) return {layout, e.random.pick({0U, 0U, 0U, 1U, 1000U, UINT32_MAX})};
  const uint32_t bound = variable->count;
  return {layout, e.random.pick({0U, variable->unit(), bound, bound - 1, e.random.below(uint64_t{bound} + 1)})};
}

Step someStep(const Editor& e, const Case& c) {
  using enum Step::Kind;
  Step step{.kind = e.random.pick({Allocate, Allocate, Allocate, Free, Free, Reset})};
  if (step.kind != Free) step.pool = e.random.pick({0U, 0U, 0U, 1U, 1U, 2U});
  const bool all = e.random.oneIn(3);
  for (uint32_t set = 0; step.kind != Reset && set < c.batch.sets.size(); ++set)
    if (all || e.random.oneIn(2)) step.sets.push_back(set);
  if (e.random.oneIn(2)) e.random.shuffle(step.sets);
  return step;
}

template <typename Value>
void insertSomewhere(const Editor& e, std::vector<Value>& values, Value value, size_t most) {
  if (values.size() < most) values.insert(values.begin() + e.random.below(values.size() + 1), std::move(value));
}

template <typename Value>
void eraseOne(const Editor& e, std::vector<Value>& values, size_t least) {
  if (values.size() > least) values.erase(values.begin() + e.random.below(values.size()));
}

void addLayout(const Editor& e, Case& c) {
  if (c.layouts.size() >= kMostLayouts) return;
  Layout& added = c.layouts.emplace_back(e.random.oneIn(2) ? someLayout(e) : Layout(e.random.among(c.layouts)));
  // A twin that only the host sees is there to be copied from.
  if (e.uses && added.flags == 0 && e.random.oneIn(4)) added.flags = kHostOnlyPool;
  c.batch.sets.push_back({static_cast<uint32_t>(c.layouts.size() - 1), e.random.below(9)});
}

void addEqualSets(const Editor& e, Case& c) {
  const SetRequest set = e.random.among(c.batch.sets);
  // Only a pool of equal sets is sure not to fragment, so only there is freeing checked to the end.
  if (e.random.oneIn(2)) c.batch.sets.assign(c.batch.sets.size(), set);
  c.batch.sets.insert(c.batch.sets.end(), e.random.below(e.random.pick({3U, 18U})), set);
}

void restyle(const Editor& e, Case& c) {
  c.poolStyle = {
      .flags = e.random.pick({0U, kPoolFreeSet}) | e.random.pick({0U, 0U, kPoolUpdateAfterBind, kPoolHostOnly}),
      .split = e.random.oneIn(2),
      .lists = static_cast<PoolStyle::Lists>(e.random.below(3))};
}

void addSteps(const Editor& e, Case& c) {
  if (e.uses) return addLayout(e, c);
  for (uint32_t left = 1 + e.random.below(4); left > 0; --left) insertSomewhere(e, c.steps, someStep(e, c), kMostSteps);
}

#define CASE_EDIT(...) [](const Editor& e, Case& c) { __VA_ARGS__; }

constexpr void (*kAllocationEdits[])(const Editor&, Case&) = {
    addLayout,
    addEqualSets,
    restyle,
    addSteps,
    CASE_EDIT(eraseOne(e, c.layouts, 1)),
    CASE_EDIT(eraseOne(e, c.batch.sets, 1)),
    CASE_EDIT(eraseOne(e, c.steps, 0)),
    CASE_EDIT(c.batch.sets.resize(1 + e.random.below(c.batch.sets.size()))),
    CASE_EDIT(c.steps.resize(e.random.below(c.steps.size() + 1))),
    CASE_EDIT(insertSomewhere(e, c.batch.sets, someSet(e, c), kMostSets)),
    CASE_EDIT(const SetRequest set = someSet(e, c); e.random.among(c.batch.sets) = set),
    CASE_EDIT(c.batch.counts = e.random.oneIn(2) ? Batch::Counts::Given
                                                 : static_cast<Batch::Counts>(e.random.below(3))),
};

}  // namespace

void editAllocation(const Editor& e, Case& c) {
  if (c.batch.sets.empty()) c.batch.sets.push_back(someSet(e, c));
  e.random.among(kAllocationEdits)(e, c);
}

void spellOutPool(const Editor& e, Case& c) {
  if (c.pooled().sets.empty()) return;
  Pool pool = exactPool(needsOf(c.layouts, c.pooled(), e.device), c.poolStyle);
  // Where a count, or a count times the size of a descriptor, wraps.
  const bool huge = e.random.oneIn(8);
  const auto grow = [&](uint32_t& count, uint32_t unit, uint32_t highestPower) {
    const uint64_t more = huge ? uint64_t{1} << (16 + e.random.below(highestPower - 15)) : count + e.random.below(64);
    count = std::max(count, around(e, more, unit) / unit * unit);
  };
  for (uint32_t left = e.random.pick({1U, 1U, 2U}); left > 0; --left) {
    if (pool.sizes.empty() || e.random.oneIn(3)) {
      const Type type = someType(e);
      insertSomewhere(e, pool.sizes, PoolSize{type, unitOf(type)}, kMaxSets);
      if (type == Type::InlineUniformBlock) ++pool.inlineBindings;
    }
    PoolSize& size = e.random.among(pool.sizes);
    // Drivers keep dynamic buffers in host memory, and clear it.
    grow(size.count, unitOf(size.type), isIn(size.type, kDynamicTypes) ? 21 : 32);
  }
  if (e.random.oneIn(4))
    grow(e.random.oneIn(2) || pool.inlineBindings == 0 ? pool.maxSets : pool.inlineBindings, 1, 17);
  c.costly |= isLarge(pool);
  c.pool = std::move(pool);
  c.poolStyle = {};
}

}  // namespace descry::fuzz

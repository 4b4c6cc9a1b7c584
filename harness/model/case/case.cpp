#include "model/case/case.hpp"

#include <algorithm>
#include <cstdint>
#include <optional>

#include "base/text.hpp"

namespace descry {

std::optional<uint32_t> Pool::listsLength() const {
  auto listed = static_cast<uint32_t>(sizes.size());
  while (listed > 0 && sizes[listed - 1].mutableTypes.empty()) --listed;
  if (listed > 0) return listed;
  if (!shortLists) return std::nullopt;
  return static_cast<uint32_t>(std::ranges::find(sizes, Type::Mutable, &PoolSize::type) - sizes.begin());
}

bool isLarge(const Pool& pool) {
  return pool.maxSets > kLargeRequest || pool.inlineBindings > kLargeRequest ||
         std::ranges::any_of(pool.sizes, [](const PoolSize& size) { return size.count > kLargeRequest; });
}

bool Case::usesSets() const { return std::ranges::any_of(steps, &Step::usesSets); }

Batch Case::pooled() const {
  Batch part = batch;
  std::erase_if(part.sets, [&](const SetRequest& set) { return isBuffered(set); });
  return part;
}

Case Case::layoutAlone(uint32_t index) const {
  Case alone{.name = name, .profile = profile, .layouts = {layouts[index]}};
  for (const Symbol& symbol : symbols)
    if (symbol.layout == index) alone.symbols.push_back({0, symbol.index, symbol.count});
  return alone;
}

uint64_t hashOf(const Case& c) {
  uint64_t hash = hashOf(c.invalid);
  const auto add = [&](auto... parts) { ((hash = hashed(hash, static_cast<uint64_t>(parts))), ...); };
  add(c.profile.without.bits, c.profile.apiMinor, c.profile.valve, c.profile.robust, c.layouts.size());
  for (const Layout& layout : c.layouts) add(hashOf(layout));
  add(c.batch.counts, c.batch.sets.size(), c.poolStyle.flags, c.poolStyle.split, c.poolStyle.lists);
  for (const SetRequest& set : c.batch.sets) add(set.layout, set.count);
  if (c.pool) {
    add(c.pool->flags, c.pool->maxSets, c.pool->inlineBindings, c.pool->shortLists);
    for (const PoolSize& size : c.pool->sizes) add(size.type, size.count, size.mutableTypes.mask());
  }
  for (const Step& step : c.steps) {
    add(step.kind, step.pool, step.sets.size());
    for (const uint32_t set : step.sets) add(set);
    if (!step.usesSets()) continue;
    for (const Step::Position& at : {step.to, step.from}) add(at.set, at.binding, at.element);
    add(step.count, step.type, step.filling, step.templated, step.joined, step.stages, step.spelling, step.shift);
    add(step.whole, step.padding, step.repeats, step.access, step.destroyEarly);
  }
  if (c.pipeline) add(c.pipeline);
  for (const Symbol& s : c.symbols)
    add(s.layout, s.index, s.count.base, s.count.limit, s.count.operation, s.count.operand);
  return hashed(hash, 0);
}

}  // namespace descry

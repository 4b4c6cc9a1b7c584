#include "model/usage/pool_plan.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "base/algorithms.hpp"
#include "base/text.hpp"

namespace descry {
namespace {

void keepWorst(std::vector<Shortage>& worst, const Shortage& shortage) {
  const auto same = std::ranges::find(worst, std::tuple(shortage.of, shortage.type, shortage.listed),
                                      [](const Shortage& s) { return std::tuple(s.of, s.type, s.listed); });
  if (same == worst.end())
    worst.push_back(shortage);
  else
    same->needs = std::max(same->needs, shortage.needs);
}

std::optional<LimitUse> useInAllPools(const Case& c, const Capabilities& device) {
  const Pool pool = poolOf(c, device);
  if ((pool.flags & kPoolUpdateAfterBind) == 0) return std::nullopt;
  uint64_t descriptors = pool.inlineBindings;
  for (const PoolSize& size : pool.sizes) descriptors += size.type == Type::InlineUniformBlock ? 0 : size.count;
  constexpr Limit kLimit = Limit::maxUpdateAfterBindDescriptorsInAllPools;
  return LimitUse{kLimit, descriptors * poolCount(c), device.limits[kLimit]};
}

}  // namespace

std::string nameOfStep(std::optional<size_t> index) { return index ? sprint("step {}", *index + 1) : "the allocation"; }

uint32_t poolCount(const Case& c) { return c.steps.empty() ? 1 : std::ranges::max(c.steps, {}, &Step::pool).pool + 1; }

std::vector<std::pair<uint32_t, uint32_t>> Occupancy::apply(const Step& step) {
  const bool frees = step.kind == Step::Kind::Free;
  std::vector<std::pair<uint32_t, uint32_t>> changed;
  if (step.kind == Step::Kind::Reset) std::ranges::replace(pools_, std::optional(step.pool), std::nullopt);
  for (const uint32_t set : step.sets) {
    if (pools_[set].has_value() != frees) continue;
    changed.emplace_back(set, pools_[set].value_or(step.pool));
    pools_[set] = frees ? std::nullopt : std::optional(step.pool);
  }
  return changed;
}

Needs Occupancy::needsIn(uint32_t pool, const Capabilities& device) const {
  Batch held{.counts = case_.batch.counts};
  for (size_t set = 0; set < pools_.size(); ++set)
    if (pools_[set] == pool && !case_.isBuffered(case_.batch.sets[set])) held.sets.push_back(case_.batch.sets[set]);
  return needsOf(case_.layouts, held, device);
}

PoolReview reviewPool(const Case& c, const Capabilities& device) {
  PoolReview review{.inAllPools = useInAllPools(c, device)};
  Occupancy occupancy(c);
  std::vector<PoolHistory> histories(poolCount(c));
  std::vector<Shortage> worst;
  occupancy.forEachStep([&](const Step& step, std::optional<size_t> index) {
    const bool frees = step.kind == Step::Kind::Free;
    const auto changed = occupancy.apply(step);
    if (index && changed.size() < step.sets.size())
      review.idleSteps.emplace_back(
          *index, sprint("{} passes over sets that are {} allocated", nameOfStep(index), frees ? "not" : "already"));
    if (step.kind == Step::Kind::Reset) histories[step.pool] = {};
    for (const auto& [set, pool] : changed)
      frees ? histories[pool].freed() : histories[pool].allocated(c.batch.sets[set]);
    if (frees && c.pool && (c.pool->flags & kPoolFreeSet) == 0)
      addIfNew(review.faults, std::string("sets are freed, but the pool lacks the flag free_descriptor_set"));
    if (step.kind != Step::Kind::Allocate) return true;
    review.mayFragment |= histories[step.pool].mayBeFragmented();
    if (c.pool)
      for (const Shortage& shortage : shortagesOf(*c.pool, occupancy.needsIn(step.pool, device)))
        keepWorst(worst, shortage);
    return true;
  });
  const uint32_t flags = c.pool ? c.pool->flags : 0;
  for (const Shortage& shortage : worst) {
    const uint32_t licence = shortage.of == Shortage::Of::Sets ? kPoolOverallocateSets : kPoolOverallocatePools;
    ((flags & licence) != 0 ? review.overdrafts : review.faults).push_back(shortage.text());
  }
  return review;
}

}  // namespace descry

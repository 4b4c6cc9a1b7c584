// What a pool must serve.
#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <utility>

#include "rules/probe/own_sets.hpp"
#include "rules/probe/rule.hpp"

namespace descry {
namespace {

bool servesOneByOne(Allocations& allocations, const Batch& batch, std::string_view symptom,
                    std::string_view situation) {
  return std::ranges::all_of(batch.sets, [&](const SetRequest& set) {
    return allocations.expectServed({{set}, batch.counts}, symptom, situation).has_value();
  });
}

bool servesFresh(Allocations& allocations, const Pool& pool, const Batch& batch, std::string_view symptom,
                 std::string_view situation) {
  allocations.replacePool(pool);
  return allocations.expectServed(batch, symptom, situation).has_value();
}

Pool reversed(Pool pool) {
  std::ranges::reverse(pool.sizes);
  return pool;
}

// The plan's sets with nothing in them that other rules are about: counts are given, and none is to be ignored.
Batch plainBatch(const Case& plan) {
  Batch batch = plan.batch;
  batch.counts = Batch::Counts::Given;
  for (SetRequest& set : batch.sets)
    if (!plan.layouts[set.layout].variable()) set.count = 0;
  return batch;
}

void fitsExactPool(Probe& probe, const Case& c) {
  if (!allocateAsWritten(probe, c)) return;
  const std::optional<Case> plan = planFor(probe, c);
  if (!plan) return;
  const Batch batch = plainBatch(*plan);
  Allocations allocations(probe, *plan);
  if (!servesFresh(allocations, allocations.poolFor(batch), batch, "fresh", "from a fresh pool of exactly their size"))
    return;
  allocations.reset();
  if (!servesOneByOne(allocations, batch, "after_reset",
                      "one by one from a pool of exactly the batch's size that was reset"))
    return;
  if (plan->pool && (probe.costly() || !isLarge(*plan->pool)) &&
      serves(*plan->pool, needsOf(plan->layouts, plan->batch, probe.capabilities())) &&
      !servesFresh(allocations, *plan->pool, plan->batch, "fresh", "from a fresh pool that is large enough"))
    return;
  if ((c.batch.sets.empty() && !probe.deep()) || isLarge(*plan)) return;

  PoolStyle other = plan->poolStyle;
  other.split = !other.split;
  other.flags ^= kPoolFreeSet;
  if (!servesFresh(allocations, reversed(allocations.poolFor(batch, other)), batch, "fresh",
                   "from a fresh pool of exactly their size"))
    return;
  allocations.reset();
  if (!allocations.expectServed(batch, "after_reset", "from a pool of exactly their size that was reset")) return;
  // Padding that the pool does not budget for adds up over many sets.
  if (const Batch many = repeated(batch, 9); canAfford(probe, plan->layouts, many))
    servesFresh(allocations, allocations.poolFor(many), many, "fresh", "from a fresh pool of exactly their size");
}

bool hasVariable(const Case& plan) {
  return std::ranges::any_of(plan.layouts, [](const Layout& l) { return l.variable() != nullptr; });
}

void variableCount(Probe& probe, const Case& c) {
  const std::optional<Case> plan = detailedPlanFor(probe, c);
  if (!plan || !hasVariable(*plan)) return;
  Batch batch = plainBatch(*plan);
  if (const Binding* variable = plan->layouts[0].variable(); variable && c.batch.sets.empty() && !isLarge(*plan))
    batch.sets.insert(batch.sets.end(), {{0, 0}, {0, variable->count / variable->unit() / 2 * variable->unit()}});
  Allocations allocations(probe, *plan);
  const Pool pool = allocations.poolFor(batch);
  constexpr std::string_view kSituation = "from a pool sized for their variable counts";
  if (!servesFresh(allocations, pool, batch, "charged_more", kSituation) || isLarge(*plan)) return;
  std::ranges::stable_sort(batch.sets, {}, &SetRequest::count);
  if (!servesFresh(allocations, pool, batch, "charged_more", kSituation)) return;
  std::ranges::reverse(batch.sets);
  if (!servesFresh(allocations, pool, batch, "charged_more", kSituation) ||
      std::ranges::all_of(plan->layouts, &Layout::variable))
    return;
  // A set that took the count of a fixed neighbour would ask for too much.
  batch = plainBatch(*plan);
  for (SetRequest& set : batch.sets)
    if (!plan->layouts[set.layout].variable()) set.count = kLargeRequest;
  servesFresh(allocations, allocations.poolFor(batch), batch, "charged_more", kSituation);
}

void absentMeansZero(Probe& probe, const Case& c) {
  if (!allocateAsWritten(probe, c)) return;
  const std::optional<Case> plan = detailedPlanFor(probe, c);
  if (!plan || !hasVariable(*plan)) return;
  Allocations allocations(probe, *plan);
  for (const Batch::Counts form : {Batch::Counts::Absent, Batch::Counts::Empty}) {
    const Batch batch{plainBatch(*plan).sets, form};
    if (!servesFresh(allocations, allocations.poolFor(batch), batch, form == Batch::Counts::Absent ? "absent" : "empty",
                     "with a variable count of 0, since no count is given"))
      return;
  }
}

void countIgnored(Probe& probe, const Case& c) {
  if (!allocateAsWritten(probe, c)) return;
  const std::optional<Case> plan = detailedPlanFor(probe, c);
  if (!plan || std::ranges::all_of(plan->layouts, &Layout::variable)) return;
  // Old layers crash on a count for an empty layout, and each crash costs a process: only cases that name sets try it.
  if (c.batch.sets.empty() && std::ranges::any_of(c.layouts, [](const Layout& l) { return l.bindings.empty(); }))
    return;
  Allocations allocations(probe, *plan);
  const Batch plain = plainBatch(*plan);
  const Pool pool = allocations.poolFor(plain);
  // If the pool does not serve the sets even without such counts, the fault lies elsewhere.
  if (!hasVariable(*plan)) {
    allocations.replacePool(pool);
    allocations.mustAllocate(plain);
  }
  for (const std::optional<uint32_t> ignored : {std::optional(kLargeRequest + 1), {UINT32_MAX}, {0U}, {}}) {
    Batch batch{plan->batch.sets};
    for (SetRequest& set : batch.sets)
      if (!plan->layouts[set.layout].variable()) set.count = ignored.value_or(set.count);
    allocations.replacePool(pool);
    if (!allocations.expectServed(batch, "count_used", "whatever the count for a layout with no variable binding is",
                                  true))
      return;
  }
}

void mutablePool(Probe& probe, const Case& c) {
  const auto isMutable = [](const Layout& layout) { return isIn(Type::Mutable, layout.types()); };
  if (std::ranges::none_of(c.layouts, isMutable)) return;
  const std::optional<Case> plan = detailedPlanFor(probe, c);
  if (!plan || std::ranges::none_of(plan->layouts, isMutable)) return;
  const Batch batch = plainBatch(*plan);
  Allocations allocations(probe, *plan);
  constexpr std::pair<PoolStyle::Lists, std::string_view> kForms[] = {{PoolStyle::Lists::Same, "same_list"},
                                                                      {PoolStyle::Lists::Superset, "superset"},
                                                                      {PoolStyle::Lists::Absent, "no_list"}};
  for (const auto& [lists, symptom] : kForms) {
    PoolStyle style = plan->poolStyle;
    style.lists = lists;
    const Pool pool = allocations.poolFor(batch, style);
    // Reversed, the lists end before the entries do; and an entry past their end has no list.
    Pool cutShort = pool;
    cutShort.shortLists = lists == PoolStyle::Lists::Absent;
    for (const Pool& form : {reversed(pool), cutShort})
      if (!servesFresh(allocations, form, batch, symptom, "from a pool whose mutable entries cover their lists") ||
          isLarge(*plan))
        return;
  }
}

constexpr std::string_view kCountsPage = "VkDescriptorSetVariableDescriptorCountAllocateInfo";
constexpr Feature kVariableCounts = Feature::VK_EXT_descriptor_indexing_;

constexpr Rule kPoolRules[] = {
    {"allocate.exact_pool", Level::Fail, "vkAllocateDescriptorSets fails in a pool that has room",
     "A fresh or reset pool of exactly the needed size serves the sets, together or one by one, whether a type has one "
     "entry or several.",
     kPoolPage, fitsExactPool, Feature::None, Rule::kAllocates | Rule::kAsWritten | Rule::kFillsOwnPool},
    {"allocate.variable_count", Level::Fail, "vkAllocateDescriptorSets charges a set more than its variable count",
     "Each set takes its own variable count from the pool, not the layout's upper bound, whether the counts rise or "
     "fall.",
     kCountsPage, variableCount, kVariableCounts, Rule::kAllocates},
    {"allocate.absent_means_zero", Level::Fail, "vkAllocateDescriptorSets does not take an absent count as 0",
     "With no count structure, or an empty one, the variable count is 0.", kCountsPage, absentMeansZero,
     kVariableCounts, Rule::kAllocates | Rule::kAsWritten},
    {"allocate.count_ignored", Level::Fail, "vkAllocateDescriptorSets uses a count that it must ignore",
     "A count has no effect, whether 0 or huge, on a layout with no variable binding.", kCountsPage, countIgnored,
     kVariableCounts, Rule::kAllocates | Rule::kAsWritten},
    {"mutable.pool", Level::Fail, "vkAllocateDescriptorSets refuses mutable descriptors that the pool holds",
     "Mutable descriptors can be allocated from a pool entry with the same list, a supported superset of it, or no "
     "list; in host-only pools too.",
     kPoolPage, mutablePool, Feature::mutableDescriptorType, Rule::kAllocates},
};

}  // namespace

std::span<const Rule> poolRules() { return kPoolRules; }

}  // namespace descry

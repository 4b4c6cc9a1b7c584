// What a pool must do after sets are freed, and when it runs out.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "rules/probe/own_sets.hpp"
#include "rules/probe/rule.hpp"

namespace descry {
namespace {

constexpr size_t kSets = 4;

Batch equalSets(const SetRequest& set, size_t count) { return repeated({{set}}, count); }

// The first and the last kind of set in the plan, for rules that work on equal sets.
std::vector<SetRequest> kindsOfSet(Probe& probe, const Case& plan, size_t copies) {
  std::vector<SetRequest> kinds;
  for (const size_t index : {size_t{0}, plan.batch.sets.size() - 1}) {
    const uint32_t layout = plan.batch.sets[index].layout;
    const SetRequest set{layout, plan.layouts[layout].variable() ? plan.batch.effectiveCount(index) : 0};
    if ((kinds.empty() || kinds[0] != set) && !isLarge(plan) && canAfford(probe, plan.layouts, equalSets(set, copies)))
      kinds.push_back(set);
  }
  return kinds;
}

bool reusesSpace(Allocations& allocations, const SetRequest& set, PoolStyle style) {
  style.flags |= kPoolFreeSet;
  allocations.replacePool(allocations.poolFor(equalSets(set, kSets), style));
  std::vector<SetRef> sets = allocations.mustAllocate(equalSets(set, kSets));
  // The middle, each end, two apart, and all of them.
  const std::vector<size_t> rounds[] = {{1}, {0}, {3}, {2, 0}, {1, 3, 0, 2}};
  for (const std::vector<size_t>& round : rounds) {
    // A null handle among them is to be passed over.
    std::vector<SetRef> freed(round.size() > 1 ? 1 : 0);
    for (const size_t index : round) freed.push_back(sets[index]);
    allocations.free(freed);
    const auto served = allocations.expectServed(equalSets(set, round.size()), "not_reused",
                                                 "in the place of as many equal sets that were freed");
    if (!served) return false;
    for (size_t i = 0; i < round.size(); ++i) sets[round[i]] = (*served)[i];
  }
  return true;
}

void reuse(Probe& probe, const Case& c) {
  const std::optional<Case> plan = detailedPlanFor(probe, c);
  if (!plan) return;
  Allocations allocations(probe, *plan);
  for (const SetRequest& set : kindsOfSet(probe, *plan, kSets))
    if (!reusesSpace(allocations, set, plan->poolStyle)) return;
}

struct Overdraft {
  Allocations& allocations;
  Done failed;
  Batch room;   // What the pool still has to serve.
  bool larger;  // The sets that failed were larger than those.
};

// Asks for more than the pool has left, in sets or in descriptors, and calls `check` wherever that fails.
void overdraw(Probe& probe, const Case& c, bool (*check)(Probe&, const Overdraft&)) {
  constexpr size_t kFarTooMany = 4 * kSets;
  constexpr std::string_view kGenerous = "the pool gives more than it was sized for, so no allocation failed";
  if (probe.poolsNeverFail) return probe.settle(Verdict::NotApplicable, kGenerous);
  const std::optional<Case> plan = detailedPlanFor(probe, c);
  if (!plan) return;
  Allocations allocations(probe, *plan);
  const std::vector<SetRequest> kinds = kindsOfSet(probe, *plan, kFarTooMany);
  bool anyFailed = false;
  for (const SetRequest& set : kinds) {
    for (const uint32_t frees : {kPoolFreeSet, 0U}) {
      PoolStyle style = plan->poolStyle;
      style.flags = (style.flags & ~kPoolFreeSet) | frees;
      const Pool exact = allocations.poolFor(equalSets(set, kSets), style);
      // Only a pool that serves its own size has promised anything.
      allocations.replacePool(exact);
      allocations.mustAllocate(equalSets(set, kSets));
      // Too many sets, too many descriptors, and sets so large that the very first may fail.
      std::vector<std::pair<size_t, Batch>> attempts = {{kSets, equalSets(set, kSets)},
                                                        {kFarTooMany + 1, equalSets(set, kFarTooMany)}};
      if (const Binding* variable = plan->layouts[set.layout].variable(); variable && variable->count > set.count)
        attempts.emplace_back(kSets, equalSets({set.layout, variable->count}, kSets - 1));
      for (const auto& [maxSets, tooMuch] : attempts) {
        Pool pool = exact;
        pool.maxSets = static_cast<uint32_t>(maxSets);
        allocations.replacePool(pool);
        allocations.mustAllocate(equalSets(set, 1));
        Done allocated = allocations.allocate(tooMuch);
        anyFailed |= codeOf(allocated) != VK_SUCCESS;
        if (codeOf(allocated) == VK_SUCCESS)
          probe.settle(Verdict::NotApplicable, kGenerous);
        else if (!check(probe, {allocations, std::move(allocated), equalSets(set, kSets - 1), tooMuch.sets[0] != set}))
          return;
      }
    }
  }
  probe.poolsNeverFail = !kinds.empty() && !anyFailed;
}

bool failureIsClean(Probe& probe, const Overdraft& overdraft) {
  const std::vector<uint32_t>& sets = overdraft.failed.values;
  if (probe.holds(succeeded(overdraft.failed) || overdraft.failed.term(Token::Kind::Handles) == 0)) return true;
  const auto left = std::ranges::find(sets, 1U);
  overdraft.allocations.fail(
      "handle_left",
      sprint("only null handles after {}, with one set already in the pool", nameOf(codeOf(overdraft.failed))),
      sprint("handle {} of {} is not null", left - sets.begin(), sets.size()));
  return false;
}

bool rollback(Probe& probe, const Overdraft& overdraft) {
  const bool frees = (overdraft.allocations.plan().pool->flags & kPoolFreeSet) != 0;
  const Done again = overdraft.allocations.allocate(overdraft.room);
  if (probe.holds(succeeded(overdraft.failed) || succeeded(again))) return true;
  Finding& finding = overdraft.allocations.fail(
      overdraft.larger ? "space_lost_after_larger_sets"
      : frees          ? "space_lost"
                       : "space_lost_without_freeing",
      sprint("the sets to fit beside one other, after a batch of {} failed", overdraft.failed.values.size()),
      nameOf(codeOf(again)));
  // Where sets can be freed, undoing one may count as that, and among unequal sets that may fragment the pool.
  const bool mayBeFragmented = frees && overdraft.larger;
  if (mayBeFragmented || isOutOfMemory(codeOf(again))) finding.level = Level::Warn;
  // The pool that cannot free is still to come, and has no such excuse.
  return mayBeFragmented;
}

bool errorCode(Probe& probe, const Overdraft& overdraft) {
  const VkResult result = codeOf(overdraft.failed);
  if (probe.holds(succeeded(overdraft.failed) || resultOf(overdraft.failed) == VK_ERROR_OUT_OF_POOL_MEMORY))
    return true;
  Finding& finding = overdraft.allocations.fail(
      nameOf(result), "VK_ERROR_OUT_OF_POOL_MEMORY from a pool that holds one set and has freed none", nameOf(result));
  if (isOutOfMemory(result)) finding.level = Level::Warn;
  return false;
}

template <bool (*Check)(Probe&, const Overdraft&)>
void whenOverdrawn(Probe& probe, const Case& c) {
  overdraw(probe, c, Check);
}

void sequence(Probe& probe, const Case& c) {
  if (!allocateAsWritten(probe, c)) return;
  std::optional<Case> plan = hasPoolSteps(c) ? planFor(probe, c) : std::nullopt;
  if (!plan || plan->batch.sets.size() != c.batch.sets.size()) return;
  plan->steps = c.steps;
  std::erase_if(plan->steps, [](const Step& step) { return step.usesSets(); });
  if (!canAfford(probe, plan->layouts, repeated(plan->batch, poolCount(c)))) return;
  // Those would be the very calls that were just made.
  if (!c.pool && !c.usesSets() && !isLarge(*plan) && plan->layouts == c.layouts) return;
  Allocations allocations(probe, *plan);
  followSteps(allocations);
}

constexpr std::string_view kAllocatePage = "vkAllocateDescriptorSets";

constexpr Rule kLifetimeRules[] = {
    {"allocate.reuse", Level::Fail, "vkAllocateDescriptorSets cannot use the room of freed sets",
     "In a pool that allows freeing and has held only equal sets, freed space can be allocated again.", kPoolPage,
     reuse, Feature::None, Rule::kAllocates},
    {"allocate.failure_is_clean", Level::Fail, "vkAllocateDescriptorSets leaves handles set after a failure",
     "A batch that fails sets every handle to VK_NULL_HANDLE.", kAllocatePage, whenOverdrawn<failureIsClean>,
     Feature::maintenance1, Rule::kSlow | Rule::kAllocates},
    {"allocate.rollback", Level::Fail, "vkAllocateDescriptorSets uses up room in a batch that fails",
     "A failed batch of equal sets uses nothing up, so a batch that fits then succeeds. It only warns when the pool "
     "allows freeing and the sets that failed were larger than those that follow.",
     kAllocatePage, whenOverdrawn<rollback>, Feature::maintenance1, Rule::kSlow | Rule::kAllocates},
    {"allocate.error_code", Level::Fail, "vkAllocateDescriptorSets returns the wrong error for a full pool",
     "An exhausted pool from which nothing was freed returns VK_ERROR_OUT_OF_POOL_MEMORY, if it fails at all.",
     kAllocatePage, whenOverdrawn<errorCode>, Feature::maintenance1, Rule::kSlow | Rule::kAllocates},
    {"allocate.sequence", Level::Fail, "vkAllocateDescriptorSets fails in a used pool that has room",
     "Through a case's steps of allocating, freeing and resetting, each pool serves whatever it has room for, unless "
     "freeing among unequal sets may have fragmented it.",
     kPoolPage, sequence, Feature::None, Rule::kAllocates | Rule::kAsWritten},
};

}  // namespace

std::span<const Rule> lifetimeRules() { return kLifetimeRules; }

}  // namespace descry

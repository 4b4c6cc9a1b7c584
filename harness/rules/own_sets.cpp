#include "rules/own_sets.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <numeric>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

namespace descry {
namespace {

using enum Step::Kind;

// The rule that is about such an allocation, and its symptom, so that one defect has one name.
std::pair<std::string_view, std::string_view> trialOf(const Case& c) {
  if (hasPoolSteps(c)) return {"allocate.sequence", "not_served"};
  const auto isVariable = [&](const SetRequest& set) { return c.layouts[set.layout].variable() != nullptr; };
  if (c.batch.counts != Batch::Counts::Given && std::ranges::any_of(c.batch.sets, isVariable))
    return {"allocate.absent_means_zero", c.batch.counts == Batch::Counts::Absent ? "absent" : "empty"};
  if (c.batch.counts == Batch::Counts::Given &&
      std::ranges::any_of(c.batch.sets, [&](const SetRequest& set) { return set.count != 0 && !isVariable(set); }))
    return {"allocate.count_ignored", "count_used"};
  return {"allocate.exact_pool", "fresh"};
}

Pool poolForSteps(const Allocations& allocations) {
  const Case& plan = allocations.plan();
  PoolStyle style = plan.poolStyle;
  if (std::ranges::count(plan.steps, Free, &Step::kind) != 0) style.flags |= kPoolFreeSet;
  return allocations.poolFor(plan.batch, style);
}

// A case's sets as its steps come to them. A step passes over those that are already as it would leave them.
class Occupancy {
 public:
  explicit Occupancy(const Case& c) : case_(c), pools_(c.batch.sets.size()) {}

  // Calls `take` with each step and its number. All sets are allocated at the start, unless a step allocates any.
  template <typename Take>
  bool forEachStep(Take take) const {
    if (std::ranges::count(case_.steps, Allocate, &Step::kind) == 0) {
      Step all{.sets = std::vector<uint32_t>(pools_.size())};
      std::iota(all.sets.begin(), all.sets.end(), 0);
      if (!take(all, std::optional<size_t>())) return false;
    }
    for (size_t i = 0; i < case_.steps.size(); ++i)
      if (!case_.steps[i].usesSets() && !take(case_.steps[i], std::optional(i))) return false;
    return true;
  }

  // Gives the sets that the step changes, each with its pool.
  std::vector<std::pair<uint32_t, uint32_t>> apply(const Step& step) {
    std::vector<std::pair<uint32_t, uint32_t>> changed;
    if (step.kind == Reset) std::ranges::replace(pools_, std::optional(step.pool), std::nullopt);
    for (const uint32_t set : step.sets) {
      if (pools_[set].has_value() != (step.kind == Free)) continue;
      changed.emplace_back(set, pools_[set].value_or(step.pool));
      pools_[set] = step.kind == Free ? std::nullopt : std::optional(step.pool);
    }
    return changed;
  }
  void forget(uint32_t set) { pools_[set].reset(); }

  Needs needsIn(uint32_t pool, const Capabilities& device) const {
    Batch held{.counts = case_.batch.counts};
    for (size_t set = 0; set < pools_.size(); ++set)
      if (pools_[set] == pool && !case_.isBuffered(case_.batch.sets[set])) held.sets.push_back(case_.batch.sets[set]);
    return needsOf(case_.layouts, held, device);
  }

 private:
  const Case& case_;
  std::vector<std::optional<uint32_t>> pools_;
};

// What is wrong with the case's own steps and pool, whatever the driver makes of them.
void noteMistakes(Probe& probe, const Case& c) {
  Occupancy occupancy(c);
  std::vector<Shortage> worst;
  occupancy.forEachStep([&](const Step& step, std::optional<size_t> number) {
    if (occupancy.apply(step).size() < step.sets.size())
      probe.note(Note::Kind::Changed,
                 sprint("step {} passes over sets that are {} allocated", number.value_or(0),
                        step.kind == Free ? "not" : "already"),
                 "steps");
    if (!c.pool) return true;
    if (step.kind == Free && (c.pool->flags & kPoolFreeSet) == 0)
      probe.note(Note::Kind::Broken, "sets are freed, but the pool lacks the flag free_descriptor_set", "pool");
    if (step.kind != Allocate) return true;
    for (const Shortage& shortage : shortagesOf(*c.pool, occupancy.needsIn(step.pool, probe.capabilities()))) {
      const auto same = std::ranges::find(worst, std::tuple(shortage.of, shortage.type, shortage.listed),
                                          [](const Shortage& s) { return std::tuple(s.of, s.type, s.listed); });
      if (same == worst.end())
        worst.push_back(shortage);
      else
        same->needs = std::max(same->needs, shortage.needs);
    }
    return true;
  });
  for (const Shortage& shortage : worst) {
    const uint32_t licence = shortage.of == Shortage::Of::Sets ? kPoolOverallocateSets : kPoolOverallocatePools;
    probe.note((c.pool->flags & licence) != 0 ? Note::Kind::Changed : Note::Kind::Broken, shortage.text(), "pool");
  }
  if (!worst.empty() && probe.settings().asWritten == AsWritten::First)
    probe.note(Note::Kind::Changed, "the rules that need room are checked with pools that have it", "pool");
}

class StepFollower {
 public:
  StepFollower(Allocations& allocations, const Pool& pool, bool own)
      : allocations_(allocations),
        probe_(allocations.probe()),
        plan_(allocations.plan()),
        pool_(pool),
        own_(own),
        occupancy_(plan_),
        histories_(poolCount(plan_)),
        handles_(plan_.batch.sets.size()) {}

  bool run() {
    for (size_t i = 0; i < histories_.size(); ++i) allocations_.open(pool_);
    if (plan_.batch.sets.empty()) probe_.checked();
    return occupancy_.forEachStep([&](const Step& step, std::optional<size_t> number) {
      if (step.kind == Allocate) return allocate(step, number);
      release(step);
      return true;
    });
  }

 private:
  void release(const Step& step) {
    if (step.kind == Free && (pool_.flags & kPoolFreeSet) == 0) return;
    for (const auto& [set, pool] : occupancy_.apply(step)) {
      allocations_.select(pool);
      allocations_.free({handles_[set]});
      histories_[pool].freed();
    }
    if (step.kind == Free) return;
    allocations_.select(step.pool);
    allocations_.reset();
    histories_[step.pool] = {};
  }

  bool allocate(const Step& step, std::optional<size_t> number) {
    const auto wanted = occupancy_.apply(step);
    if (wanted.empty()) return true;
    PoolHistory& history = histories_[step.pool];
    Batch batch{.counts = plan_.batch.counts};
    for (const auto& [set, pool] : wanted) history.allocated(batch.sets.emplace_back(plan_.batch.sets[set]));
    const bool hasRoom = serves(pool_, occupancy_.needsIn(step.pool, probe_.capabilities()));
    // Asking for more than a pool has is only valid since that extension.
    if (!hasRoom && !probe_.has(Feature::maintenance1)) return true;
    allocations_.select(step.pool);
    const Done done = allocations_.allocate(batch);
    const VkResult result = codeOf(done);
    for (uint32_t i = 0; i < wanted.size(); ++i) {
      handles_[wanted[i].first] = {done.ref, i};
      if (result != VK_SUCCESS) occupancy_.forget(wanted[i].first);
    }
    const std::string what = number ? sprint("step {}", *number) : "the allocation";
    if (own_ && result != VK_SUCCESS && (!hasRoom || history.mayBeFragmented()))
      probe_.note(Note::Kind::Broken,
                  sprint("{} gives {}{}", what, nameOf(result),
                         hasRoom ? ", as it may once sets of unequal size were freed" : ""),
                  number ? "steps" : "allocate");
    // What a failed batch has cost the pool is for allocate.rollback to say.
    failedBefore_ |= !hasRoom;
    if (failedBefore_ || history.mayBeFragmented() || probe_.holds(succeeded(done))) return true;
    if (isOutOfMemory(result))
      probe_.failCall(plan_, isLarge(plan_), "vkAllocateDescriptorSets", result);
    else
      allocations_.fail(std::string(trialOf(plan_).second),
                        sprint("{} to succeed: the pool has room and cannot be fragmented", what), nameOf(result));
    return false;
  }

  Allocations& allocations_;
  Probe& probe_;
  const Case plan_;
  const Pool pool_;
  const bool own_;
  Occupancy occupancy_;
  std::vector<PoolHistory> histories_;
  std::vector<SetRef> handles_;
  bool failedBefore_ = false;
};

// Some drivers set aside the upper bound whatever the count is. A user's case is tried all the same, if a worker can
// be ended for it.
bool isAffordable(const Probe& probe, const Case& plan) {
  if (plan.pool && isLarge(*plan.pool) && !probe.costly()) return false;
  const Batch all = repeated(plan.batch, poolCount(plan));
  const Settings& settings = probe.settings();
  if (settings.asWritten == AsWritten::No) return !isLarge(plan) && canAfford(probe, plan.layouts, all);
  if (settings.inProcess) return canAfford(probe, plan.layouts, all);
  return needsOf(plan.layouts, plan.batch, probe.capabilities()).weight() <= descriptorBudget(probe);
}

bool tryOwnSets(Probe& probe, const Case& c) {
  if (probe.settings().asWritten != AsWritten::No) noteMistakes(probe, c);
  // The rule for the other steps chooses those pools, and knows of descriptor buffers.
  if (c.usesSets() && (!c.pool || c.pooled() != c.batch)) return true;
  Case plan = withUsedLayouts(c, c.batch);
  if (plan.layouts.empty()) plan.layouts = c.layouts;
  std::ranges::copy_if(c.steps, std::back_inserter(plan.steps), [](const Step& step) { return !step.usesSets(); });
  for (const Layout& layout : c.layouts)
    if (std::ranges::count(plan.layouts, layout) != 0 && !mayCreate(probe, layout)) return true;
  if (!isAffordable(probe, plan)) {
    probe.note(Note::Kind::Untried, kBeyondMemory, "allocate");
    return true;
  }
  probe.beginAsWritten();
  Allocations allocations(probe, plan);
  return StepFollower(allocations, c.pool ? *c.pool : poolForSteps(allocations), true).run();
}

}  // namespace

bool hasPoolSteps(const Case& c) { return !std::ranges::all_of(c.steps, &Step::usesSets); }

uint32_t poolCount(const Case& c) { return c.steps.empty() ? 1 : std::ranges::max(c.steps, {}, &Step::pool).pool + 1; }

std::optional<std::string_view> ruleForOwnSets(const Case& c) {
  if (!c.pool && c.batch.sets.empty()) return std::nullopt;
  return trialOf(c).first;
}

bool allocateAsWritten(Probe& probe, const Case& c) {
  bool passed = true;
  if (ruleForOwnSets(c) == probe.rule().id) probe.attempt([&] { passed = tryOwnSets(probe, c); });
  return probe.endAsWritten() && passed;
}

void followSteps(Allocations& allocations) { StepFollower(allocations, poolForSteps(allocations), false).run(); }

}  // namespace descry

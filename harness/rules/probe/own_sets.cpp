#include "rules/probe/own_sets.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace descry {
namespace {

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
  if (std::ranges::count(plan.steps, Step::Kind::Free, &Step::kind) != 0) style.flags |= kPoolFreeSet;
  return allocations.poolFor(plan.batch, style);
}

void noteMistakes(Probe& probe, const Case& c) {
  const PoolReview review = reviewPool(c, probe.capabilities());
  for (const auto& [step, text] : review.idleSteps) probe.noteOnStep(Note::Kind::Changed, text, step);
  for (const std::string& text : review.faults) probe.note(Note::Kind::Broken, text, "pool");
  for (const std::string& text : review.overdrafts) probe.note(Note::Kind::Changed, text, "pool");
  if (const std::optional<LimitUse>& use = review.inAllPools; use && use->exceeded())
    probe.note(Note::Kind::Broken, "the pool " + use->text(), c.pool ? "pool" : "allocate");
  if (review.faults.size() + review.overdrafts.size() > 0 && probe.settings().asWritten == AsWritten::First)
    probe.note(Note::Kind::Changed, "the rules that need room are checked with pools that have it", "pool");
}

class StepFollower {
 public:
  // `own` is the case as it was written, if the plan has its pool steps.
  StepFollower(Allocations& allocations, const Pool& pool, const Case* own)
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
      if (step.kind == Step::Kind::Allocate) return allocate(step, number);
      release(step);
      return true;
    });
  }

 private:
  size_t indexAsWritten(size_t amongPoolSteps) const {
    size_t index = 0;
    while (own_->steps[index].usesSets() || amongPoolSteps-- > 0) ++index;
    return index;
  }

  void release(const Step& step) {
    if (step.kind == Step::Kind::Free && (pool_.flags & kPoolFreeSet) == 0) return;
    for (const auto& [set, pool] : occupancy_.apply(step)) {
      allocations_.select(pool);
      allocations_.free({handles_[set]});
      histories_[pool].freed();
    }
    if (step.kind == Step::Kind::Free) return;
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
    if (number && own_) number = indexAsWritten(*number);
    const std::string what = nameOfStep(number);
    if (own_ && result != VK_SUCCESS && (!hasRoom || history.mayBeFragmented()))
      probe_.noteOnStep(Note::Kind::Broken,
                        sprint("{} gives {}{}", what, nameOf(result),
                               hasRoom ? ", as it may once sets of unequal size were freed" : ""),
                        number);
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
  const Case* own_;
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
  return StepFollower(allocations, c.pool ? *c.pool : poolForSteps(allocations), &c).run();
}

}  // namespace

bool hasPoolSteps(const Case& c) { return !std::ranges::all_of(c.steps, &Step::usesSets); }

std::optional<std::string_view> ruleForOwnSets(const Case& c) {
  if (!c.pool && c.batch.sets.empty()) return std::nullopt;
  return trialOf(c).first;
}

bool allocateAsWritten(Probe& probe, const Case& c) {
  bool passed = true;
  if (ruleForOwnSets(c) == probe.rule().id) probe.attempt([&] { passed = tryOwnSets(probe, c); });
  return probe.endAsWritten() && passed;
}

void followSteps(Allocations& allocations) { StepFollower(allocations, poolForSteps(allocations), nullptr).run(); }

}  // namespace descry

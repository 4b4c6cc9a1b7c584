#include "rules/probe/allocations.hpp"

#include <algorithm>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text.hpp"

namespace descry {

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

Ref Allocations::add(Operation operation) {
  // The plan does not change between the commands of a command buffer.
  if (commandBufferOf(operation) == kNoRef) large_ = isLarge(plan());
  probe_.focus(subject_, large_);
  return probe_.perform(std::move(operation)).ref;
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

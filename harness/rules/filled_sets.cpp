#include "rules/filled_sets.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

namespace descry {
namespace {

// Two or three sets of one of the plan's layouts, so that each has a neighbour.
Case planForLayout(const Case& plan, uint32_t layout) {
  Case single{.name = plan.name,
              .profile = plan.profile,
              .layouts = {plan.layouts[layout]},
              .poolStyle = plan.poolStyle,
              .readBack = true};
  for (size_t i = 0; i < plan.batch.sets.size() && single.batch.sets.size() < 3; ++i)
    if (plan.batch.sets[i].layout == layout)
      single.batch.sets.push_back({0, single.layouts[0].variable() ? plan.batch.effectiveCount(i) : 0});
  if (single.batch.sets.size() == 1) single.batch = repeated(single.batch, 2);
  return single;
}

// A pool with room to spare: whether an exact one serves is for other rules to say.
std::vector<SetRef> allocateRoomily(Allocations& allocations) {
  const Batch batch = allocations.plan().batch;
  Batch roomy = repeated(batch, 2);
  if (const Binding* variable = allocations.plan().layouts[0].variable()) roomy.sets.back().count = variable->count;
  allocations.open(allocations.poolFor(roomy));
  return allocations.mustAllocate(batch);
}

}  // namespace

Layout withKnownSamplers(Layout layout) {
  for (Binding& b : layout.bindings)
    if (b.samplers == Samplers::Equal) b.samplers = Samplers::Plain;
  return layout;
}

std::vector<size_t> consecutiveRun(const std::vector<Binding>& bindings) {
  std::vector<size_t> run;
  for (size_t i = 0; i < bindings.size() && run.size() < 3; ++i) {
    const Binding& b = bindings[i];
    if (b.count == 0) continue;
    const Binding* first = run.empty() ? nullptr : &bindings[run[0]];
    if (first &&
        std::tie(first->type, first->stages, first->flags, first->mutableTypes) ==
            std::tie(b.type, b.stages, b.flags, b.mutableTypes) &&
        !b.hasImmutableSamplers()) {
      run.push_back(i);
    } else if (run.size() < 2) {
      run.assign(!writableTypes(b).empty() && !b.hasImmutableSamplers() && (b.stages & kComputeStage) != 0 ? 1 : 0, i);
    } else {
      break;
    }
  }
  return run.size() < 2 ? std::vector<size_t>{} : run;
}

void FilledSets::forEach(Probe& probe, const Case& c, bool (*wanted)(const Layout&), void (*check)(FilledSets&)) {
  if (!wantsReadBack(c, probe.settings()) || std::ranges::none_of(c.layouts, wanted)) return;
  std::optional<Case> plan = detailedPlanFor(probe, c);
  for (uint32_t i = 0; plan && i < plan->layouts.size(); ++i) {
    Layout readable = plan->layouts[i] = withKnownSamplers(plan->layouts[i]);
    readable.flags &= ~kHostOnlyPool;
    if (!wanted(readable) || readable.has(kPerStage) || std::ranges::none_of(readable.bindings, isReadable)) continue;
    if (!fits({true}, readable, probe.capabilities())) {
      probe.settle(Verdict::NotApplicable, kBeyondAPipelineLayout);
      continue;
    }
    Case single = planForLayout(*plan, i);
    single.poolStyle.flags &= ~kPoolHostOnly;
    if (!canAfford(probe, single.layouts, single.batch)) {
      probe.settle(Verdict::Inconclusive, "the sets would not fit the memory budget");
      continue;
    }
    if (!mayRead(probe)) return;
    probe.attempt([&] {
      FilledSets sets(probe, single, readable);
      check(sets);
    });
  }
}

FilledSets::FilledSets(Probe& probe, const Case& plan, const Layout& readable)
    : probe_(probe),
      readable_(readable),
      contents_(readable),
      allocations_(probe, plan),
      sets_(allocateRoomily(allocations_)),
      watched_(contents_.sampleOfBindings()) {
  if (plan.layouts[0] != readable) {
    Case copy = plan;
    copy.layouts[0] = readable;
    copiedSets_ = allocateRoomily(copies_.emplace(probe, copy));
  }
  for (const SetRequest& request : plan.batch.sets) contents_.addSet(request.count);
  for (size_t binding = 0; binding < bindings().size(); ++binding)
    for (size_t set = 0; set < setCount(); ++set) write({set, binding}, size(set, binding));
  contents_.forgetEdges();
}

void FilledSets::watch(size_t binding) {
  if (isReadable(bindings()[binding]) && std::ranges::find(watched_, binding) == watched_.end())
    watched_.push_back(binding);
}

void FilledSets::write(Spot first, uint32_t count, Type type) {
  if (count == 0) return;
  op::Write write{placeOf(first), contents_.write(first, count, type)};
  collected_ ? collected_->writes.push_back(std::move(write)) : perform({.writes = {std::move(write)}});
}

void FilledSets::write(Spot first, uint32_t count) {
  if (const TypeList types = writableTypes(bindings()[first.binding]); !types.empty())
    write(first, count, *types.begin());
}

void FilledSets::copy(Spot from, Spot to, uint32_t count) {
  if (count == 0) return;
  contents_.copy(from, to, count);
  const op::Copy copy{placeOf(from), placeOf(to), count, bindings()[to.binding].unit()};
  collected_ ? collected_->copies.push_back(copy) : perform({.copies = {copy}});
}

op::Update FilledSets::collect(const std::function<void()>& updates) {
  collected_.emplace();
  updates();
  return std::exchange(collected_, std::nullopt).value();
}

void FilledSets::perform(op::Update update) {
  if (!update.empty()) allocations_.perform({std::move(update)});
}

std::optional<Series> FilledSets::series(const Slots& slots) {
  if (!fits(slots, readable_, capabilities())) return std::nullopt;
  if (!copies_) return Series(probe_, allocations_, contents_, sets_, slots, allocations_.creationOf(0));
  for (size_t set = 0; set < setCount(); ++set) {
    for (const size_t index : watched_) {
      const Binding& b = bindings()[index];
      if (size(set, index) > 0 && !writableTypes(b).empty())
        perform({.copies = {{placeOf({set, index}), {copiedSets_[set], b.binding, 0}, size(set, index), b.unit()}}});
    }
  }
  return Series(probe_, allocations_, contents_, copiedSets_, slots, copies_->creationOf(0));
}

bool FilledSets::verify(std::string_view symptom, std::string_view after, op::Update beforeSubmit) {
  Series all = series({true}).value();
  for (size_t set = 0; set < setCount(); ++set) {
    all.bind(0, {set});
    for (const size_t binding : watched_) all.read(0, binding);
  }
  all.updateBeforeSubmit(std::move(beforeSubmit));
  contents_.forgetEdges();
  return all.verify(symptom, after);
}

Case trivialRead() {
  return {.name = "trivial_dispatch",
          .layouts = {{.bindings = {{.type = Type::StorageBuffer}}}},
          .batch = {.sets = {{}, {}}},
          .readBack = true};
}

bool runsTrivialDispatch(Probe& probe, const Case& trivial) {
  Allocations allocations(probe, trivial);
  const SetRef set = allocateRoomily(allocations)[0];
  allocations.perform({op::Update{.writes = {{{set}, {{.type = Type::StorageBuffer, .resource = 1}}}}}});
  const op::Read read{{allocations.creationOf(0)}, {op::Bind{0, {set}}, op::Reading{.type = Type::StorageBuffer}}};
  // Any value will do, 0 too: whether it is the right one is for the rules to say.
  return allocations.perform({read}).values.at(0) != kNothingRead;
}

}  // namespace descry

// Pipeline layouts: their compatibility, their limits, and how long their parts have to live.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "base/algorithms.hpp"
#include "model/usage/operation_usage.hpp"
#include "model/usage/step_usage.hpp"
#include "rules/probe/filled_sets.hpp"
#include "rules/probe/session.hpp"

namespace descry {
namespace {

void compatibility(FilledSets& sets) {
  const uint32_t own = sets.layout();
  const uint32_t other = sets.addLayout(neighbourOf(sets.layoutAt(own)));
  const std::vector<size_t> others = sets.addSets(other, {0, 0});
  for (const size_t set : others) sets.fill(set);
  const size_t binding = sets.watched().back();
  std::optional<Series> series = sets.series({own, other});
  if (!series) return;
  series->stages |= kComputeStage;
  series->bind(0, {0, others[0]}, 1);
  series->read(0, binding);
  series->read(1, 1);
  // The first set stays across a layout that differs only after it.
  if (series->use({own, own})) {
    series->read(0, binding);
    series->bind(1, {1}, 2);
    for (const uint32_t number : {0U, 1U}) series->read(number, binding);
    series->bind(0, {1}, 3);
    series->read(0, binding);
  }
  // The same set at the same number has other neighbours now, and so has to be bound again.
  series->use({other, own});
  series->bind(0, {others[1]}, 3);
  series->bind(1, {1}, 2);
  series->read(1, binding);
  series->use({own, other});
  series->bind(1, {others[1]}, 4);
  series->bind(0, {0}, 1);
  series->bind(1, {others[1]}, 4);
  series->read(0, binding);
  series->read(1, 1);
  series->verify("across_layouts", "sets were bound and read through several pipeline layouts");
}

bool expectPipelineLayout(Scene& scene, const std::vector<uint32_t>& layouts) {
  op::CreatePipelineLayout creation;
  bool large = false;
  for (const uint32_t layout : layouts) {
    creation.setLayouts.push_back(scene.creationOf(layout));
    large |= isLarge(scene.layoutAt(layout));
  }
  const Object done(scene.probe(), scene.allocations().perform({std::move(creation)}));
  if (scene.probe().holds(succeeded(done))) return true;
  scene.probe().failCall(scene.allocations().plan(), large, "vkCreatePipelineLayout", codeOf(done));
  return false;
}

// As many sets as the device can bind, and as many of them as fit have the layout.
void mostSets(FilledSets& sets) {
  const uint32_t count = mostSetsBesideReader(sets.capabilities());
  SetLayouts layouts(count, Layout{sets.layoutAt(0).flags & kDescriptorBuffer});
  Slots slots(count, kEmptySlot);
  std::vector<size_t> bound;
  for (uint32_t number = count; number-- > 0;) {
    layouts[number] = sets.layoutAt(sets.layout());
    if (!fitBesideReader(layouts, sets.capabilities())) break;
    slots[number] = sets.layout();
    bound.push_back(number % 3 == 0 ? 0 : 1);
  }
  std::optional<Series> series = bound.empty() ? std::nullopt : sets.series(slots);
  if (!series) return;
  series->bind(count - static_cast<uint32_t>(bound.size()), bound, 1);
  for (const size_t back : {size_t{1}, bound.size() / 2 + 1})
    series->read(count - static_cast<uint32_t>(back), sets.watched().back());
  series->verify("most_sets", "as many sets were bound as the device allows");
}

// With as many descriptors in one binding as a pipeline layout may have: alone, and beside the reader's set.
void mostDescriptors(FilledSets& sets) {
  constexpr uint32_t kMostUnits = 1U << 24;
  Probe& probe = sets.probe();
  const Layout layout = sets.layoutAt(sets.layout());
  const size_t rank = sets.watched().back();
  const Binding& b = *layout.find(sets.bindings()[rank].binding);
  const auto grownUntil = [&](auto fits) {
    const auto grown = [&](uint32_t units) {
      return layout.withCount(static_cast<size_t>(&b - layout.bindings.data()), units * b.unit());
    };
    const uint32_t given = b.count / b.unit();
    if (b.hasImmutableSamplers() || given >= kMostUnits) return Layout(layout);
    return grown(
        bisect(given, kMostUnits, [&](uint32_t units) { return probe.canSend(grown(units)) && fits(grown(units)); }));
  };
  const Layout alone =
      grownUntil([&](const Layout& l) { return violationsOfPipelineLayout({&l, 1}, sets.capabilities()).empty(); });
  if (!mayCreate(probe, alone) || !expectPipelineLayout(sets, {sets.addLayout(alone)})) return;

  const Layout beside = grownUntil([&](const Layout& l) { return fitBesideReader({l}, sets.capabilities()); });
  const uint32_t count = beside.variable() ? beside.variable()->count : 0;
  if (beside.largestCount() > 1024 || !mayCreate(probe, beside)) return;
  const uint32_t full = sets.addLayout(beside);
  const size_t set = sets.addSets(full, {count})[0];
  sets.fill(set);
  Series series = sets.series({full}).value();
  series.bind(0, {set}, 1);
  series.read(0, rank);
  series.verify("most_descriptors", "a binding was grown to the limit of its pipeline layout");
}

void limits(FilledSets& sets) {
  mostSets(sets);
  mostDescriptors(sets);
}

// Whether the sets are few enough to be filled.
bool addSetOf(Scene& scene, Series& series, const Case& c, uint32_t number) {
  const Layout& layout = scene.layoutAt(number);
  if (layout.has(kEmbeddedImmutableSamplers)) return series.bindSamplers(number), true;
  const Layout sorted = layout.sorted();
  if (layout.has(kPushDescriptor)) {
    std::vector<Series::Pushed> writes;
    for (size_t rank = 0; rank < sorted.bindings.size(); ++rank)
      if (const Binding& b = sorted.bindings[rank]; isReadable(b, layout.flags))
        writes.push_back({rank, 0, b.count, b.type});
    return series.push(number, writes), true;
  }
  const Binding* variable = layout.variable();
  SetRequest request{number, variable ? std::min(variable->count, 8 * variable->unit()) : 0};
  if (const auto given = std::ranges::find(c.batch.sets, number, &SetRequest::layout); given != c.batch.sets.end())
    request.count = c.batch.effectiveCount(static_cast<size_t>(given - c.batch.sets.begin()));
  if (!canAfford(scene.probe(), c.layouts, {{request}})) return false;
  const size_t set = scene.addSets(number, {request.count})[0];
  scene.fill(set);
  series.bind(number, {set}, number + 1);
  return true;
}

void ownSets(Probe& probe, const Case& c) {
  if (!c.pipeline || !std::ranges::all_of(c.layouts, [&](const Layout& l) { return mayCreate(probe, l); })) return;
  // Such a device is a stand-in for layouts alone, and may lack the call.
  if (probe.settings().noShaders == kNoComputeQueue) {
    constexpr const char* kWhy =
        "the pipeline layout is within the limits, but is not created on a device with no queue for it";
    probe.note(Note::Kind::Changed, kWhy);
    return probe.settle(Verdict::NotApplicable, kWhy);
  }
  probe.beginAsWritten();
  Scene scene(probe, c);
  const std::vector<uint32_t> all = firstPipelineLayout(c);
  if (!expectPipelineLayout(scene, all) || !mayRead(probe)) return;
  Series series(scene);
  if (!series.use(all))
    return probe.settle(Verdict::Checked, "created, not read: no room is left for the reader's own set");
  series.stages = 0;
  for (const Layout& layout : c.layouts)
    for (const Binding& b : layout.bindings) series.stages |= usualStageOf(b);
  for (const uint32_t number : all)
    if (isReadable(c.layouts[number]) && !addSetOf(scene, series, c, number))
      probe.settle(Verdict::Inconclusive, kBeyondMemory);
  for (const uint32_t number : all)
    for (const size_t binding : sampleOfBindings(c.layouts[number].sorted())) series.read(number, binding);
  series.verify("own_number", "each set of the pipeline layout was filled and bound");
}

void lifetimes(FilledSets& sets) {
  const auto [twin, source] = sets.addTwins();
  sets.fill(source);
  for (const size_t binding : sets.watched())
    if (sets.takesCopies(binding)) sets.copy({source, binding}, {0, binding}, sets.size(0, binding));
  sets.destroy(twin);
  // These are likely to get the same memory.
  sets.fill(sets.addTwins().second);
  sets.verify("source_destroyed", "a copy whose source was destroyed, its layout first");

  // On setting an offset, the validation layer would ask the driver about a set layout that is gone.
  if (sets.isInBuffer()) return;
  Series series = sets.series();
  series.setDestroyEarly(sets.capabilities().has(Feature::maintenance4) ? DestroyEarly::PipelineLayouts
                                                                        : DestroyEarly::SetLayouts);
  for (const uint32_t set : {0U, 1U}) {
    series.bind(0, {set}, set + 1);
    series.read(0, sets.watched().back());
  }
  series.verify("layouts_destroyed", "the layouts of a pipeline were destroyed as early as they may be");

  if (violationsOfTemplate(sets.layoutAt(0), false, sets.capabilities()).empty()) {
    Update update = sets.collect([&] { sets.fill(1); });
    update.packing = {.destroysLayout = true};
    sets.perform(std::move(update));
    sets.verify("template_layout_destroyed", "an update through a template whose layout was destroyed");
  }
}

constexpr Rule kPipelineRules[] = {
    {"pipeline.compatibility", Level::Fail, "A set does not stay bound across compatible pipeline layouts",
     "A set stays bound across layouts and pipelines that are compatible for its number, and can be bound again under "
     "one that is not.",
     "VkPipelineLayout", onFilledSets<compatibility, anyLayout, kDraws>, Feature::None, kOnFilledSets},
    {"pipeline.limits", Level::Fail, "A pipeline layout at the device's limits does not work",
     "A pipeline layout with the most sets, or the most descriptors in a binding, can be created, and its last ones "
     "are read.",
     "VkPipelineLayoutCreateInfo", onFilledSets<limits, anyLayout, kManyPipelines>, Feature::None, kOnFilledSets},
    {"pipeline.sets", Level::Fail, "The sets of a pipeline layout do not work together",
     "The layouts of a case with `pipeline = true` make a pipeline layout, and each set is read at its own number.",
     "VkPipelineLayoutCreateInfo", ownSets, Feature::None,
     kOnFilledSets | Rule::kAsWritten | Rule::kMakesPipelineLayout},
    {"lifetime.any_order", Level::Fail, "The driver uses an object that was rightly destroyed",
     "A copy outlives its source, and a layout may go before its sets and their pool. Templates and pipeline layouts "
     "outlive their set layouts, and with maintenance4 a pipeline outlives its layout.",
     "VkPipelineLayoutCreateInfo", onFilledSets<lifetimes, anyLayout, kOwnPipelines>, Feature::None, kOnFilledSets},
};

}  // namespace

std::span<const Rule> pipelineRules() { return kPipelineRules; }

}  // namespace descry

// Descriptors that are pushed, with and without a template.
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "base/algorithms.hpp"
#include "model/usage/operation_usage.hpp"
#include "rules/probe/filled_sets.hpp"

namespace descry {
namespace {

// A push layout, which is the scene's first.
struct PushLayout {
  Series::Pushed part(size_t binding, uint32_t element, uint32_t count, Filling filling = Filling::Resource) const {
    return {binding, element, count, sorted.bindings[binding].type, filling};
  }
  uint32_t size(size_t binding) const { return sorted.bindings[binding].count; }

  // Immutable samplers are pushed too, and what the write holds for them is ignored.
  std::vector<Series::Pushed> everything() const {
    std::vector<Series::Pushed> writes;
    for (size_t binding = 0; binding < sorted.bindings.size(); ++binding)
      if (isReadable(sorted.bindings[binding], sorted.flags)) writes.push_back(part(binding, 0, size(binding)));
    return writes;
  }

  Series series(const Slots& slots) const {
    Series made(scene);
    made.use(slots);
    made.stages = 0;
    for (const size_t binding : watched) made.stages |= usualStageOf(sorted.bindings[binding]);
    return made;
  }

  void pushAndRead(Series& series, uint32_t number, const std::vector<Series::Pushed>& writes,
                   std::optional<Packing> packing) const {
    if (writes.empty()) return;
    series.push(number, writes, packing);
    for (const size_t binding : watched) series.read(number, binding);
    scene.contents().forgetEdges();
  }

  Scene& scene;
  const Layout sorted;
  std::vector<size_t> watched;
};

void pushAt(PushLayout& pushes, const Slots& slots, Spelling spelling, std::optional<Packing> packing) {
  const auto number = static_cast<uint32_t>(slots.size() - 1);
  const std::vector<size_t> run = consecutiveRun(pushes.sorted);
  for (const size_t binding : run)
    if (!pushes.scene.brief) addIfNew(pushes.watched, binding);
  Series series = pushes.series(slots);
  series.spelling = spelling;
  const auto step = [&](const std::vector<Series::Pushed>& writes) {
    pushes.pushAndRead(series, number, writes, packing);
  };

  step(pushes.everything());
  // What a push does not overwrite stays.
  for (int round = 0; round < 2; ++round)
    step({pushes.part(pushes.watched.back(), pushes.size(pushes.watched.back()) - 1, 1)});
  std::vector<Series::Pushed> middles;
  std::vector<Series::Pushed> nulls;
  std::vector<Series::Pushed> wholes;
  for (const size_t binding : pushes.watched) {
    const Binding& b = pushes.sorted.bindings[binding];
    middles.push_back(pushes.part(binding, b.count / 3, (b.count + 1) / 2));
    if (isIn(b.type, kNullableTypes) && !b.converts() && pushes.scene.capabilities().has(Feature::nullDescriptor))
      nulls.push_back(pushes.part(binding, b.count - 1, 1, Filling::Null));
    if (isIn(b.type, kBufferTypes)) wholes.push_back(pushes.part(binding, 0, b.count, Filling::WholeSize));
  }
  step(middles);
  if (!run.empty()) step({pushes.part(run[0], pushes.size(run[0]) - 1, 2)});
  step(nulls);
  step(wholes);
  for (const Series::Pushed& whole : wholes)
    if (number == 0 && !pushes.scene.brief) series.read(number, whole.binding, Access::Length);
  series.verify(spelled(number == 0 ? "first_set" : "later_set", spelling), "a series of pushes");
}

template <bool WithTemplate>
void inSeries(PushLayout& pushes) {
  const auto packed = [](Packing packing) { return WithTemplate ? std::optional(packing) : std::nullopt; };
  const Capabilities& device = pushes.scene.capabilities();
  if (WithTemplate && device.apiMinor == 0) return;
  if (Probe& probe = pushes.scene.probe(); !WithTemplate && probe.settings().asWritten != AsWritten::No) {
    probe.beginAsWritten();
    Series series = pushes.series({0});
    pushes.pushAndRead(series, 0, pushes.everything(), {});
    series.verify("first_set", "every descriptor was pushed");
    if (!probe.endAsWritten()) return;
  }
  Slots atLastNumber(mostSetsBesideReader(device), kEmptySlot);
  atLastNumber.back() = 0;
  for (const Spelling spelling : spellingsOf(device, Verb::Push)) {
    const bool alias = spelling == Spelling::Maintenance6 && device.has(Feature::VK_KHR_descriptor_update_template_);
    pushAt(pushes, {0}, spelling, packed({.offset = 8, .padding = 24, .alias = alias}));
    if (!pushes.scene.brief) pushAt(pushes, atLastNumber, spelling, packed({}));
  }
}

// Beside bound sets, and at both bind points.
void amongOthers(PushLayout& pushes) {
  Scene& scene = pushes.scene;
  const uint32_t other = scene.addLayout(neighbourOf(pushes.sorted));
  const std::vector<size_t> sets = scene.addSets(other, {0, 0});
  for (const size_t set : sets) scene.fill(set);
  pushes.watched = {pushes.watched.back()};
  const Series::Pushed last = pushes.part(pushes.watched[0], pushes.size(pushes.watched[0]) - 1, 1);
  for (const Spelling spelling : spellingsOf(scene.capabilities(), Verb::Push)) {
    Series series(scene);
    if (!series.use({other, 0, other})) return;
    series.spelling = spelling;
    const auto step = [&](uint32_t stages, const std::vector<Series::Pushed>& writes, bool templated) {
      series.stages = stages;
      series.push(1, writes, templated && scene.capabilities().apiMinor > 0 ? std::optional(Packing{}) : std::nullopt);
      for (const uint32_t reading : {kComputeStage, kDrawingStages})
        series.stages = reading, series.read(1, last.binding);
      series.stages = kComputeStage;
      series.read(2, 1);
    };
    series.bind(0, {sets[0]}, 1);
    series.bind(2, {sets[1]}, 2);
    step(kReadingStages, pushes.everything(), false);
    step(kComputeStage, {last}, false);
    step(kVertexStage, {last}, false);
    series.bind(0, {sets[1]}, 3);
    series.bind(2, {sets[0]}, 4);
    step(kFragmentStage, {last}, true);
    step(kComputeStage, {last}, true);
    // A set comes back to the number that a push has taken from it.
    for (int round = 0; round < 2; ++round) {
      series.use({other, other});
      series.bind(0, {sets[1]});
      series.bind(1, {sets[0]});
      series.read(1, 1);
      series.use({other, 0, other});
      series.push(1, pushes.everything());
    }
    series.verify(spelled("among_others", spelling), "pushes for dispatches and for draws in turn, between bound sets");
  }
}

template <void (*Check)(PushLayout&), Share OneIn>
void onPushLayouts(Probe& probe, const Case& c) {
  const Depth depth = depthFor(probe, c, OneIn);
  for (const Layout& layout : c.layouts) {
    if (depth == Depth::None || !layout.has(kPushDescriptor) || !isReadable(layout) ||
        layout.highestBindingNumber() >= kLargeRequest)
      continue;
    if (!fitBesideReader({layout}, probe.capabilities())) {
      probe.settle(Verdict::NotApplicable, kBeyondAPipelineLayout);
      continue;
    }
    if (!mayRead(probe)) return;
    probe.attempt([&] {
      Scene scene(probe, probe.subjectOf(layout));
      scene.brief = depth == Depth::Brief;
      const Layout sorted = scene.layoutAt(0).sorted();
      PushLayout pushes{scene, sorted, bindingsToRead(sorted, depth)};
      Check(pushes);
    });
  }
}

constexpr Rule kPushRules[] = {
    {"push.descriptors", Level::Fail, "A shader does not read what was pushed",
     "A shader reads what was last pushed, at any set number. A later push keeps what it does not overwrite, runs on "
     "into the next binding, and leaves immutable samplers as they are.",
     "vkCmdPushDescriptorSet", onPushLayouts<inSeries<false>, kEveryCase>, Feature::VK_KHR_push_descriptor_,
     Rule::kShaders | Rule::kAsWritten},
    {"push.template", Level::Fail, "A shader does not read what a template pushed",
     "Pushes through a template do what the same writes would.", "vkCmdPushDescriptorSetWithTemplate",
     onPushLayouts<inSeries<true>, kSamePipelines>, Feature::VK_KHR_push_descriptor_, Rule::kShaders},
    {"push.independent", Level::Fail, "A push disturbs, or is disturbed by, another command",
     "Pushes and bound sets keep each other, and each bind point keeps its own pushes.", "vkCmdPushDescriptorSet",
     onPushLayouts<amongOthers, kManyPipelines>, Feature::VK_KHR_push_descriptor_, Rule::kShaders},
};

}  // namespace

std::span<const Rule> pushRules() { return kPushRules; }

}  // namespace descry

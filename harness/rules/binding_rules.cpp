// Sets at several numbers, bound again, with dynamic offsets, and for draws.
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "model/case/names.hpp"
#include "rules/probe/filled_sets.hpp"

namespace descry {
namespace {

// The rules share it, and so its pipelines.
std::optional<Series> sideBySide(FilledSets& sets) { return sets.series({kEmptySlot, sets.layout(), sets.layout()}); }

// Each binding that is read at another set number costs a pipeline.
void readEnds(const FilledSets& sets, Series& series, uint32_t number) {
  series.read(number, sets.watched().front());
  if (sets.watched().size() > 1) series.read(number, sets.watched().back());
}

std::vector<Spelling> spellingsFor(const FilledSets& sets) {
  return spellingsOf(sets.capabilities(), sets.isInBuffer() ? Verb::SetOffsets : Verb::BindSets);
}

bool isDynamic(const Binding& b) { return isIn(b.type, kDynamicTypes); }

void dynamicOffsets(FilledSets& sets) {
  const std::vector<size_t> dynamic = sets.focusOn(isDynamic);
  const auto read = [&](Series& series, uint32_t number) {
    for (const size_t binding : dynamic) series.read(number, binding);
  };
  for (const Spelling spelling : spellingsFor(sets)) {
    Series one = sets.series();
    one.spelling = spelling;
    // The same set each time, and at last with no offsets.
    for (const uint32_t shift : {1U, 19U, 0U}) {
      one.bind(0, {0}, shift);
      read(one, 0);
    }
    if (!one.verify(spelled("one_set", spelling), "a set was bound with new dynamic offsets")) return;
    std::optional<Series> two = sideBySide(sets);
    if (!two) continue;
    two->spelling = spelling;
    two->bind(1, {0, 1}, 2);
    for (const uint32_t number : {1U, 2U}) read(*two, number);
    two->bind(2, {0}, 7);
    for (const uint32_t number : {1U, 2U}) read(*two, number);
    two->verify(spelled("two_sets", spelling), "two sets were bound with dynamic offsets, and then the second alone");
  }
}

bool isSeenByBothPoints(const Binding& b) {
  return (b.stages & kComputeStage) != 0 && (b.stages & kDrawingStages) != 0;
}

void bindPoints(FilledSets& sets) {
  const size_t binding = sets.focusOn(isSeenByBothPoints).back();
  for (const Spelling spelling : spellingsFor(sets)) {
    Series series = sets.series();
    series.spelling = spelling;
    uint32_t shift = 0;
    const auto step = [&](uint32_t stages, size_t set) {
      series.stages = stages;
      series.bind(0, {set}, ++shift);
      for (const uint32_t reading : {kComputeStage, kDrawingStages}) series.stages = reading, series.read(0, binding);
    };
    // A command that names one stage still binds for the whole of its bind point.
    step(kComputeStage, 0);
    step(kVertexStage, 1);
    step(kComputeStage, 1);
    step(kFragmentStage, 0);
    step(kComputeStage | kVertexStage, 0);
    step(kReadingStages, 1);
    series.verify(spelled("other_point", spelling), "sets were bound for dispatches and for draws in turn");
  }
}

bool isDrawn(const Binding& b) { return (b.stages & kDrawingStages) != 0; }

void graphicsStages(FilledSets& sets) {
  const std::vector<size_t> drawn = sets.focusOn(isDrawn);
  for (const uint32_t stage : {kFragmentStage, kVertexStage}) {
    std::optional<Series> series = stage == kVertexStage ? sets.series({sets.layout(), sets.layout()}) : std::nullopt;
    const uint32_t number = series ? 1 : 0;
    if (!series) series.emplace(sets.series());
    series->stages = stage;
    for (const uint32_t set : {0U, 1U, 0U}) {
      series->bind(0, std::vector<size_t>(number + 1, 1 - set), 1);
      series->bind(number, {set}, 2 + set);
      for (const size_t binding : drawn) series->read(number, binding);
    }
    series->verify(kStageNames.nameOf(stage), "sets were bound between draws");
  }
}

constexpr Rule kBindingRules[] = {
    {"bind.set_numbers", Level::Fail, "A shader reads the wrong set",
     "Each of several sets is read at its own number, past empty and unused ones, in whatever order they were bound.",
     "vkCmdBindDescriptorSets", onFilledSets<checkSetNumbers, inPools, kOwnPipelines>, Feature::None, kOnFilledSets},
    {"bind.again", Level::Fail, "A dispatch does not see the set that was bound last",
     "Each dispatch sees the sets that were bound last, whatever firstSet was and whichever of them stayed the same.",
     "vkCmdBindDescriptorSets", onFilledSets<checkBindingAgain, inPools, kOwnPipelines>, Feature::None, kOnFilledSets},
    {"bind.dynamic_offsets", Level::Fail, "vkCmdBindDescriptorSets misapplies dynamic offsets",
     "Dynamic offsets are taken by set, then by binding number, then by element, and added to each descriptor's own "
     "offset, also when the same set is bound again.",
     "vkCmdBindDescriptorSets", onFilledSets<dynamicOffsets, with<isDynamic>, kSamePipelines>, Feature::None,
     kOnFilledSets},
    {"bind.points", Level::Fail, "Binding for one bind point disturbs the other",
     "Draws and dispatches each see what was bound for their own bind point, and a command that names stages binds for "
     "every bind point that it touches.",
     "vkCmdBindDescriptorSets2", onFilledSets<bindPoints, with<isSeenByBothPoints, anyLayout>, kDraws>, Feature::None,
     kOnFilledSets},
    {"stage.graphics", Level::Fail, "A {symptom} shader reads the wrong descriptor",
     "Vertex and fragment shaders read what is bound, also from bindings that only some stages see, and from input "
     "attachments.",
     "VkDescriptorSetLayoutBinding", onFilledSets<graphicsStages, with<isDrawn, anyLayout>, kDraws>, Feature::None,
     kOnFilledSets},
};

}  // namespace

void checkSetNumbers(FilledSets& sets) {
  if (std::optional<Series> series = sideBySide(sets)) {
    series->bind(1, {0, 1});
    for (const uint32_t number : {1U, 2U}) readEnds(sets, *series, number);
    if (!series->verify("in_one_call", "two sets were bound in one call, after an unused number")) return;
  }
  Series series = sets.series();
  const bool apart = series.use({sets.layout(), kEmptySlot, sets.layout()});
  if (!apart && !series.use({kEmptySlot, kEmptySlot, sets.layout()})) return;
  series.bind(2, {0});
  if (apart) series.bind(0, {1});
  series.read(2, sets.watched().back());
  // Whether a set of no bytes has a valid offset is disputed.
  if (apart && !sets.isInBuffer()) {
    const size_t empty = sets.addSets(sets.addLayout({}), {0})[0];
    series.bind(0, {0, empty, 1});
    series.read(2, sets.watched().back());
  }
  series.verify("past_empty_set", "sets were bound past an empty one");
}

void checkBindingAgain(FilledSets& sets) {
  for (const Spelling spelling : spellingsFor(sets)) {
    std::optional<Series> series = sideBySide(sets);
    if (!series) return;
    series->spelling = spelling;
    const auto step = [&](uint32_t firstSet, const std::vector<size_t>& bound) {
      series->bind(firstSet, bound);
      for (const uint32_t number : {1U, 2U}) readEnds(sets, *series, number);
    };
    step(1, {0, 1});
    // The first stays, and then the last; one alone changes, and then the other.
    step(1, {0, 0});
    step(1, {1, 0});
    step(2, {1});
    step(1, {0});
    if (sets.isInBuffer()) series->bindBuffers(), step(1, {0, 1});
    series->verify(spelled("stale", spelling), "some of the sets were bound anew between dispatches");
  }
}

std::span<const Rule> bindingRules() { return kBindingRules; }

}  // namespace descry

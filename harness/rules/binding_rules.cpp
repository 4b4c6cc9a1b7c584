// Sets at several numbers, bound again, and with dynamic offsets.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "rules/filled_sets.hpp"

namespace descry {
namespace {

// The rules share it, and so its pipelines.
std::optional<Series> sideBySide(FilledSets& sets) { return sets.series({false, true, true}); }

// Each binding that is read at another set number costs a pipeline.
void readEnds(const FilledSets& sets, Series& series, uint32_t number) {
  series.read(number, sets.watched().front());
  if (sets.watched().size() > 1) series.read(number, sets.watched().back());
}

void setNumbers(FilledSets& sets) {
  if (std::optional<Series> series = sideBySide(sets)) {
    series->bind(1, {0, 1});
    for (const uint32_t number : {1U, 2U}) readEnds(sets, *series, number);
    if (!series->verify("in_one_call", "two sets were bound in one call, after an unused number")) return;
  }
  const std::optional<Series> apart = sets.series({true, false, true});
  Series series = apart ? *apart : sets.series({false, false, true}).value();
  series.bind(2, {0});
  if (apart) series.bind(0, {1});
  series.read(2, sets.watched().back());
  series.verify("past_empty_set", "a set was bound past an empty one, and before any at a lower number");
}

void again(FilledSets& sets) {
  std::optional<Series> series = sideBySide(sets);
  if (!series) return;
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
  series->verify("stale", "some of the sets were bound anew between dispatches");
}

bool isDynamic(const Binding& b) { return isIn(b.type, kDynamicTypes) && isReadable(b); }

void dynamicOffsets(FilledSets& sets) {
  std::vector<size_t> dynamic;
  for (size_t binding = 0; binding < sets.bindings().size(); ++binding)
    if (isDynamic(sets.bindings()[binding])) dynamic.push_back(binding);
  if (dynamic.size() > 3) dynamic = {dynamic[0], dynamic[1], dynamic.back()};
  for (const size_t binding : dynamic) sets.watch(binding);
  const auto read = [&](Series& series, uint32_t number) {
    for (const size_t binding : dynamic) series.read(number, binding);
  };

  Series one = sets.series({true}).value();
  // The same set each time, and at last with no offsets.
  for (const uint32_t shift : {1U, 19U, 0U}) {
    one.bind(0, {0}, shift);
    read(one, 0);
  }
  if (!one.verify("one_set", "a set was bound with new dynamic offsets")) return;
  std::optional<Series> two = sideBySide(sets);
  if (!two) return;
  two->bind(1, {0, 1}, 2);
  for (const uint32_t number : {1U, 2U}) read(*two, number);
  two->bind(2, {0}, 7);
  for (const uint32_t number : {1U, 2U}) read(*two, number);
  two->verify("two_sets", "two sets were bound with dynamic offsets, and then the second alone");
}

bool withDynamic(const Layout& layout) { return std::ranges::any_of(layout.bindings, isDynamic); }

constexpr Rule kRules[] = {
    {"bind.set_numbers", Level::Fail, "A shader reads the wrong set",
     "Each of several sets is read at its own number, past empty and unused ones, in whatever order they were bound.",
     "vkCmdBindDescriptorSets", onFilledSets<setNumbers, anyLayout>, Feature::None, kOnFilledSets},
    {"bind.again", Level::Fail, "A dispatch does not see the set that was bound last",
     "Each dispatch sees the sets that were bound last, whatever firstSet was and whichever of them stayed the same.",
     "vkCmdBindDescriptorSets", onFilledSets<again, anyLayout>, Feature::None, kOnFilledSets},
    {"bind.dynamic_offsets", Level::Fail, "vkCmdBindDescriptorSets misapplies dynamic offsets",
     "Dynamic offsets are taken by set, then by binding number, then by element, and added to each descriptor's own "
     "offset, also when the same set is bound again.",
     "vkCmdBindDescriptorSets", onFilledSets<dynamicOffsets, withDynamic>, Feature::None, kOnFilledSets},
};

}  // namespace

std::span<const Rule> bindingRules() { return kRules; }

}  // namespace descry

// Null descriptors.
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include "rules/probe/filled_sets.hpp"

namespace descry {
namespace {

bool isNullable(const Binding& b) { return (b.types() & kNullableTypes) != 0 && !b.converts(); }

bool nullsOfType(FilledSets& sets, size_t binding, Type type) {
  const uint32_t size = sets.size(0, binding);
  const uint32_t other = sets.size(1, binding);
  if (size == 0) return true;
  sets.write({0, binding}, size, type);
  // One write may hold both kinds.
  Update mixed = sets.collect([&] {
    if (size > 1) sets.write({0, binding, size - 2}, 1, type);
    sets.write({0, binding, size - 1}, 1, type, Filling::Null);
  });
  if (size > 1) mixed.writes[0].contents.push_back(mixed.writes[1].contents[0]);
  mixed.writes.resize(1);
  sets.perform(std::move(mixed));
  sets.write({1, binding}, other, type, Filling::Null);
  // A store may only follow once it is known that no resource is left behind the descriptor.
  if (!sets.verify("after_write", "null was written over a descriptor")) return false;
  for (const char* symptom : {"before_store", "after_store"}) {
    Series series = sets.series();
    series.bind(0, {0}, 1);
    series.read(0, binding);
    if (!sets.brief) series.read(0, binding, Access::Store);
    if (!series.verify(symptom, "a shader stored to the null descriptor")) return false;
  }
  if (other > 0 && sets.takesCopies(binding)) {
    sets.copy({0, binding}, {1, binding, other - 1}, 1);
    if (size > 1) sets.copy({0, binding, size - 1}, {0, binding}, 1);
  }
  sets.write({0, binding, size - 1}, 1, type);
  if (!sets.verify("after_copy", "copies and a write to and from null descriptors")) return false;
  if (!violationsOfTemplate(sets.layoutAt(0), false, sets.capabilities()).empty()) return true;
  Update update = sets.collect([&] { sets.write({0, binding, size / 2}, size - size / 2, type, Filling::Null); });
  update.packing.emplace();
  sets.perform(std::move(update));
  return sets.verify("after_template", "a template wrote null over descriptors");
}

void nulls(FilledSets& sets) {
  for (const size_t binding : sets.focusOn(isNullable))
    for (const Type type : TypeList::fromMask(sets.writableTypes(binding).mask() & kNullableTypes))
      if (!nullsOfType(sets, binding, type) || sets.brief) return;
}

constexpr Rule kNullRules[] = {
    {"null.descriptors", Level::Fail, "A null descriptor does not read as zero",
     "A null descriptor reads as zero and discards stores, also in the place of an earlier descriptor, and when it is "
     "copied or comes from a template.",
     "VkPhysicalDeviceRobustness2FeaturesKHR", onFilledSets<nulls, with<isNullable, anyLayout>, kSamePipelines>,
     Feature::nullDescriptor, kOnFilledSets},
};

}  // namespace

std::span<const Rule> nullRules() { return kNullRules; }

}  // namespace descry

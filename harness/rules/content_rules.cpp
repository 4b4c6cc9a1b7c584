// What a shader finds in descriptors after writes and copies.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "rules/filled_sets.hpp"

namespace descry {
namespace {

std::optional<Type> firstType(const Binding& binding) {
  const TypeList types = writableTypes(binding);
  return types.empty() ? std::nullopt : std::optional(*types.begin());
}

// From the end of one set's binding to near the start of another's, so that the two offsets differ.
void copyAtOffset(FilledSets& sets, size_t from, size_t to, size_t binding) {
  const uint32_t source = sets.size(from, binding);
  const uint32_t target = sets.size(to, binding);
  const uint32_t count = std::min({source, target, std::max(std::min(source, target) / 3, 2U)});
  sets.copy({from, binding, source - count}, {to, binding, target > count + 1 ? 1U : 0U}, count);
}

void capacity(FilledSets& sets) {
  if (!sets.verify("after_write", "every descriptor was written")) return;
  const size_t last = sets.setCount() - 1;
  for (const size_t binding : sets.watched()) {
    const std::optional<Type> type = firstType(sets.bindings()[binding]);
    const uint32_t size = sets.size(0, binding);
    if (type && size > 0) sets.write({0, binding, size - 1}, 1, *type);
    if (type && size > 4) sets.write({0, binding, 2}, size / 2 - 1, *type);
  }
  if (!sets.verify("after_partial_write", "a write at an offset")) return;
  for (const size_t binding : sets.watched()) {
    // What a copy does to immutable samplers is for allocate.immutable_samplers.
    if (!firstType(sets.bindings()[binding]) || sets.bindings()[binding].hasImmutableSamplers()) continue;
    copyAtOffset(sets, 0, last, binding);
    // And within one set, into its very last element.
    if (const uint32_t size = sets.size(0, binding); size > 1) sets.copy({0, binding, 0}, {0, binding, size - 1}, 1);
  }
  sets.verify("after_copy", "a copy at an offset");
}

void rollOver(FilledSets& sets) {
  const std::vector<size_t> run = consecutiveRun(sets.bindings());
  const Type type = *firstType(sets.bindings()[run[0]]);
  const uint32_t first = sets.size(0, run[0]);
  // From the last element of the first binding, through any whole one, into the first half of the last.
  uint32_t count = 1 + (sets.size(0, run.back()) + 1) / 2;
  for (const size_t binding : run) {
    sets.watch(binding);
    if (binding != run.front() && binding != run.back()) count += sets.size(0, binding);
  }
  sets.write({0, run[0], first - 1}, count, type);
  if (!sets.verify("after_write", "a write that runs past a binding")) return;
  // The source and the destination cross their boundaries at different points.
  sets.copy({0, run[0], first - 1}, {1, run[0], first > 1 ? first - 2 : 0},
            count + (first > 1 && sets.size(0, run.back()) > 1 ? 1 : 0));
  sets.verify("after_copy", "a copy that runs past a binding");
}

bool hasPlainSamplers(const Binding& b) {
  return b.hasImmutableSamplers() && b.samplers == Samplers::Plain && b.count > 0;
}

void immutableSamplers(FilledSets& sets) {
  std::vector<size_t> immutable;
  for (size_t i = 0; i < sets.bindings().size() && immutable.size() < 3; ++i)
    if (hasPlainSamplers(sets.bindings()[i])) sets.watch(immutable.emplace_back(i));
  if (!sets.verify("after_write", "allocation, and a write of each image with another sampler")) return;
  for (const size_t binding : immutable)
    if (firstType(sets.bindings()[binding])) copyAtOffset(sets, 0, 1, binding);
  sets.verify("after_copy", "a copy between elements with different immutable samplers");
}

bool roundTripAs(FilledSets& sets, size_t binding, Type type) {
  for (size_t set = 0; set < sets.setCount(); ++set) sets.fill(set, binding, type);
  if (!sets.verify("after_rewrite", "a rewrite as this type")) return false;
  copyAtOffset(sets, 0, 1, binding);
  const std::vector<Binding>& bindings = sets.bindings();
  const auto plain = std::ranges::find_if(bindings, [&](const Binding& b) {
    return b.type == type && b.count > 0 && !b.isVariable() && !b.hasImmutableSamplers();
  });
  if (const uint32_t size = sets.size(0, binding); plain != bindings.end() && size > 0) {
    const auto other = static_cast<size_t>(plain - bindings.begin());
    sets.watch(other);
    sets.copy({0, binding, size - 1}, {1, other, plain->count - 1}, 1);
    sets.copy({0, other, 0}, {0, binding, size / 2}, 1);
  }
  return sets.verify("after_copy", "a copy at an offset, and to and from any plain binding of this type");
}

void roundTrip(FilledSets& sets) {
  size_t tested = 0;
  for (size_t binding = 0; binding < sets.bindings().size() && tested < 2; ++binding) {
    const Binding& b = sets.bindings()[binding];
    const TypeList types = writableTypes(b);
    if (b.type != Type::Mutable || types.empty() || b.count == 0) continue;
    ++tested;
    sets.watch(binding);
    for (const Type type : types)
      if (!roundTripAs(sets, binding, type)) return;
    // Only a partially bound array may hold types other than the one that a shader declares.
    if ((b.flags & kPartiallyBound) == 0) continue;
    const uint32_t mixed = std::min({sets.size(0, binding), sets.size(1, binding), 7U});
    for (uint32_t element = 0; element < mixed; ++element)
      sets.write({0, binding, element}, 1, types.begin()[element % types.size()]);
    sets.copy({0, binding, 0}, {1, binding, sets.size(1, binding) - mixed}, mixed);
    if (!sets.verify("mixed_types", "writes of several types to one array, and a copy of them")) return;
  }
}

bool withRun(const Layout& layout) { return !consecutiveRun(layout.sorted().bindings).empty(); }
bool withSamplers(const Layout& layout) { return std::ranges::any_of(layout.bindings, hasPlainSamplers); }
bool withMutable(const Layout& layout) { return isIn(Type::Mutable, layout.types()); }

constexpr Rule kRules[] = {
    {"allocate.capacity", Level::Fail, "A shader reads the wrong descriptor",
     "Every descriptor up to the last allocated one can be written, copied at an offset and read by a shader, and "
     "neighbouring bindings and sets keep their contents.",
     "vkUpdateDescriptorSets", onFilledSets<capacity, anyLayout>, Feature::None, kOnFilledSets},
    {"allocate.roll_over", Level::Fail, "vkUpdateDescriptorSets does not roll over into the next binding",
     "A write or copy that runs past a binding goes on in the next one, passing over empty ones.",
     "VkWriteDescriptorSet", onFilledSets<rollOver, withRun>, Feature::None, kOnFilledSets},
    {"allocate.immutable_samplers", Level::Fail, "A shader does not get the immutable sampler",
     "Immutable samplers work from allocation on, and neither a write nor a copy replaces them.",
     "VkDescriptorSetLayoutBinding", onFilledSets<immutableSamplers, withSamplers>, Feature::None, kOnFilledSets},
    {"mutable.round_trip", Level::Fail, "A shader reads the wrong mutable descriptor",
     "A mutable descriptor can be written as each listed type, copied, rewritten as another type and read by a shader, "
     "with dynamic indexing where every listed type has it.",
     "VkPhysicalDeviceMutableDescriptorTypeFeaturesEXT", onFilledSets<roundTrip, withMutable>,
     Feature::mutableDescriptorType, kOnFilledSets},
};

}  // namespace

std::span<const Rule> contentRules() { return kRules; }

}  // namespace descry

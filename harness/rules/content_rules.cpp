// What a shader finds in descriptors after writes and copies.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "rules/probe/filled_sets.hpp"

namespace descry {
namespace {

// From the end of one set's binding to near the start of another's, so that the two offsets differ.
void copyAtOffset(FilledSets& sets, size_t from, size_t to, size_t binding) {
  const uint32_t source = sets.size(from, binding);
  const uint32_t target = sets.size(to, binding);
  const uint32_t count = std::min({source, target, std::max(std::min(source, target) / 3, 2U)});
  sets.copy({from, binding, source - count}, {to, binding, target > count + 1 ? 1U : 0U}, count);
}

void rollOver(FilledSets& sets) {
  const std::vector<size_t> run = consecutiveRun(sets.contents().layoutOf(0));
  const uint32_t first = sets.size(0, run[0]);
  const uint32_t count = sets.writeAcross(run);
  if (!sets.verify("after_write", "a write that runs past a binding")) return;
  // The source and the destination cross their boundaries at different points.
  sets.copy({0, run[0], first - 1}, {1, run[0], first > 1 ? first - 2 : 0},
            count + (first > 1 && sets.size(0, run.back()) > 1 ? 1 : 0));
  sets.verify("after_copy", "a copy that runs past a binding");
}

bool hasPlainSamplers(const Binding& b) { return b.hasImmutableSamplers() && b.samplers == Samplers::Plain; }

void immutableSamplers(FilledSets& sets) {
  const std::vector<size_t> immutable = sets.focusOn(hasPlainSamplers);
  if (!sets.verify("after_write", "allocation, and a write of each image with another sampler")) return;
  for (const size_t binding : immutable)
    if (!sets.writableTypes(binding).empty()) copyAtOffset(sets, 0, 1, binding);
  sets.verify("after_copy", "a copy between elements with different immutable samplers");
}

bool converts(const Binding& b) { return b.converts(); }

void planarImages(FilledSets& sets) {
  const std::vector<size_t> planar = sets.focusOn(converts);
  for (const size_t binding : planar)
    if (binding + 1 < sets.bindings().size()) sets.watch(binding + 1);
  checkCapacity(sets);
  for (const size_t binding : planar) copyAtOffset(sets, 0, 1, binding);
  sets.verify("after_planar_copy", "a copy at an offset");
  checkTemplates(sets);
}

bool roundTripAs(FilledSets& sets, size_t binding, Type type) {
  for (size_t set = 0; set < sets.setCount(); ++set) sets.write({set, binding}, sets.size(set, binding), type);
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

bool isMutable(const Binding& b) { return b.type == Type::Mutable; }
bool withRun(const Layout& layout) { return inPools(layout) && !consecutiveRun(layout.sorted()).empty(); }

constexpr Rule kContentRules[] = {
    {"allocate.capacity", Level::Fail, "A shader reads the wrong descriptor",
     "Every descriptor up to the last allocated one can be written, copied at an offset and read by a shader, and "
     "neighbouring bindings and sets keep their contents.",
     "vkUpdateDescriptorSets", onFilledSets<checkCapacity, inPools, kEveryCase>, Feature::None,
     kOnFilledSets | Rule::kAsWritten | Rule::kReadsPlainly},
    {"allocate.roll_over", Level::Fail, "vkUpdateDescriptorSets does not roll over into the next binding",
     "A write or copy that runs past a binding goes on in the next one, passing over empty ones.",
     "VkWriteDescriptorSet", onFilledSets<rollOver, withRun, kSamePipelines>, Feature::None, kOnFilledSets},
    {"allocate.immutable_samplers", Level::Fail, "A shader does not get the immutable sampler",
     "Immutable samplers work from allocation on, and neither a write nor a copy replaces them.",
     "VkDescriptorSetLayoutBinding", onFilledSets<immutableSamplers, with<hasPlainSamplers>, kSamePipelines>,
     Feature::None, kOnFilledSets},
    {"mutable.round_trip", Level::Fail, "A shader reads the wrong mutable descriptor",
     "A mutable descriptor can be written as each listed type, copied, rewritten as another type and read by a shader, "
     "with dynamic indexing where every listed type has it.",
     "VkPhysicalDeviceMutableDescriptorTypeFeaturesEXT", onFilledSets<checkRoundTrip, with<isMutable>, kOwnPipelines>,
     Feature::mutableDescriptorType, kOnFilledSets},
    {"ycbcr.arrays", Level::Fail, "A shader reads the wrong descriptor in or after an array of YCbCr samplers",
     "Each element of an array of multi-planar samplers, and the binding after it, can be written, copied and read.",
     "VkSamplerYcbcrConversionImageFormatProperties", onFilledSets<planarImages, with<converts>, kSamePipelines>,
     Feature::samplerYcbcrConversion, kOnFilledSets},
};

}  // namespace

void checkCapacity(FilledSets& sets) {
  if (!sets.verify("after_write", "every descriptor was written")) return;
  for (const size_t binding : sets.watched()) {
    const uint32_t size = sets.size(0, binding);
    if (size > 0) sets.write({0, binding, size - 1}, 1);
    if (size > 4) sets.write({0, binding, 2}, size / 2 - 1);
  }
  if (!sets.verify("after_partial_write", "a write at an offset")) return;
  for (const size_t binding : sets.watched()) {
    if (!sets.takesCopies(binding)) continue;
    copyAtOffset(sets, 0, sets.setCount() - 1, binding);
    // And within one set, into its very last element.
    if (const uint32_t size = sets.size(0, binding); size > 1) sets.copy({0, binding, 0}, {0, binding, size - 1}, 1);
  }
  sets.verify("after_copy", "a copy at an offset");
}

void checkRoundTrip(FilledSets& sets) {
  for (const size_t binding : sets.focusOn(isMutable)) {
    const TypeList types = sets.writableTypes(binding);
    for (const Type type : types)
      if (!roundTripAs(sets, binding, type)) return;
    // Only a partially bound array may hold types other than the one that a shader declares.
    if ((sets.bindings()[binding].flags & kPartiallyBound) == 0 && !sets.isInBuffer()) continue;
    const uint32_t mixed = std::min({sets.size(0, binding), sets.size(1, binding), 7U});
    for (uint32_t element = 0; element < mixed; ++element)
      sets.write({0, binding, element}, 1, types.begin()[element % types.size()]);
    sets.copy({0, binding, 0}, {1, binding, sets.size(1, binding) - mixed}, mixed);
    if (!sets.verify("mixed_types", "writes of several types to one array, and a copy of them")) return;
  }
}

std::span<const Rule> contentRules() { return kContentRules; }

}  // namespace descry

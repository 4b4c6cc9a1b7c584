#include "descriptor_types.hpp"

#include <algorithm>
#include <cstdint>
#include <span>

namespace descry::reference {
namespace {

struct Row {
  uint32_t size;
  uint32_t robustSize;
  uint32_t alignment;
};

// In typeIndex() order. Uneven on purpose, so that mixing types needs padding.
constexpr Row kRows[kTypeCount] = {
    {16, 16, 16},  // sampler
    {80, 80, 16},  // combined image sampler: an image and a sampler
    {64, 64, 64},  // sampled image
    {32, 32, 32},  // storage image
    {16, 32, 16},  // uniform texel buffer
    {24, 40, 8},   // storage texel buffer
    {8, 16, 8},    // uniform buffer
    {16, 24, 8},   // storage buffer
    {12, 12, 4},   // dynamic uniform buffer
    {20, 20, 4},   // dynamic storage buffer
    {64, 64, 32},  // input attachment
    {1, 1, 64},    // inline uniform block
    {8, 8, 8},     // acceleration structure
    {80, 80, 64},  // mutable, when its list is not known
    {64, 64, 64},  // any other
};

Footprint footprintAt(uint32_t index, bool robust) {
  return {robust ? kRows[index].robustSize : kRows[index].size, kRows[index].alignment};
}

}  // namespace

TypeSet typeSetOf(const VkMutableDescriptorTypeListEXT& list) {
  TypeSet types = 0;
  if (list.pDescriptorTypes)
    for (const VkDescriptorType type : std::span(list.pDescriptorTypes, list.descriptorTypeCount))
      types |= typeBit(type);
  return types;
}

Footprint footprint(VkDescriptorType type, bool robust) { return footprintAt(typeIndex(type), robust); }

Footprint largestFootprint(TypeSet types, bool robust) {
  Footprint largest{1, 1};
  for (uint32_t i = 0; i < kTypeCount; ++i) {
    if (!(types >> i & 1)) continue;
    const Footprint one = footprintAt(i, robust);
    largest = {std::max(largest.size, one.size), std::max(largest.alignment, one.alignment)};
  }
  return largest;
}

uint32_t smallestSize(TypeSet types, bool robust) {
  uint32_t smallest = largestFootprint(types, robust).size;
  for (uint32_t i = 0; i < kTypeCount; ++i)
    if (types >> i & 1) smallest = std::min(smallest, footprintAt(i, robust).size);
  return smallest;
}

}  // namespace descry::reference

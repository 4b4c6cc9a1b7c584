// Where the bindings of a descriptor-buffer layout lie.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "rules/derive.hpp"

namespace descry {
namespace {

struct Extent {
  const Binding* binding;
  uint64_t begin;
  uint64_t end;

  std::string text() const { return sprint("binding {} at bytes {} to {}", binding->binding, begin, end); }
};

uint64_t bytesOf(const Binding& b, const Capabilities& device) {
  uint32_t size = 0;
  for (const Type type : b.type == Type::Mutable ? b.mutableTypes : TypeList{b.type})
    size = std::max(size, device.descriptorSizes[static_cast<size_t>(type)]);
  return uint64_t{size} * b.count;
}

void offsets(Probe& probe, const Layout& layout) {
  if (!layout.has(kDescriptorBuffer) || layout.has(kPushDescriptor | kEmbeddedImmutableSamplers | kPerStage) ||
      !mayCreate(probe, layout))
    return;
  const Created<VkDescriptorSetLayout> created = expectCreation(probe, layout);
  if (!created) return;
  Device& device = probe.deviceFor(layout);
  const uint64_t size = device.sizeOf(created.handle);
  std::vector<Extent> extents;
  for (const Binding& b : layout.bindings) {
    const uint64_t bytes = bytesOf(b, probe.capabilities());
    if (bytes == 0) continue;
    const uint64_t offset = device.offsetOf(created.handle, b.binding);
    const Extent& extent = extents.emplace_back(Extent{&b, offset, offset + bytes});
    if (probe.holds(offset <= size && bytes <= size - offset)) continue;
    probe.fail(layout, "outside_size", sprint("every binding within the layout's {} bytes", size), extent.text());
    return;
  }
  std::ranges::stable_sort(extents, {}, &Extent::begin);
  for (size_t i = 1; i < extents.size(); ++i) {
    const bool overlap = extents[i - 1].end > extents[i].begin;
    if (!overlap && !extents[i - 1].binding->isVariable()) continue;
    probe.fail(layout, overlap ? "overlap" : "variable_not_last",
               overlap ? "bindings that do not overlap" : "the variable binding to have the largest offset",
               sprint("{}, and {}", extents[i - 1].text(), extents[i].text()));
    return;
  }
}

constexpr Rule kRules[] = {
    {"buffer.offsets", Level::Fail,
     "In a descriptor-buffer layout, the bindings that are not empty lie within the layout's size and do not overlap, "
     "and none comes after the variable one.",
     "vkGetDescriptorSetLayoutBindingOffsetEXT", eachLayout<offsets>, Feature::descriptorBuffer},
};

}  // namespace

std::span<const Rule> bufferRules() { return kRules; }

}  // namespace descry

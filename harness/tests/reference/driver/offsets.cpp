#include "offsets.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>

#include "chain.hpp"

namespace descry::reference {
namespace {

VkDeviceSize bytesOf(const Device& device, const Binding& binding) {
  const bool robust = device.features.robustBufferAccess && !device.has(Fault::offsets_ignore_robustness);
  if (device.has(Fault::offsets_take_inline_as_words) && binding.isInline()) return binding.count / 4;
  if (device.has(Fault::offsets_use_smallest_mutable_type) && binding.isMutable())
    return VkDeviceSize{binding.count} * smallestSize(binding.types, robust);
  return VkDeviceSize{binding.count} * binding.elementFootprint(robust).size;
}

// Takes the bindings with the lowest or the highest number off `rest`. There are several only in a per-stage
// layout, where they must share the one offset that can be asked for.
std::span<Binding> takeGroup(std::span<Binding>& rest, bool highest) {
  const auto found =
      std::ranges::equal_range(rest, (highest ? rest.back() : rest.front()).number, {}, &Binding::number);
  const std::span<Binding> group(found.begin(), found.end());
  rest = highest ? rest.first(rest.size() - group.size()) : rest.subspan(group.size());
  return group;
}

// Returns where the group ends.
VkDeviceSize place(const Device& device, std::span<Binding> group, VkDeviceSize cursor) {
  VkDeviceSize size = 0;
  for (const Binding& binding : group) {
    cursor = alignUp(cursor, binding.elementFootprint(false).alignment);
    size = std::max(size, bytesOf(device, binding));
  }
  for (Binding& binding : group) binding.offset = cursor;
  return cursor + size;
}

// Leaves a block where it would be if the set held nothing but inline blocks.
void misplaceSparseInlineBlocks(std::span<Binding> bindings) {
  VkDeviceSize inlineBytes = 0;
  for (Binding& binding : bindings) {
    if (!binding.isInline()) continue;
    if (binding.number >= bindings.size()) binding.offset = inlineBytes;
    inlineBytes += binding.count;
  }
}

}  // namespace

void placeBindings(const Device& device, Layout& layout) {
  const BufferPlacement& placement = device.personality->placement;
  std::span<Binding> rest = layout.bindings;
  std::span<Binding> variable;
  if (layout.isVariable() && !device.has(Fault::variable_binding_placed_first)) variable = takeGroup(rest, true);

  VkDeviceSize end = placement.header;
  while (!rest.empty()) end = place(device, takeGroup(rest, placement.descending), end) + placement.gap;
  end = place(device, variable, end);
  if (device.has(Fault::inline_blocks_follow_variable) && !variable.empty() && !variable.back().isInline())
    for (Binding& binding : layout.bindings)
      if (binding.isInline()) end = place(device, {&binding, 1}, end);
  if (device.has(Fault::sparse_inline_offset_not_rebased)) misplaceSparseInlineBlocks(layout.bindings);

  layout.bufferSize = alignUp(end, placement.sizeAlignment);
  if (device.has(Fault::size_omits_last_descriptor) && !layout.bindings.empty() && layout.bindings.back().count > 0)
    layout.bufferSize -= std::min<VkDeviceSize>(layout.bufferSize, layout.bindings.back().elementFootprint(false).size);
  if (device.has(Fault::size_omits_variable_binding) && !variable.empty()) layout.bufferSize = variable.front().offset;
  if (device.has(Fault::size_is_32_bits)) layout.bufferSize &= UINT32_MAX;
}

void getLayoutSize(VkDevice, VkDescriptorSetLayout layout, VkDeviceSize* pSize) {
  *pSize = fromHandle<Layout>(layout)->bufferSize;
}

void getBindingOffset(VkDevice device, VkDescriptorSetLayout layout, uint32_t binding, VkDeviceSize* pOffset) {
  const Bindings bindings = fromHandle<Layout>(layout)->bindings;
  auto position =
      static_cast<size_t>(std::ranges::lower_bound(bindings, binding, {}, &Binding::number) - bindings.begin());
  if (fromHandle<Device>(device)->has(Fault::offset_by_sorted_position)) position = binding;
  *pOffset = position < bindings.size() ? bindings[position].offset : 0;
}

}  // namespace descry::reference

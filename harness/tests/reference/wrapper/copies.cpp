#include <cstdint>

#include "commands.hpp"
#include "updates.hpp"

namespace descry::reference::wrapper {
namespace {

uint32_t countToCopy(const Device& device, const Binding& source, uint32_t count) {
  if (source.isInline()) return device.has(Fault::inline_copy_size_in_words) ? count / 4 : count;
  if (device.has(Fault::structure_copy_skipped) && source.type == VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR)
    return 0;
  if (device.has(Fault::mutable_copy_skips_second_half) && source.isMutable()) return (count + 1) / 2;
  return device.has(Fault::copy_one_short) && count > 1 ? count - 1 : count;
}

}  // namespace

void applyCopy(Device& device, const VkCopyDescriptorSet& copy) {
  Cursor from(device.sets.at(copy.srcSet), copy.srcBinding,
              device.has(Fault::copy_ignores_source_element) ? 0 : copy.srcArrayElement);
  Cursor to(device.sets.at(copy.dstSet), copy.dstBinding,
            device.has(Fault::copy_ignores_destination_element) ? 0 : copy.dstArrayElement);
  if (!from.valid() || (device.has(Fault::late_copy_missed) && awaitsSubmission())) return;
  if (device.has(Fault::mutable_copy_scales_element) && from.binding().isMutable())
    from.element = static_cast<uint32_t>(uint64_t{from.element} * 2 % from.count());

  const uint32_t unit = from.binding().isInline() ? 4 : 1;
  const uint32_t count = countToCopy(device, from.binding(), copy.descriptorCount);
  for (uint32_t i = 0; i < count && from.valid() && to.valid(); i += unit, from.advance(unit), to.advance(unit)) {
    if (device.has(Fault::copy_stops_at_source_end) && from.rolledOver) return;
    if (device.has(Fault::copy_stops_at_destination_end) && to.rolledOver) return;
    if (device.has(Fault::copy_stops_at_hole) && !from.set->written.contains({from.number(), from.element})) return;
    const VkCopyDescriptorSet one{copy.sType,  nullptr,     copy.srcSet, from.number(), from.element,
                                  copy.dstSet, to.number(), to.element,  unit};
    device.updateSets(device.handle, 0, nullptr, 1, &one);
  }
}

}  // namespace descry::reference::wrapper

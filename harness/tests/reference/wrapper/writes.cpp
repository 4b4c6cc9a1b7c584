#include <cstdint>
#include <iterator>

#include "../driver/chain.hpp"
#include "commands.hpp"
#include "updates.hpp"

namespace descry::reference::wrapper {
namespace {

void spoilRange(const Device& device, VkDescriptorType type, VkDescriptorBufferInfo& buffer) {
  if (device.has(Fault::dynamic_whole_size_not_resolved) && type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC &&
      buffer.buffer && buffer.range == VK_WHOLE_SIZE)
    buffer.range = 16;
  if (device.has(Fault::storage_range_rounded_up) && type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER &&
      buffer.range != VK_WHOLE_SIZE)
    buffer.range = (buffer.range + 63) / 64 * 64;
}

// Writes what starts at `index` of the write's source array: one descriptor, or one word of an inline block.
void writeOne(const Device& device, const VkWriteDescriptorSet& write, uint32_t index, const Cursor& to) {
  VkWriteDescriptorSet one{.sType = write.sType,
                           .dstSet = write.dstSet,
                           .dstBinding = to.number(),
                           .dstArrayElement = to.element,
                           .descriptorCount = 1,
                           .descriptorType = write.descriptorType};
  VkWriteDescriptorSetInlineUniformBlock word{VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_INLINE_UNIFORM_BLOCK};
  VkDescriptorImageInfo image{};
  VkDescriptorBufferInfo buffer{};
  switch (write.descriptorType) {
    case VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK: {
      const auto* data = findInput<VkWriteDescriptorSetInlineUniformBlock>(write.pNext, word.sType);
      word.dataSize = one.descriptorCount = 4;
      word.pData = static_cast<const char*>(data->pData) + index;
      one.pNext = &word;
      break;
    }
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER:
      one.pTexelBufferView = write.pTexelBufferView + index;
      break;
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER:
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC:
      buffer = write.pBufferInfo[index];
      spoilRange(device, write.descriptorType, buffer);
      one.pBufferInfo = &buffer;
      break;
    default:
      image = write.pImageInfo[index];
      if (!image.sampler && !to.binding().withheldSamplers.empty())
        image.sampler = to.binding().withheldSamplers[to.element];
      one.pImageInfo = &image;
  }
  device.updateSets(device.handle, 1, &one, 0, nullptr);
}

bool dropsMutableWrite(const Device& device, Set& set, VkDescriptorType type, const Cursor& to) {
  if (device.has(Fault::mutable_drops_storage_texel_write) && type == VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER)
    return true;
  return device.has(Fault::mutable_keeps_first_type) &&
         set.mutableTypes.try_emplace({to.number(), to.element}, type).first->second != type;
}

bool dropsNull(const Device& device, const VkWriteDescriptorSet& write, uint32_t index, const Binding& binding) {
  switch (write.descriptorType) {
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER:
      return device.has(Fault::null_texel_write_skipped) && !write.pTexelBufferView[index];
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC:
      return device.has(Fault::null_dynamic_write_skipped) && !write.pBufferInfo[index].buffer;
    case VK_DESCRIPTOR_TYPE_STORAGE_IMAGE:
      return device.has(Fault::null_mutable_write_skipped) && binding.isMutable() && !write.pImageInfo[index].imageView;
    default:
      return false;
  }
}

bool missesLateWrite(const Device& device, const Binding& binding) {
  const bool texels = binding.type == VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER;
  return awaitsSubmission() && ((device.has(Fault::late_texel_write_missed) && texels) ||
                                (device.has(Fault::late_inline_write_missed) && binding.isInline()) ||
                                (device.has(Fault::late_variable_write_missed) && binding.variable));
}

bool drops(const Device& device, const Cursor& to, uint32_t unit) {
  return missesLateWrite(device, to.binding()) ||
         (device.has(Fault::late_write_to_hole_missed) && awaitsSubmission() &&
          !to.set->written.contains({to.number(), to.element})) ||
         (device.has(Fault::reset_forgets_dynamic_buffers) && to.set->afterReset &&
          to.binding().type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC) ||
         (device.has(Fault::write_drops_last_variable_element) && to.binding().variable &&
          to.element + unit == to.count()) ||
         (device.has(Fault::write_stops_at_binding_end) && to.rolledOver) ||
         (device.has(Fault::write_stops_at_empty_binding) && to.passedEmpty);
}

Cursor misplace(const Device& device, const VkWriteDescriptorSet& write, Cursor to) {
  if (device.has(Fault::write_keeps_element_on_roll_over) && to.rolledOver)
    to.element = (to.element + write.dstArrayElement) % to.count();
  if (to.binding().isInline()) {
    if (device.has(Fault::inline_write_ignores_offset) && !to.rolledOver) to.element -= write.dstArrayElement;
    return to;
  }
  const bool afterPlanes = to.at != to.set->layout->begin() && std::prev(to.at)->second.planar;
  if (device.has(Fault::planar_element_scaled) && to.binding().planar) to.element = to.element * 2 % to.count();
  if (device.has(Fault::binding_after_planes_shifted) && afterPlanes) to.element = (to.element + 1) % to.count();
  if (device.has(Fault::input_attachments_reversed) && to.binding().type == VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT)
    to.element = to.count() - 1 - to.element;
  if (device.has(Fault::write_index_is_8_bits)) to.element &= UINT8_MAX;
  if (device.has(Fault::write_index_is_12_bits)) to.element &= 0xfff;
  if (device.has(Fault::write_index_is_16_bits)) to.element &= UINT16_MAX;
  return to;
}

}  // namespace

void applyWrite(Device& device, const VkWriteDescriptorSet& write) {
  const bool isInline = write.descriptorType == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK;
  // Other extensions' types keep their data in structures that are not split here.
  if (!isInline && write.descriptorType > VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT) {
    VkWriteDescriptorSet whole = write;
    if (device.has(Fault::structure_write_ignores_element)) whole.dstArrayElement = 0;
    return device.updateSets(device.handle, 1, &whole, 0, nullptr);
  }

  Set& set = device.sets.at(write.dstSet);
  const uint32_t unit = isInline ? 4 : 1;
  Cursor to(set, write.dstBinding, write.dstArrayElement);
  for (uint32_t i = 0; i < write.descriptorCount && to.valid(); i += unit, to.advance(unit)) {
    if (drops(device, to, unit) || dropsNull(device, write, i, to.binding())) continue;
    if (device.has(Fault::late_write_to_hole_missed) || device.has(Fault::copy_stops_at_hole))
      set.written.emplace(to.number(), to.element);
    if (to.binding().isMutable() && dropsMutableWrite(device, set, write.descriptorType, to)) continue;
    writeOne(device, write, i, misplace(device, write, to));

    if (!device.has(Fault::write_spills_into_next_binding)) continue;
    Cursor next = to;
    next.advance(unit);
    if (next.valid() && next.number() != to.number() && next.binding().type == to.binding().type)
      writeOne(device, write, i, next);
  }
}

}  // namespace descry::reference::wrapper

#include <algorithm>
#include <cstdint>
#include <vector>

#include "updates.hpp"

namespace descry::reference::wrapper {
namespace {

void spoilForSet(const Device& device, const Layout& layout, VkDescriptorUpdateTemplateEntry& entry) {
  const Binding& binding = layout.at(entry.dstBinding);
  if (binding.isInline()) {
    if (device.has(Fault::template_inline_offset_in_words)) entry.dstArrayElement = entry.dstArrayElement / 16 * 4;
    return;
  }
  if (device.has(Fault::template_ignores_array_element)) entry.dstArrayElement = 0;
  if (device.has(Fault::template_stride_is_6_bits)) entry.stride %= 64;
  if (device.has(Fault::template_texel_stride_is_tight) && binding.type == VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER)
    entry.stride = sizeof(VkBufferView);
  if (device.has(Fault::template_structure_stride_is_tight) &&
      binding.type == VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR)
    entry.stride = sizeof(VkAccelerationStructureKHR);
  if (device.has(Fault::template_stops_at_binding_end) && binding.type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER)
    entry.descriptorCount = std::min(entry.descriptorCount, binding.count - entry.dstArrayElement);
}

void spoilForPush(const Device& device, VkDescriptorUpdateTemplateEntry& entry) {
  if (device.has(Fault::push_template_ignores_array_element)) entry.dstArrayElement = 0;
  if (device.has(Fault::push_template_buffer_stride_is_tight) &&
      entry.descriptorType == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER)
    entry.stride = sizeof(VkDescriptorBufferInfo);
  if (device.has(Fault::push_template_repeats_first_image) && entry.descriptorType == VK_DESCRIPTOR_TYPE_STORAGE_IMAGE)
    entry.stride = 0;
  if (device.has(Fault::push_template_repeats_first_structure) &&
      entry.descriptorType == VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR)
    entry.stride = 0;
}

}  // namespace

VkResult createTemplate(Device& device, VkDescriptorUpdateTemplateCreateInfo info,
                        const VkAllocationCallbacks* pAllocator, VkDescriptorUpdateTemplate* pTemplate) {
  const bool forSet = info.templateType == VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_DESCRIPTOR_SET;
  if (forSet && device.has(Fault::template_holds_two_entries))
    info.descriptorUpdateEntryCount = std::min(info.descriptorUpdateEntryCount, 2U);
  std::vector entries(info.pDescriptorUpdateEntries, info.pDescriptorUpdateEntries + info.descriptorUpdateEntryCount);
  for (VkDescriptorUpdateTemplateEntry& entry : entries)
    forSet ? spoilForSet(device, *device.layouts.at(info.descriptorSetLayout), entry) : spoilForPush(device, entry);
  info.pDescriptorUpdateEntries = entries.data();
  if (device.has(Fault::push_template_is_for_compute)) info.pipelineBindPoint = VK_PIPELINE_BIND_POINT_COMPUTE;
  const VkResult result = device.createTemplate(device.handle, &info, pAllocator, pTemplate);
  if (result == VK_SUCCESS && forSet) device.templates[*pTemplate] = device.layouts.at(info.descriptorSetLayout);
  return result;
}

}  // namespace descry::reference::wrapper

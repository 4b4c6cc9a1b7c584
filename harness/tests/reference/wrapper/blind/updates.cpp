// Writes, copies and the entries of templates.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "hooks.hpp"
#include "records.hpp"

namespace descry::reference::wrapper::blind {
namespace {

// Holds replacement arrays for as long as the real driver needs them.
struct Storage {
  std::vector<std::vector<VkDescriptorImageInfo>> images;
  std::vector<std::vector<VkDescriptorBufferInfo>> buffers;
};

template <class Info>
std::span<Info> replace(const Info*& pInfos, uint32_t count, std::vector<std::vector<Info>>& storage) {
  std::vector<Info>& copy = storage.emplace_back(pInfos, pInfos + count);
  pInfos = copy.data();
  return copy;
}

const Binding* bindingOf(VkDescriptorSet set, uint32_t number) {
  const SetLayoutRef layout = layoutOf(set);
  return layout ? layout->find(number) : nullptr;
}

void spoilSources(VkWriteDescriptorSet& write, Storage& storage) {
  const VkDescriptorType type = write.descriptorType;
  const bool image = type == VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE || type == VK_DESCRIPTOR_TYPE_STORAGE_IMAGE ||
                     type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
  if (has(Fault::null_image_repeats_previous) && image) {
    const std::span infos = replace(write.pImageInfo, write.descriptorCount, storage.images);
    for (size_t i = 1; i < infos.size(); ++i)
      if (!infos[i].imageView) infos[i] = infos[i - 1];
  }
  if (has(Fault::input_attachments_repeat_first) && type == VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT)
    for (VkDescriptorImageInfo& info : replace(write.pImageInfo, write.descriptorCount, storage.images))
      info = write.pImageInfo[0];
  if (has(Fault::whole_size_ignores_offset) && type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER)
    for (VkDescriptorBufferInfo& info : replace(write.pBufferInfo, write.descriptorCount, storage.buffers))
      if (info.buffer && info.range == VK_WHOLE_SIZE) info.range = records().bufferSizes[info.buffer];
}

bool continues(const VkWriteDescriptorSet& before, const VkWriteDescriptorSet& write) {
  const SetLayoutRef layout = layoutOf(write.dstSet);
  // Variable counts could leave the other set too short for the write.
  if (!layout || layout->variable || layout != layoutOf(before.dstSet) || write.descriptorType != before.descriptorType)
    return false;
  const uint32_t end = before.dstArrayElement + before.descriptorCount;
  if (write.dstBinding == before.dstBinding) return write.dstArrayElement == end;
  const Binding* left = layout->find(before.dstBinding);
  return left && end == left->count && write.dstBinding == before.dstBinding + 1 && write.dstArrayElement == 0;
}

bool isLate(const Set& set, const Binding& binding) {
  return set.boundBefore == records().nextSubmission && (binding.flags & VK_DESCRIPTOR_BINDING_UPDATE_AFTER_BIND_BIT);
}

bool liesBelowEarlierWrites(Set& set, const Binding& binding, const VkWriteDescriptorSet& write) {
  if (!(binding.flags & VK_DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT) ||
      binding.type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK)
    return false;
  uint32_t& lowest = set.lowestWritten.try_emplace(binding.number, write.dstArrayElement).first->second;
  if (write.dstArrayElement + write.descriptorCount <= lowest) return true;
  lowest = std::min(lowest, write.dstArrayElement);
  return false;
}

VKAPI_ATTR void VKAPI_CALL updateSets(VkDevice device, uint32_t writeCount, const VkWriteDescriptorSet* pWrites,
                                      uint32_t copyCount, const VkCopyDescriptorSet* pCopies) {
  Storage storage;
  std::vector<VkWriteDescriptorSet> writes;
  std::vector<Set*> late;
  for (VkWriteDescriptorSet write : std::span(pWrites, writeCount)) {
    if (const Binding* binding = bindingOf(write.dstSet, write.dstBinding)) {
      Set& set = records().sets.at(write.dstSet);
      if (has(Fault::second_late_update_missed) && isLate(set, *binding)) {
        if (set.updatedLate) continue;
        late.push_back(&set);
      }
      if (has(Fault::partially_bound_range_only_grows_up) && liesBelowEarlierWrites(set, *binding, write)) continue;
      if (has(Fault::ycbcr_write_element_in_planes) && binding->ycbcr) write.dstArrayElement /= 2;
    }
    if (has(Fault::adjacent_writes_merged_across_sets) && !writes.empty() && continues(writes.back(), write))
      write.dstSet = writes.back().dstSet;
    spoilSources(write, storage);
    writes.push_back(write);
  }
  for (Set* set : late) set->updatedLate = true;
  next<updateSets>(device, static_cast<uint32_t>(writes.size()), writes.data(), copyCount, pCopies);
}

void spoilEntries(Spelling name, bool forPushes, std::vector<VkDescriptorUpdateTemplateEntry>& entries) {
  for (VkDescriptorUpdateTemplateEntry& entry : entries) {
    if (entry.descriptorType == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK) {
      if (has(Fault::template_inline_source_aligned)) entry.offset -= entry.offset % 16;
    } else if (entry.descriptorCount > 1) {
      if (has(Fault::template_zero_stride_writes_one) && entry.stride == 0) entry.descriptorCount = 1;
      if (has(Fault::khr_template_last_entry_one_short) && name == Spelling::Khr && &entry == &entries.back())
        --entry.descriptorCount;
    }
  }
  // Only buffers are lost, because lavapipe crashes on an image that was never written.
  if (has(Fault::push_template_sized_by_last_entry) && forPushes && !entries.empty())
    std::erase_if(entries, [last = entries.back().offset](const VkDescriptorUpdateTemplateEntry& entry) {
      return entry.offset > last && isPlainBuffer(entry.descriptorType);
    });
}

template <Spelling Name>
VKAPI_ATTR VkResult VKAPI_CALL createTemplate(VkDevice device, const VkDescriptorUpdateTemplateCreateInfo* pInfo,
                                              const VkAllocationCallbacks* pAllocator,
                                              VkDescriptorUpdateTemplate* pTemplate) {
  VkDescriptorUpdateTemplateCreateInfo info = *pInfo;
  const bool forPushes = info.templateType != VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_DESCRIPTOR_SET;
  std::vector entries(info.pDescriptorUpdateEntries, info.pDescriptorUpdateEntries + info.descriptorUpdateEntryCount);
  spoilEntries(Name, forPushes, entries);
  info.descriptorUpdateEntryCount = static_cast<uint32_t>(entries.size());
  info.pDescriptorUpdateEntries = entries.data();
  const VkResult result = next<createTemplate<Name>>(device, &info, pAllocator, pTemplate);
  if (result == VK_SUCCESS && forPushes) records().templatePoints[*pTemplate] = info.pipelineBindPoint;
  return result;
}

}  // namespace

void hookUpdates(Lookup& lookup) {
  lookup.hook<updateSets>("vkUpdateDescriptorSets");
  lookup.hook<createTemplate<Spelling::Core>>("vkCreateDescriptorUpdateTemplate");
  lookup.hook<createTemplate<Spelling::Khr>>("vkCreateDescriptorUpdateTemplateKHR");
}

}  // namespace descry::reference::wrapper::blind

// Pushes, with and without a template. The core commands have the signatures of the extension's.
#include <cstdint>
#include <utility>
#include <vector>

#include "hooks.hpp"
#include "records.hpp"

namespace descry::reference::wrapper::blind {
namespace {

void notePush(Recording& recording, VkPipelineBindPoint point, VkPipelineLayout layout, uint32_t set) {
  Slot& slot = recording.slots[{point, set}];
  slot = {slot.set, layout, layoutAt(layout, set), true};
}

template <Spelling Name>
VKAPI_ATTR void VKAPI_CALL push(VkCommandBuffer commands, VkPipelineBindPoint point, VkPipelineLayout layout,
                                uint32_t set, uint32_t count, const VkWriteDescriptorSet* pWrites) {
  std::vector writes(pWrites, pWrites + count);
  std::vector<std::vector<VkDescriptorBufferInfo>> storage;
  for (VkWriteDescriptorSet& write : writes) {
    if (!has(Fault::core_push_drops_uniform_offset) || Name != Spelling::Core ||
        write.descriptorType != VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER)
      continue;
    auto& infos = storage.emplace_back(write.pBufferInfo, write.pBufferInfo + write.descriptorCount);
    for (VkDescriptorBufferInfo& info : infos) info.offset = 0;
    write.pBufferInfo = infos.data();
  }
  next<push<Name>>(commands, point, layout, set, count, writes.data());

  Recording& recording = records().recordings[commands];
  const Slot& other = recording.slots[{otherPoint(point), set}];
  if (has(Fault::bind_points_share_pushed_set) && other.pushed && other.layout == layoutAt(layout, set))
    next<push<Name>>(commands, otherPoint(point), layout, set, count, writes.data());
  notePush(recording, point, layout, set);
  recording.lastTemplatePush = {};
}

template <Spelling Name>
VKAPI_ATTR void VKAPI_CALL pushWithTemplate(VkCommandBuffer commands, VkDescriptorUpdateTemplate updateTemplate,
                                            VkPipelineLayout layout, uint32_t set, const void* pData) {
  Recording& recording = records().recordings[commands];
  const std::pair current(updateTemplate, pData);
  if (has(Fault::push_template_cached_by_pointer) && recording.lastTemplatePush == current) return;
  recording.lastTemplatePush = current;
  notePush(recording, records().templatePoints[updateTemplate], layout, set);
  next<pushWithTemplate<Name>>(commands, updateTemplate, layout, set, pData);
}

}  // namespace

void hookPushes(Lookup& lookup) {
  lookup.hook<push<Spelling::Core>>("vkCmdPushDescriptorSet");
  lookup.hook<push<Spelling::Khr>>("vkCmdPushDescriptorSetKHR");
  lookup.hook<pushWithTemplate<Spelling::Core>>("vkCmdPushDescriptorSetWithTemplate");
  lookup.hook<pushWithTemplate<Spelling::Khr>>("vkCmdPushDescriptorSetWithTemplateKHR");
}

}  // namespace descry::reference::wrapper::blind

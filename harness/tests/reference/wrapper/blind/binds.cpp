// Binding sets, and their dynamic offsets.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "hooks.hpp"
#include "records.hpp"

namespace descry::reference::wrapper::blind {
namespace {

// What both forms of the command have in common.
struct Bind {
  VkPipelineLayout layout;
  uint32_t first;
  std::span<const VkDescriptorSet> sets;
  std::span<const uint32_t> offsets;
};

// One dynamic descriptor of a call.
struct Dynamic {
  size_t index;  // of the offset that it ought to get
  uint32_t set;  // within the call
  const Binding* binding;
  size_t emptyBefore;
};

std::vector<Dynamic> listDynamic(const Bind& bind) {
  std::vector<Dynamic> list;
  size_t empty = 0;
  for (uint32_t set = 0; set < bind.sets.size(); ++set) {
    const SetLayoutRef layout = layoutOf(bind.sets[set]);
    if (!layout) continue;
    for (const Binding& binding : layout->bindings) {
      if (binding.type != VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC &&
          binding.type != VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC)
        continue;
      if (binding.count == 0) ++empty;
      for (uint32_t i = 0; i < binding.count && list.size() < bind.offsets.size(); ++i)
        list.push_back({list.size(), set, &binding, empty});
    }
  }
  return list;
}

std::vector<uint32_t> spoilOffsets(const Bind& bind) {
  std::vector offsets(bind.offsets.begin(), bind.offsets.end());
  std::vector<Dynamic> list = listDynamic(bind);
  if (has(Fault::dynamic_uniform_offsets_come_first))
    std::ranges::stable_sort(list, [](const Dynamic& a, const Dynamic& b) {
      return a.set != b.set ? a.set < b.set : a.binding->type < b.binding->type;
    });
  for (size_t i = 0; i < list.size(); ++i) {
    const Dynamic& one = list[i];
    const size_t from = i + (has(Fault::empty_dynamic_binding_takes_offset) ? one.emptyBefore : 0);
    const SetLayoutRef declared = layoutAt(bind.layout, bind.first + one.set);
    const bool lost = declared && ((has(Fault::pipeline_layout_outlives_set_layout) && declared->destroyed) ||
                                   (has(Fault::fragment_only_dynamic_offset_lost) &&
                                    one.binding->stages == VK_SHADER_STAGE_FRAGMENT_BIT &&
                                    (declared->stages & VK_SHADER_STAGE_VERTEX_BIT)));
    offsets[one.index] = lost || from >= offsets.size() ? 0 : bind.offsets[from];
  }
  return offsets;
}

// The sets that are really bound. One is withheld only where the slot is filled, so shaders still find descriptors.
std::vector<VkDescriptorSet> spoilSets(Recording& recording, VkPipelineBindPoint point, const Bind& bind) {
  std::vector sets(bind.sets.begin(), bind.sets.end());
  bool afterEmpty = false;
  for (uint32_t i = 0; i < sets.size(); ++i) {
    const SetLayoutRef layout = layoutOf(sets[i]);
    if (!layout) continue;
    const Slot& slot = recording.slots[{point, bind.first + i}];
    const Slot& other = recording.slots[{otherPoint(point), bind.first + i}];
    const bool withheld = (has(Fault::rebind_through_other_layout_missed) && slot.through != bind.layout) ||
                          (has(Fault::rebind_stops_at_empty_set) && afterEmpty) ||
                          (has(Fault::rebind_compares_other_bind_point) && !other.pushed && other.set == sets[i]);
    // The old set has to be alive still, which a bound one is for as long as the command buffer is valid.
    if (withheld && !slot.pushed && slot.layout == layout) sets[i] = slot.set;
    afterEmpty |= std::ranges::all_of(layout->bindings, [](const Binding& binding) { return binding.count == 0; });
  }
  return sets;
}

void note(Recording& recording, VkPipelineBindPoint point, const Bind& bind) {
  for (uint32_t i = 0; i < bind.sets.size(); ++i) {
    recording.slots[{point, bind.first + i}] = {bind.sets[i], bind.layout, layoutOf(bind.sets[i])};
    if (const auto found = records().sets.find(bind.sets[i]); found != records().sets.end()) {
      found->second.boundBefore = records().nextSubmission;
      found->second.updatedLate = false;
    }
  }
  recording.lastTemplatePush = {};
}

VKAPI_ATTR void VKAPI_CALL bindSets(VkCommandBuffer commands, VkPipelineBindPoint point, VkPipelineLayout layout,
                                    uint32_t first, uint32_t count, const VkDescriptorSet* pSets, uint32_t offsetCount,
                                    const uint32_t* pOffsets) {
  Recording& recording = records().recordings[commands];
  const Slot& slot = recording.slots[{point, first}];
  if (has(Fault::rebind_after_push_missed) && count == 1 && slot.pushed && slot.set == pSets[0]) return;
  Bind bind{layout, first, {pSets, count}, {pOffsets, offsetCount}};
  const std::vector<VkDescriptorSet> sets = spoilSets(recording, point, bind);
  bind.sets = sets;
  note(recording, point, bind);
  next<bindSets>(commands, point, layout, first, count, sets.data(), offsetCount, spoilOffsets(bind).data());
}

#ifdef VK_KHR_maintenance6
template <Spelling Name>
VKAPI_ATTR void VKAPI_CALL bindSets2(VkCommandBuffer commands, const VkBindDescriptorSetsInfoKHR* pInfo) {
  VkBindDescriptorSetsInfoKHR info = *pInfo;
  const Bind bind{info.layout,
                  info.firstSet,
                  {info.pDescriptorSets, info.descriptorSetCount},
                  {info.pDynamicOffsets, info.dynamicOffsetCount}};
  const bool compute = (info.stageFlags & VK_SHADER_STAGE_COMPUTE_BIT) != 0;
  if (has(Fault::bind2_takes_one_bind_point) && compute) info.stageFlags = VK_SHADER_STAGE_COMPUTE_BIT;
  Recording& recording = records().recordings[commands];
  if (compute) note(recording, VK_PIPELINE_BIND_POINT_COMPUTE, bind);
  if (info.stageFlags & VK_SHADER_STAGE_ALL_GRAPHICS) note(recording, VK_PIPELINE_BIND_POINT_GRAPHICS, bind);
  const std::vector<uint32_t> offsets = spoilOffsets(bind);
  info.pDynamicOffsets = offsets.data();
  next<bindSets2<Name>>(commands, &info);
}
#endif

}  // namespace

void hookBinds(Lookup& lookup) {
  lookup.hook<bindSets>("vkCmdBindDescriptorSets");
#ifdef VK_KHR_maintenance6
  lookup.hook<bindSets2<Spelling::Core>>("vkCmdBindDescriptorSets2");
  lookup.hook<bindSets2<Spelling::Khr>>("vkCmdBindDescriptorSets2KHR");
#endif
}

}  // namespace descry::reference::wrapper::blind

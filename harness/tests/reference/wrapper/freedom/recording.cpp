// Binds the shadow in place of the application's descriptor buffers, and checks the rules that the personalities add.
#include <algorithm>
#include <cstdint>
#include <map>
#include <span>
#include <string_view>
#include <vector>

#include "../../driver/chain.hpp"
#include "stand_in.hpp"
#include "state.hpp"

namespace descry::reference::wrapper::freedom {
namespace {

// clang-format off
#ifdef VK_KHR_maintenance6
#define NEWER(X) \
  X(vkCmdSetDescriptorBufferOffsets2EXT) X(vkCmdBindDescriptorBufferEmbeddedSamplers2EXT) \
  X(vkCmdPushDescriptorSet2KHR) X(vkCmdPushDescriptorSetWithTemplate2KHR)
#else
#define NEWER(X)
#endif
#define INTERCEPTED(X) \
  X(vkAllocateCommandBuffers) X(vkBeginCommandBuffer) X(vkCmdBindDescriptorBuffersEXT) \
  X(vkCmdSetDescriptorBufferOffsetsEXT) X(vkCmdBindDescriptorBufferEmbeddedSamplersEXT) X(vkCmdPushDescriptorSetKHR) \
  X(vkCmdPushDescriptorSetWithTemplateKHR) X(vkQueueSubmit) X(vkQueueSubmit2) NEWER(X)
// clang-format on
INTERCEPTED(DECLARE_NEXT)

// A freed command buffer stays until its handle is used again. Valid calls never name it.
Device& deviceOf(VkCommandBuffer commands) {
  const auto owner =
      std::ranges::find_if(devices, [&](const auto& entry) { return entry.second.recordings.contains(commands); });
  require(owner != devices.end(), "a command buffer belongs to no device");
  return owner->second;
}

// With dynamicPipelineLayout, the layout is described in the chain.
SetLayouts setsOf(const Device& device, VkPipelineLayout layout, const void* chain) {
  if (layout) return device.pipelineLayouts.at(layout);
  return setLayoutsOf(device,
                      *findInput<VkPipelineLayoutCreateInfo>(chain, VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO));
}

// Gives the set's offset in the shadow, which is bound only once because binding it again would void earlier offsets.
VkDeviceSize place(Device& device, VkCommandBuffer commands, Placement set) {
  Recording& recording = device.recordings.at(commands);
  require(set.layout != nullptr, "a set's layout is not for descriptor buffers");
  if (!device.shadow.buffer) createShadow(device);
  if (recording.placements.empty()) {
    const VkDescriptorBufferBindingInfoEXT shadow{VK_STRUCTURE_TYPE_DESCRIPTOR_BUFFER_BINDING_INFO_EXT, nullptr,
                                                  device.shadow.address, kShadowUsage};
    REAL_COMMAND(device, vkCmdBindDescriptorBuffersEXT)(commands, 1, &shadow);
  }
  for (const Placement& known : recording.placements)
    if (known.layout == set.layout && known.buffer.address == set.buffer.address && known.offset == set.offset)
      return known.shadowOffset;
  set.shadowOffset = recording.shadowUsed;
  recording.shadowUsed += shadowSizeOf(set);
  require(recording.shadowUsed <= kShadowSize, "the sets of one command buffer do not fit in the shadow buffer");
  return recording.placements.emplace_back(set).shadowOffset;
}

std::vector<VkDeviceSize> placeSets(VkCommandBuffer commands, VkPipelineLayout layout, const void* chain,
                                    uint32_t first, uint32_t count, const uint32_t* pIndices,
                                    const VkDeviceSize* pOffsets) {
  Device& device = deviceOf(commands);
  Recording& recording = device.recordings.at(commands);
  const SetLayouts sets = setsOf(device, layout, chain);
  std::vector<VkDeviceSize> offsets;
  for (uint32_t i = 0; i < count; ++i) {
    require(pIndices[i] < recording.buffers.size(), "no descriptor buffer is bound at a set's index");
    require(pOffsets[i] % device.reported.descriptorBufferOffsetAlignment == 0, "a set's offset is not aligned");
    recording.embeddedSets.erase(first + i);
    offsets.push_back(place(device, commands, {sets.at(first + i), recording.buffers[pIndices[i]], pOffsets[i]}));
  }
  return offsets;
}

VkDeviceSize placeEmbedded(VkCommandBuffer commands, VkPipelineLayout layout, const void* chain, uint32_t set) {
  Device& device = deviceOf(commands);
  const SetLayouts sets = setsOf(device, layout, chain);
  auto& bound = device.recordings.at(commands).embeddedSets;
  // Those that were bound for another pipeline layout are no longer in use.
  std::erase_if(bound,
                [&](const auto& entry) { return entry.first >= sets.size() || sets[entry.first] != entry.second; });
  bound[set] = sets.at(set);
  require(bound.size() <= device.reported.maxEmbeddedImmutableSamplerBindings,
          "maxEmbeddedImmutableSamplerBindings is exceeded");
  return place(device, commands, {sets[set]});
}

void checkPush(VkCommandBuffer commands, VkPipelineLayout layout, const void* chain, uint32_t set) {
  const Device& device = deviceOf(commands);
  require(device.reported.bufferlessPushDescriptors || !setsOf(device, layout, chain).at(set) ||
              device.recordings.at(commands).hasPushBuffer,
          "descriptors are pushed with no buffer for them");
}

VkResult vkAllocateCommandBuffers(VkDevice handle, const VkCommandBufferAllocateInfo* pInfo,
                                  VkCommandBuffer* pCommands) {
  const VkResult result = next_vkAllocateCommandBuffers(handle, pInfo, pCommands);
  for (uint32_t i = 0; result == VK_SUCCESS && i < pInfo->commandBufferCount; ++i) {
    for (auto& [other, device] : devices) device.recordings.erase(pCommands[i]);
    devices.at(handle).recordings[pCommands[i]] = {};
  }
  return result;
}

VkResult vkBeginCommandBuffer(VkCommandBuffer commands, const VkCommandBufferBeginInfo* pInfo) {
  deviceOf(commands).recordings[commands] = {};
  return next_vkBeginCommandBuffer(commands, pInfo);
}

void vkCmdBindDescriptorBuffersEXT(VkCommandBuffer commands, uint32_t count,
                                   const VkDescriptorBufferBindingInfoEXT* pInfos) {
  Device& device = deviceOf(commands);
  const BufferProperties& p = device.reported;
  Recording& recording = device.recordings.at(commands);
  recording.buffers.clear();
  uint32_t samplers = 0, resources = 0, pushes = 0;
  for (const VkDescriptorBufferBindingInfoEXT& info : std::span(pInfos, count)) {
    uint64_t usage = info.usage;
#ifdef VK_KHR_maintenance5
    if (auto* wide = findInput<VkBufferUsageFlags2CreateInfoKHR>(
            info.pNext, VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO_KHR))
      usage = wide->usage;
#endif
    const bool push = usage & VK_BUFFER_USAGE_PUSH_DESCRIPTORS_DESCRIPTOR_BUFFER_BIT_EXT;
    const bool named =
        findInput<void>(info.pNext, VK_STRUCTURE_TYPE_DESCRIPTOR_BUFFER_BINDING_PUSH_DESCRIPTOR_BUFFER_HANDLE_EXT);
    require(!push || named || p.bufferlessPushDescriptors, "the buffer for push descriptors has no handle");
    require(info.address % p.descriptorBufferOffsetAlignment == 0, "a descriptor buffer's address is not aligned");
    samplers += (usage & VK_BUFFER_USAGE_SAMPLER_DESCRIPTOR_BUFFER_BIT_EXT) != 0;
    resources += (usage & VK_BUFFER_USAGE_RESOURCE_DESCRIPTOR_BUFFER_BIT_EXT) != 0;
    pushes += push;
    recording.buffers.push_back(bufferFrom(device, info.address));
  }
  require(count <= p.maxDescriptorBufferBindings, "maxDescriptorBufferBindings is exceeded");
  require(samplers <= p.maxSamplerDescriptorBufferBindings, "maxSamplerDescriptorBufferBindings is exceeded");
  require(resources <= p.maxResourceDescriptorBufferBindings, "maxResourceDescriptorBufferBindings is exceeded");
  require(pushes <= 1, "several buffers for push descriptors are bound");
  recording.hasPushBuffer = pushes == 1;
}

void vkCmdSetDescriptorBufferOffsetsEXT(VkCommandBuffer commands, VkPipelineBindPoint point, VkPipelineLayout layout,
                                        uint32_t first, uint32_t count, const uint32_t* pIndices,
                                        const VkDeviceSize* pOffsets) {
  const std::vector<VkDeviceSize> offsets = placeSets(commands, layout, nullptr, first, count, pIndices, pOffsets);
  const std::vector<uint32_t> indices(count);
  next_vkCmdSetDescriptorBufferOffsetsEXT(commands, point, layout, first, count, indices.data(), offsets.data());
}

void vkCmdBindDescriptorBufferEmbeddedSamplersEXT(VkCommandBuffer commands, VkPipelineBindPoint point,
                                                  VkPipelineLayout layout, uint32_t set) {
  const VkDeviceSize offset = placeEmbedded(commands, layout, nullptr, set);
  const uint32_t index = 0;
  const auto setOffsets = REAL_COMMAND(deviceOf(commands), vkCmdSetDescriptorBufferOffsetsEXT);
  setOffsets(commands, point, layout, set, 1, &index, &offset);
}

void vkCmdPushDescriptorSetKHR(VkCommandBuffer commands, VkPipelineBindPoint point, VkPipelineLayout layout,
                               uint32_t set, uint32_t count, const VkWriteDescriptorSet* pWrites) {
  checkPush(commands, layout, nullptr, set);
  next_vkCmdPushDescriptorSetKHR(commands, point, layout, set, count, pWrites);
}

void vkCmdPushDescriptorSetWithTemplateKHR(VkCommandBuffer commands, VkDescriptorUpdateTemplate updateTemplate,
                                           VkPipelineLayout layout, uint32_t set, const void* pData) {
  checkPush(commands, layout, nullptr, set);
  next_vkCmdPushDescriptorSetWithTemplateKHR(commands, updateTemplate, layout, set, pData);
}

#ifdef VK_KHR_maintenance6
void vkCmdSetDescriptorBufferOffsets2EXT(VkCommandBuffer commands, const VkSetDescriptorBufferOffsetsInfoEXT* pInfo) {
  VkSetDescriptorBufferOffsetsInfoEXT info = *pInfo;
  const std::vector<VkDeviceSize> offsets =
      placeSets(commands, info.layout, info.pNext, info.firstSet, info.setCount, info.pBufferIndices, info.pOffsets);
  const std::vector<uint32_t> indices(info.setCount);
  info.pBufferIndices = indices.data();
  info.pOffsets = offsets.data();
  next_vkCmdSetDescriptorBufferOffsets2EXT(commands, &info);
}

void vkCmdBindDescriptorBufferEmbeddedSamplers2EXT(VkCommandBuffer commands,
                                                   const VkBindDescriptorBufferEmbeddedSamplersInfoEXT* pInfo) {
  const VkDeviceSize offset = placeEmbedded(commands, pInfo->layout, pInfo->pNext, pInfo->set);
  const uint32_t index = 0;
  const VkSetDescriptorBufferOffsetsInfoEXT info{VK_STRUCTURE_TYPE_SET_DESCRIPTOR_BUFFER_OFFSETS_INFO_EXT,
                                                 pInfo->pNext,
                                                 pInfo->stageFlags,
                                                 pInfo->layout,
                                                 pInfo->set,
                                                 1,
                                                 &index,
                                                 &offset};
  REAL_COMMAND(deviceOf(commands), vkCmdSetDescriptorBufferOffsets2EXT)(commands, &info);
}

void vkCmdPushDescriptorSet2KHR(VkCommandBuffer commands, const VkPushDescriptorSetInfoKHR* pInfo) {
  checkPush(commands, pInfo->layout, pInfo->pNext, pInfo->set);
  next_vkCmdPushDescriptorSet2KHR(commands, pInfo);
}

void vkCmdPushDescriptorSetWithTemplate2KHR(VkCommandBuffer commands,
                                            const VkPushDescriptorSetWithTemplateInfoKHR* pInfo) {
  checkPush(commands, pInfo->layout, pInfo->pNext, pInfo->set);
  next_vkCmdPushDescriptorSetWithTemplate2KHR(commands, pInfo);
}
#endif

// `shadowTaken` spans one submission, since every command buffer's sets start at the beginning of the shadow.
void prepare(VkCommandBuffer commands, bool& shadowTaken) {
  Device& device = deviceOf(commands);
  const std::vector<Placement>& placements = device.recordings.at(commands).placements;
  if (placements.empty()) return;
  require(!shadowTaken, "only one command buffer of a submission can use the shadow buffer");
  shadowTaken = true;
  translate(device, placements);
}

VkResult vkQueueSubmit(VkQueue queue, uint32_t count, const VkSubmitInfo* pSubmits, VkFence fence) {
  bool shadowTaken = false;
  for (const VkSubmitInfo& submit : std::span(pSubmits, count))
    for (uint32_t i = 0; i < submit.commandBufferCount; ++i) prepare(submit.pCommandBuffers[i], shadowTaken);
  return next_vkQueueSubmit(queue, count, pSubmits, fence);
}

VkResult vkQueueSubmit2(VkQueue queue, uint32_t count, const VkSubmitInfo2* pSubmits, VkFence fence) {
  bool shadowTaken = false;
  for (const VkSubmitInfo2& submit : std::span(pSubmits, count))
    for (uint32_t i = 0; i < submit.commandBufferInfoCount; ++i)
      prepare(submit.pCommandBufferInfos[i].commandBuffer, shadowTaken);
  return next_vkQueueSubmit2(queue, count, pSubmits, fence);
}

}  // namespace

PFN_vkVoidFunction interceptRecording(std::string_view name, PFN_vkVoidFunction real) {
  INTERCEPTED(OFFER_STAND_IN)
  return nullptr;
}

}  // namespace descry::reference::wrapper::freedom

#include "descriptor_buffers.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <map>
#include <string_view>
#include <utility>

#include "intercept.hpp"
#include "tracking.hpp"

namespace descry::reference::wrapper {
namespace {

// The suite records one command buffer at a time.
struct State {
  FaultSet faults;
  std::map<uint32_t, std::pair<uint32_t, VkDeviceSize>> places;  // By set number.
  uint32_t turns = 0;
};

State& state() {
  static State instance;
  return instance;
}

#define INTERCEPTED(X)                        \
  X(vkGetDescriptorEXT)                       \
  X(vkGetDescriptorSetLayoutBindingOffsetEXT) \
  X(vkBeginCommandBuffer) X(vkCmdBindDescriptorBuffersEXT) X(vkCmdSetDescriptorBufferOffsetsEXT)
INTERCEPTED(DECLARE_REAL)

VKAPI_ATTR void VKAPI_CALL vkGetDescriptorEXT(VkDevice handle, const VkDescriptorGetInfoEXT* pInfo, size_t size,
                                              void* pDescriptor) {
  const FaultSet& faults = state().faults;
  VkDescriptorGetInfoEXT info = *pInfo;
  VkDescriptorAddressInfoEXT texels{};
  if (faults.has(Fault::storage_texel_address_one_late) && info.type == VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER &&
      info.data.pStorageTexelBuffer && info.data.pStorageTexelBuffer->address != 0) {
    texels = *info.data.pStorageTexelBuffer;
    texels.address += 4;
    info.data.pStorageTexelBuffer = &texels;
  }
  real_vkGetDescriptorEXT(handle, &info, size, pDescriptor);
  const bool nullImage = info.type == VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE && !info.data.pSampledImage;
  if ((faults.has(Fault::sampler_descriptor_padded) && info.type == VK_DESCRIPTOR_TYPE_SAMPLER) ||
      (faults.has(Fault::null_image_clears_a_sampler_too) && nullImage))
    std::memset(static_cast<std::byte*>(pDescriptor) + size, 0, 16);
}

VKAPI_ATTR void VKAPI_CALL vkGetDescriptorSetLayoutBindingOffsetEXT(VkDevice handle, VkDescriptorSetLayout layout,
                                                                    uint32_t number, VkDeviceSize* pOffset) {
  const Device& device = deviceOf(handle);
  const Layout& bindings = *device.layouts.at(layout);
  const Binding& binding = bindings.at(number);
  const auto alike = std::ranges::find(bindings, binding.type, [](const auto& entry) { return entry.second.type; });
  if (device.has(Fault::variable_binding_shares_an_offset) && binding.variable && alike->second.count > 0)
    number = alike->first;
  real_vkGetDescriptorSetLayoutBindingOffsetEXT(handle, layout, number, pOffset);
  if (device.has(Fault::inline_block_offset_has_a_header) && binding.isInline() && bindings.size() > 1) *pOffset += 4;
}

VKAPI_ATTR VkResult VKAPI_CALL vkBeginCommandBuffer(VkCommandBuffer commands, const VkCommandBufferBeginInfo* pInfo) {
  state() = {state().faults};
  return real_vkBeginCommandBuffer(commands, pInfo);
}

VKAPI_ATTR void VKAPI_CALL vkCmdBindDescriptorBuffersEXT(VkCommandBuffer commands, uint32_t count,
                                                         const VkDescriptorBufferBindingInfoEXT* pInfos) {
  ++state().turns;
  real_vkCmdBindDescriptorBuffersEXT(commands, count, pInfos);
}

VKAPI_ATTR void VKAPI_CALL vkCmdSetDescriptorBufferOffsetsEXT(VkCommandBuffer commands, VkPipelineBindPoint point,
                                                              VkPipelineLayout layout, uint32_t first, uint32_t count,
                                                              const uint32_t* pIndices, const VkDeviceSize* pOffsets) {
  State& s = state();
  const auto stays = [&](uint32_t i) {
    return s.places.contains(first + i) && s.places[first + i] == std::pair(pIndices[i], pOffsets[i]);
  };
  if ((s.faults.has(Fault::offsets_compare_first_set) && count > 1 && stays(0)) ||
      (s.faults.has(Fault::offsets_survive_bound_sets) && first == 0 && stays(0)) ||
      (s.faults.has(Fault::new_offset_in_same_buffer_missed) && first == 2 && s.turns == 1 && s.places.contains(2)))
    return;
  for (uint32_t i = 0; i < count; ++i) s.places[first + i] = {pIndices[i], pOffsets[i]};
  real_vkCmdSetDescriptorBufferOffsetsEXT(commands, point, layout, first, count, pIndices, pOffsets);
}

}  // namespace

PFN_vkVoidFunction interceptDescriptorBuffers(std::string_view name, PFN_vkVoidFunction real, const FaultSet& faults) {
  state().faults = faults;
  INTERCEPTED(RETURN_STAND_IN)
  return real;
}

}  // namespace descry::reference::wrapper

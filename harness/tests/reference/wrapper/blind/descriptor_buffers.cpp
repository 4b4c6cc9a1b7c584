// VK_EXT_descriptor_buffer.
#include <cstddef>
#include <cstdint>
#include <vector>

#include "hooks.hpp"
#include "records.hpp"

namespace descry::reference::wrapper::blind {
namespace {

VKAPI_ATTR void VKAPI_CALL getBindingOffset(VkDevice device, VkDescriptorSetLayout handle, uint32_t number,
                                            VkDeviceSize* pOffset) {
  const SetLayoutRef layout = findLayout(handle);
  const Binding* asked = layout ? layout->find(number) : nullptr;
  if (has(Fault::binding_offset_by_listed_position) && asked) {
    // Only like bindings are confused, so that what the application writes there still fits.
    const Binding& other = layout->bindings[asked->listedAt];
    if (other.type == asked->type && other.count == asked->count && other.flags == asked->flags) number = other.number;
  }
  next<getBindingOffset>(device, handle, number, pOffset);
}

VKAPI_ATTR void VKAPI_CALL getDescriptor(VkDevice device, const VkDescriptorGetInfoEXT* pInfo, size_t size,
                                         void* pDescriptor) {
  if (has(Fault::null_buffer_descriptor_not_written) && isPlainBuffer(pInfo->type)) {
    const VkDescriptorAddressInfoEXT* buffer =
        pInfo->type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER ? pInfo->data.pUniformBuffer : pInfo->data.pStorageBuffer;
    if (!buffer || buffer->address == 0) return;
  }
  next<getDescriptor>(device, pInfo, size, pDescriptor);
}

VKAPI_ATTR void VKAPI_CALL bindBuffers(VkCommandBuffer commands, uint32_t count,
                                       const VkDescriptorBufferBindingInfoEXT* pInfos) {
  // An old index might name a buffer that is no longer bound.
  records().recordings[commands].bufferOffsets.clear();
  next<bindBuffers>(commands, count, pInfos);
}

VKAPI_ATTR void VKAPI_CALL setOffsets(VkCommandBuffer commands, VkPipelineBindPoint point, VkPipelineLayout layout,
                                      uint32_t first, uint32_t count, const uint32_t* pIndices,
                                      const VkDeviceSize* pOffsets) {
  auto& known = records().recordings[commands].bufferOffsets;
  std::vector indices(pIndices, pIndices + count);
  for (uint32_t i = 0; i < count; ++i) {
    const Place place(point, first + i);
    const auto old = known.find(place);
    if (has(Fault::buffer_index_change_missed) && old != known.end() && old->second.second == pOffsets[i])
      indices[i] = old->second.first;
    known[place] = {indices[i], pOffsets[i]};
  }
  next<setOffsets>(commands, point, layout, first, count, indices.data(), pOffsets);
}

}  // namespace

void hookDescriptorBuffers(Lookup& lookup) {
  lookup.hook<getBindingOffset>("vkGetDescriptorSetLayoutBindingOffsetEXT");
  lookup.hook<getDescriptor>("vkGetDescriptorEXT");
  lookup.hook<bindBuffers>("vkCmdBindDescriptorBuffersEXT");
  lookup.hook<setOffsets>("vkCmdSetDescriptorBufferOffsetsEXT");
}

}  // namespace descry::reference::wrapper::blind

// Writes that point descriptors at the resources, and the data of templates that do the same.

//@ Pick RESOURCE NULL_DESCRIPTOR WHOLE_SIZE CONVERTING image_of word_of
/* A shader reads 0xd5000 + 16 * resource + sampler. The sampler CONVERTING is immutable, and takes a planar image. */
enum { RESOURCE, NULL_DESCRIPTOR, WHOLE_SIZE, CONVERTING = 4 };
typedef struct {
  uint8_t resource, sampler, filling;
} Pick;

VkDescriptorImageInfo image_of(VkDescriptorType type, Pick pick) {
  VkDescriptorImageInfo info = {VK_NULL_HANDLE, images[pick.resource].view, VK_IMAGE_LAYOUT_GENERAL};
  if (pick.sampler == CONVERTING)
    info.imageView = planar_images[pick.resource].view;
  else if (type <= VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER)
    info.sampler = samplers[pick.sampler];
  if (type == VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT) info.imageView = canvas.attachments[pick.resource].view;
  if (type == VK_DESCRIPTOR_TYPE_SAMPLER || pick.filling == NULL_DESCRIPTOR) info.imageView = VK_NULL_HANDLE;
  return info;
}

/* Of an inline block. */
static uint32_t word_of(Pick pick) { return 0x01010101u * (pick.resource + 1u); }

//@ write_of
/* Each descriptor's source is added to the array that its type takes. In an inline block, the numbers count words. */
VkWriteDescriptorSet write_of(
    VkDescriptorSet set, uint32_t binding, uint32_t element, VkDescriptorType type, uint32_t count, const Pick* picks) {
  VkWriteDescriptorSet write = {
      VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, NULL, set, binding, element, count, type, NULL, NULL, NULL};
  void* array = scratch(count * sizeof(VkDescriptorBufferInfo));
  switch (type) {
    case VK_DESCRIPTOR_TYPE_SAMPLER:
    case VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER:
    case VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE:
    case VK_DESCRIPTOR_TYPE_STORAGE_IMAGE:
    case VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT:
      for (uint32_t i = 0; i < count; ++i) ((VkDescriptorImageInfo*)array)[i] = image_of(type, picks[i]);
      write.pImageInfo = (const VkDescriptorImageInfo*)array;
      break;
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER:
      for (uint32_t i = 0; i < count; ++i)
        if (picks[i].filling != NULL_DESCRIPTOR) ((VkBufferView*)array)[i] = buffer_views[picks[i].resource];
      write.pTexelBufferView = (const VkBufferView*)array;
      break;
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER:
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC:
      for (uint32_t i = 0; i < count; ++i) {
        VkDescriptorBufferInfo* info = (VkDescriptorBufferInfo*)array + i;
        if (picks[i].filling != NULL_DESCRIPTOR)
          info->buffer = source.buffer, info->offset = (VkDeviceSize)picks[i].resource * STRIDE;
        info->range = picks[i].filling == RESOURCE ? 16 : VK_WHOLE_SIZE;
      }
      write.pBufferInfo = (const VkDescriptorBufferInfo*)array;
      break;
    case VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK: {
      for (uint32_t i = 0; i < count; ++i) ((uint32_t*)array)[i] = word_of(picks[i]);
      write.dstArrayElement *= 4, write.descriptorCount *= 4;
      const VkWriteDescriptorSetInlineUniformBlock block = {
          VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_INLINE_UNIFORM_BLOCK, NULL, write.descriptorCount, array};
      write.pNext = memcpy(scratch(sizeof block), &block, sizeof block);
      break;
    }
    case VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR: {
      VkAccelerationStructureKHR* handles = (VkAccelerationStructureKHR*)array;
      for (uint32_t i = 0; i < count; ++i)
        if (picks[i].filling != NULL_DESCRIPTOR) handles[i] = structures.handles[picks[i].resource];
      const VkWriteDescriptorSetAccelerationStructureKHR link = {
          VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_ACCELERATION_STRUCTURE_KHR, NULL, count, handles};
      write.pNext = memcpy(scratch(sizeof link), &link, sizeof link);
      break;
    }
    default: /* Only an invalid write has a type that the suite has no resource for. */
      break;
  }
  return write;
}

//@ data_of
/* The same for vkGetDescriptorEXT. A null descriptor has two spellings, and with `by_pointer` is a null pointer. */
VkDescriptorDataEXT data_of(VkDescriptorType type, Pick pick, int by_pointer) {
  const int null = pick.filling == NULL_DESCRIPTOR;
  const VkDeviceSize offset = (VkDeviceSize)pick.resource * STRIDE;
  const VkDeviceSize range = pick.filling == WHOLE_SIZE ? (VkDeviceSize)RESOURCES * STRIDE - offset : 16;
  const VkDescriptorAddressInfoEXT address = {VK_STRUCTURE_TYPE_DESCRIPTOR_ADDRESS_INFO_EXT, NULL,
      null ? 0 : source.address + offset, null ? VK_WHOLE_SIZE : range,
      type <= VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER ? VK_FORMAT_R32_UINT : VK_FORMAT_UNDEFINED};
  VkDescriptorDataEXT data = {.pSampledImage = NULL};
  if (type == VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR)
    return data.accelerationStructure = null ? 0 : structures.addresses[pick.resource], data;
  if (null && by_pointer && type != VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER) return data;
  if (type == VK_DESCRIPTOR_TYPE_SAMPLER)
    data.pSampler = &samplers[pick.sampler];
  else if (type >= VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER && type <= VK_DESCRIPTOR_TYPE_STORAGE_BUFFER)
    data.pUniformBuffer = (const VkDescriptorAddressInfoEXT*)memcpy(scratch(sizeof address), &address, sizeof address);
  else
    data.pSampledImage = write_of(VK_NULL_HANDLE, 0, 0, type, 1, &pick).pImageInfo;
  return data;
}

//@ pack
/* Puts what the writes hold where a template's entries expect it. */
static void pack(
    void* data, uint32_t count, const VkDescriptorUpdateTemplateEntry* entries, const VkWriteDescriptorSet* writes) {
  for (uint32_t i = 0; i < count; ++i) {
    const VkWriteDescriptorSet* write = &writes[i];
    const void* from = write->pTexelBufferView;
    size_t size = sizeof *write->pTexelBufferView;
    uint32_t items = entries[i].stride == 0 ? 1 : write->descriptorCount;
    if (write->pImageInfo) from = write->pImageInfo, size = sizeof *write->pImageInfo;
    if (write->pBufferInfo) from = write->pBufferInfo, size = sizeof *write->pBufferInfo;
    if (write->descriptorType == VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR)
      from = ((const VkWriteDescriptorSetAccelerationStructureKHR*)write->pNext)->pAccelerationStructures;
    if (write->descriptorType == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK)
      from = ((const VkWriteDescriptorSetInlineUniformBlock*)write->pNext)->pData, size = write->descriptorCount,
      items = 1;
    for (uint32_t j = 0; j < items; ++j)
      memcpy((char*)data + entries[i].offset + j * entries[i].stride, (const char*)from + j * size, size);
  }
}

//@ wipe
/* An application may reuse the data as soon as a push has returned. */
static void wipe(void* data, size_t size) { memset(data, 0, size); }

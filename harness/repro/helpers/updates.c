// Writes that point descriptors at the resources, and templates that do the same.

//@ Content RESOURCE NULL_DESCRIPTOR WHOLE_SIZE
/* A shader reads 0xd5000 + 16 * resource + sampler, or in an inline block 0x01010101 * (resource + 1).
 * Sampler 4 stands for a planar image, with its immutable sampler. */
enum { RESOURCE, NULL_DESCRIPTOR, WHOLE_SIZE };
typedef struct {
  uint8_t resource, sampler, filling;
} Content;

//@ image_of
static VkDescriptorImageInfo image_of(VkDescriptorType type, Content content) {
  VkDescriptorImageInfo info = {VK_NULL_HANDLE, image_views[content.resource], VK_IMAGE_LAYOUT_GENERAL};
  if (type <= VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER && content.sampler < 4) info.sampler = plain_sampler(content.sampler);
  if (content.sampler == 4) info.imageView = planar_views[content.resource];
  if (type == VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT) info.imageView = attachment_views[content.resource];
  if (type == VK_DESCRIPTOR_TYPE_SAMPLER || content.filling == NULL_DESCRIPTOR) info.imageView = VK_NULL_HANDLE;
  return info;
}

//@ write_of
/* In an inline block, `element` and `count` are in words. */
static VkWriteDescriptorSet write_of(VkDescriptorSet set, uint32_t binding, uint32_t element, VkDescriptorType type,
                                     uint32_t count, const Content* contents) {
  VkDescriptorImageInfo* image_infos = scratch(count * sizeof *image_infos);
  VkDescriptorBufferInfo* buffer_infos = scratch(count * sizeof *buffer_infos);
  VkBufferView* views = scratch(count * sizeof *views);
  uint32_t* data = scratch(count * sizeof *data);
  for (uint32_t i = 0; i < count; ++i) {
    const uint32_t resource = contents[i].resource;
    const int null = contents[i].filling == NULL_DESCRIPTOR;
    image_infos[i] = image_of(type, contents[i]);
    buffer_infos[i] = (VkDescriptorBufferInfo){null ? VK_NULL_HANDLE : source.buffer, null ? 0 : resource * STRIDE,
                                               contents[i].filling == RESOURCE ? 16 : VK_WHOLE_SIZE};
    views[i] = null ? VK_NULL_HANDLE : buffer_views[resource];
    data[i] = 0x01010101u * (resource + 1);
  }
  const uint32_t unit = type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK ? 4 : 1;
  VkWriteDescriptorSetInlineUniformBlock* block = scratch(sizeof *block);
  *block = (VkWriteDescriptorSetInlineUniformBlock){VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_INLINE_UNIFORM_BLOCK, NULL,
                                                    count * unit, data};
  return (VkWriteDescriptorSet){VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, unit == 4 ? block : NULL, set, binding,
                                element * unit, count * unit, type, image_infos, buffer_infos, views};
}

//@ scratch
/* Zeros that last as long as the program. */
static void* scratch(size_t size) {
  static void* chain;
  void** block = calloc(1, size + 16);
  NEED(block, "more memory");
  *block = chain;
  return (char*)(chain = block) + 16;
}

//@ Template template_of
typedef struct {
  VkDescriptorUpdateTemplate handle;
  char* data;
  size_t size;
} Template;

/* It makes the writes: to a set of `set_layout`, or else as pushes. Its data holds the last entry first. */
static Template template_of(uint32_t count, const VkWriteDescriptorSet* writes, size_t offset, size_t padding,
                            int repeats, PFN_vkCreateDescriptorUpdateTemplate create, VkDescriptorSetLayout set_layout,
                            VkPipelineBindPoint point, VkPipelineLayout pipeline_layout, uint32_t set) {
  size_t size = offset;
  for (uint32_t i = 0; i < count; ++i) size += writes[i].descriptorCount * (sizeof(VkDescriptorBufferInfo) + padding + 7);
  Template made = {VK_NULL_HANDLE, scratch(size), size};
  VkDescriptorUpdateTemplateEntry* entries = scratch(count * sizeof *entries);
  for (uint32_t i = count; i-- > 0;) {
    const VkWriteDescriptorSet* w = &writes[i];
    const VkWriteDescriptorSetInlineUniformBlock* block = w->pNext;
    const char* from = (const char*)w->pBufferInfo;
    size_t each = sizeof *w->pBufferInfo;
    if (w->descriptorType <= VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER)
      from = (const char*)w->pTexelBufferView, each = sizeof *w->pTexelBufferView;
    if (w->descriptorType <= VK_DESCRIPTOR_TYPE_STORAGE_IMAGE || w->descriptorType == VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT)
      from = (const char*)w->pImageInfo, each = sizeof *w->pImageInfo;
    if (block) from = block->pData, each = block->dataSize;
    entries[i] = (VkDescriptorUpdateTemplateEntry){w->dstBinding, w->dstArrayElement, w->descriptorCount,
                                                   w->descriptorType, offset, (each + padding + 7) / 8 * 8};
    for (uint32_t j = 0; j < (block ? 1 : w->descriptorCount); ++j, offset += entries[i].stride)
      memcpy(made.data + offset, from + j * each, each);
    if (repeats) entries[i].stride = 0;
  }
  const VkDescriptorUpdateTemplateCreateInfo info = {
      VK_STRUCTURE_TYPE_DESCRIPTOR_UPDATE_TEMPLATE_CREATE_INFO, NULL, 0, count, entries,
      set_layout ? VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_DESCRIPTOR_SET : VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_PUSH_DESCRIPTORS_KHR,
      set_layout, point, pipeline_layout, set};
  MUST(create(device, &info, NULL, &made.handle));
  return made;
}

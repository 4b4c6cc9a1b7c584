// The rule on where the bindings of a descriptor-buffer layout lie.

//@ descriptor_size
static VkDeviceSize descriptor_size(VkDescriptorType type) {
  VkPhysicalDeviceDescriptorBufferPropertiesEXT p = {
      .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_PROPERTIES_EXT};
  read_properties(&p);
  if (type == VK_DESCRIPTOR_TYPE_SAMPLER) return p.samplerDescriptorSize;
  if (type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER) return p.combinedImageSamplerDescriptorSize;
  if (type == VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE) return p.sampledImageDescriptorSize;
  if (type == VK_DESCRIPTOR_TYPE_STORAGE_IMAGE) return p.storageImageDescriptorSize;
  // #if robust
  if (type == VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER) return p.robustUniformTexelBufferDescriptorSize;
  if (type == VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER) return p.robustStorageTexelBufferDescriptorSize;
  if (type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER) return p.robustUniformBufferDescriptorSize;
  if (type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER) return p.robustStorageBufferDescriptorSize;
  // #else
  if (type == VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER) return p.uniformTexelBufferDescriptorSize;
  if (type == VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER) return p.storageTexelBufferDescriptorSize;
  if (type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER) return p.uniformBufferDescriptorSize;
  if (type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER) return p.storageBufferDescriptorSize;
  // #endif
  if (type == VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT) return p.inputAttachmentDescriptorSize;
  if (type == VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR) return p.accelerationStructureDescriptorSize;
  return type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK ? 1 : 0;
}

//@ binding_size
/* A mutable descriptor is as large as the largest type in its list. */
static VkDeviceSize binding_size(const VkDescriptorSetLayoutCreateInfo* info, uint32_t index) {
  const VkDescriptorSetLayoutBinding binding = info->pBindings[index];
  VkDeviceSize size = descriptor_size(binding.descriptorType);
  if (binding.descriptorType == VK_DESCRIPTOR_TYPE_MUTABLE_EXT) {
    const VkBaseInStructure* next = info->pNext;
    while (next->sType != VK_STRUCTURE_TYPE_MUTABLE_DESCRIPTOR_TYPE_CREATE_INFO_EXT) next = next->pNext;
    const VkMutableDescriptorTypeListEXT list =
        ((const VkMutableDescriptorTypeCreateInfoEXT*)next)->pMutableDescriptorTypeLists[index];
    for (uint32_t i = 0; i < list.descriptorTypeCount; ++i)
      if (descriptor_size(list.pDescriptorTypes[i]) > size) size = descriptor_size(list.pDescriptorTypes[i]);
  }
  return size * binding.descriptorCount;
}

//@ Extent extent_of extent_text
typedef struct {
  uint32_t binding;
  unsigned long long offset, size;
} Extent;

static Extent extent_of(const VkDescriptorSetLayoutCreateInfo* info, uint32_t index) {
  const PFN_vkVoidFunction get_offset = vkGetDeviceProcAddr(device, "vkGetDescriptorSetLayoutBindingOffsetEXT");
  const uint32_t binding = info->pBindings[index].binding;
  const VkDeviceSize size = binding_size(info, index);
  VkDeviceSize offset = UINT64_MAX / 2;
  if (size > 0) ((PFN_vkGetDescriptorSetLayoutBindingOffsetEXT)get_offset)(device, layouts[0], binding, &offset);
  return (Extent){binding, offset, size};
}

static const char* extent_text(Extent e) {
  return text("binding %u at bytes %llu to %llu", e.binding, e.offset, e.offset + e.size);
}

//@ check_offsets
static void check_offsets(void) {
  if (!create_layouts()) return;
  const VkDescriptorSetLayoutCreateInfo* info = layout0().info;
  const PFN_vkVoidFunction get_size = vkGetDeviceProcAddr(device, "vkGetDescriptorSetLayoutSizeEXT");
  VkDeviceSize size = 0;
  ((PFN_vkGetDescriptorSetLayoutSizeEXT)get_size)(device, layouts[0], &size);
  for (uint32_t i = 0; i < info->bindingCount; ++i) {
    const Extent a = extent_of(info, i);
    if (a.size == 0) continue;
    expect(a.offset <= size && a.size <= size - a.offset, text("within the layout's %llu bytes", 0ull + size),
           extent_text(a));
    for (uint32_t j = 0; j < info->bindingCount; ++j) {
      const Extent b = extent_of(info, j);
      if (j == i || b.size == 0 || b.offset < a.offset) continue;
      const char* both = text("%s, and %s", extent_text(a), extent_text(b));
      if (a.offset + a.size > b.offset) expect(false, "bindings that do not overlap", both);
      // #if variable
      if (a.binding == VARIABLE_BINDING) expect(false, "the variable binding to have the largest offset", both);
      // #endif
    }
  }
  destroy_layouts();
}

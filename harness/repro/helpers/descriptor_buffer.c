// The descriptor buffer, and the sets in it.

//@ heap size_of Extent BufferSet reserve_set part_of get_descriptor overran create_descriptor_buffer
/* `offset` is the driver's. In a split binding, `count` images come first and then as many samplers. */
typedef struct {
  uint32_t binding, count, allocated, planes;
  VkDescriptorType type;
  VkDeviceSize stride, offset;
} Extent;
typedef struct {
  VkDeviceSize offset;
  Extent* extents;
} BufferSet;
static struct {
  VkPhysicalDeviceDescriptorBufferPropertiesEXT limits;
  HostBuffer memory;
  VkBufferUsageFlags usage;
  VkDeviceSize capacity, used;
  uint32_t bindings, holds_pushes, turn;
  BufferSet helper;
  VkDeviceSize first, second;
} heap;
static int overran;

static VkDeviceSize size_of(VkDescriptorType type) {
  const VkPhysicalDeviceDescriptorBufferPropertiesEXT* p = &heap.limits;
  const size_t sizes[] = {p->samplerDescriptorSize, p->combinedImageSamplerDescriptorSize, p->sampledImageDescriptorSize,
                          p->storageImageDescriptorSize,
                          ROBUST ? p->robustUniformTexelBufferDescriptorSize : p->uniformTexelBufferDescriptorSize,
                          ROBUST ? p->robustStorageTexelBufferDescriptorSize : p->storageTexelBufferDescriptorSize,
                          ROBUST ? p->robustUniformBufferDescriptorSize : p->uniformBufferDescriptorSize,
                          ROBUST ? p->robustStorageBufferDescriptorSize : p->storageBufferDescriptorSize, 0, 0,
                          p->inputAttachmentDescriptorSize};
  if (type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK) return 4;
  if (type == VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR) return p->accelerationStructureDescriptorSize;
  return type <= VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT ? sizes[type] : 0;
}

static int is_split(const Extent* extent) {
  return extent->type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER && !heap.limits.combinedImageSamplerDescriptorSingleArray;
}

/* A set with a variable binding ends with its last descriptor. */
static BufferSet reserve_set(VkDescriptorSetLayout layout, int variable, uint32_t count, const Extent* extents) {
  const VkDeviceSize alignment = heap.limits.descriptorBufferOffsetAlignment;
  const BufferSet set = {(heap.used + alignment - 1) / alignment * alignment,
                         memcpy(scratch(count * sizeof *extents), extents, count * sizeof *extents)};
  VkDeviceSize size = 0;
  if (!variable) DEVICE_FUNCTION(vkGetDescriptorSetLayoutSizeEXT)(device, layout, &size);
  for (Extent* e = set.extents; e < set.extents + count; ++e) {
    DEVICE_FUNCTION(vkGetDescriptorSetLayoutBindingOffsetEXT)(device, layout, e->binding, &e->offset);
    if (is_split(e)) e->stride = size_of(VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE) + size_of(VK_DESCRIPTOR_TYPE_SAMPLER);
    size = larger(size, smaller(e->offset, heap.capacity) + e->stride * e->planes * (is_split(e) ? e->count : e->allocated));
  }
  NEED(size < heap.capacity && (heap.used = set.offset + size) < heap.capacity, "a larger descriptor buffer");
  return set;
}

/* Where a descriptor lies, or with `half` at 1 the sampler of a split one. */
static char* part_of(BufferSet set, uint32_t binding, uint32_t element, int half, size_t* size) {
  const Extent* e = set.extents;
  while (e->binding != binding) ++e;
  char* first = (char*)heap.memory.words + set.offset + e->offset;
  const size_t image = size_of(VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE);
  *size = !is_split(e) ? (half ? 0 : e->stride) : half ? e->stride - image : image;
  return first + (half && is_split(e) ? e->count * image : 0) + element * *size;
}

/* With no `data`, it is `word` of an inline block. */
static void get_descriptor(BufferSet set, uint32_t binding, uint32_t element, VkDescriptorType type,
                           const VkDescriptorDataEXT* data, uint32_t word) {
  const size_t size = size_of(type);
  char* room = memset(scratch(size + 512), 0x5a, size + 512);
  if (data)
    DEVICE_FUNCTION(vkGetDescriptorEXT)(
        device, &(VkDescriptorGetInfoEXT){VK_STRUCTURE_TYPE_DESCRIPTOR_GET_INFO_EXT, NULL, type, *data}, size, room + 256);
  else
    memcpy(room + 256, &word, 4);
  for (size_t i = 0; i < 256; ++i) overran |= room[i] != 0x5a || room[256 + size + i] != 0x5a;
  for (size_t half = 0, done = 0, part; half < 2; ++half, done += part) {
    char* place = part_of(set, binding, element, half, &part);
    memcpy(place, room + 256 + done, part = smaller(part, size - done));
  }
}

static void create_descriptor_buffer(int pushes) {
  heap.limits.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_PROPERTIES_EXT;
  read_properties(&heap.limits);
  heap.holds_pushes = pushes && !heap.limits.bufferlessPushDescriptors;
  heap.bindings = heap.holds_pushes ? 1 : smaller(2, smaller(heap.limits.maxSamplerDescriptorBufferBindings,
                                                             heap.limits.maxResourceDescriptorBufferBindings));
  heap.capacity = smaller(4 << 20, smaller(heap.limits.maxSamplerDescriptorBufferRange,
                                           heap.limits.maxResourceDescriptorBufferRange));
  heap.usage = VK_BUFFER_USAGE_RESOURCE_DESCRIPTOR_BUFFER_BIT_EXT | VK_BUFFER_USAGE_SAMPLER_DESCRIPTOR_BUFFER_BIT_EXT |
               (heap.holds_pushes ? VK_BUFFER_USAGE_PUSH_DESCRIPTORS_DESCRIPTOR_BUFFER_BIT_EXT : 0);
  heap.memory = host_buffer(heap.capacity, heap.usage);
  heap.used = 3 * 256;

  const VkDescriptorSetLayoutCreateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, NULL,
                                                VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT, 2, helper_bindings};
  const VkDescriptorType buffer = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, image = VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE;
  const VkDescriptorAddressInfoEXT result = {VK_STRUCTURE_TYPE_DESCRIPTOR_ADDRESS_INFO_EXT, NULL, results.address, 16, 0};
  const VkDescriptorImageInfo first = {VK_NULL_HANDLE, image_views[0], VK_IMAGE_LAYOUT_GENERAL};
  VkDescriptorSetLayout layout;
  MUST(vkCreateDescriptorSetLayout(device, &info, NULL, &layout));
  heap.helper = reserve_set(layout, 0, 2, (Extent[]){{0, 1, 1, 1, buffer, size_of(buffer), 0}, {1, 1, 1, 1, image, size_of(image), 0}});
  vkDestroyDescriptorSetLayout(device, layout, NULL);
  get_descriptor(heap.helper, 0, 0, buffer, &(VkDescriptorDataEXT){.pStorageBuffer = &result}, 0);
  get_descriptor(heap.helper, 1, 0, image, &(VkDescriptorDataEXT){.pSampledImage = &first}, 0);
  overran = 0;
}

//@ put_descriptors
static void put_descriptors(BufferSet set, uint32_t binding, uint32_t element, VkDescriptorType type, uint32_t count,
                            const Content* contents) {
  for (const Content* c = contents; c < contents + count; ++c, ++element) {
    const int null = c->filling == NULL_DESCRIPTOR;
    const VkDescriptorImageInfo image = image_of(type, *c);
    const VkDescriptorAddressInfoEXT address = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_ADDRESS_INFO_EXT, NULL, null ? 0 : source.address + c->resource * STRIDE,
        null ? VK_WHOLE_SIZE : c->filling == WHOLE_SIZE ? (VkDeviceSize)(RESOURCES - c->resource) * STRIDE : 16,
        type <= VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER ? VK_FORMAT_R32_UINT : VK_FORMAT_UNDEFINED};
    VkDescriptorDataEXT data = {.pSampledImage = &image};
    if (type == VK_DESCRIPTOR_TYPE_SAMPLER) data.pSampler = &image.sampler;
    if (type >= VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER && type <= VK_DESCRIPTOR_TYPE_STORAGE_BUFFER) data.pUniformBuffer = &address;
    /* A null descriptor has two spellings. */
    if (null && element % 2 == 0 && type != VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER) data.pSampledImage = NULL;
    get_descriptor(set, binding, element, type, type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK ? NULL : &data,
                   0x01010101u * (c->resource + 1));
  }
}

//@ copy_descriptors
static void copy_descriptors(BufferSet from, uint32_t from_binding, uint32_t from_element, BufferSet to,
                             uint32_t to_binding, uint32_t to_element, uint32_t count) {
  for (uint32_t i = 0; i < 2 * count; ++i) {
    size_t size, room;
    const char* part = part_of(from, from_binding, from_element + i / 2, i % 2, &size);
    char* place = part_of(to, to_binding, to_element + i / 2, i % 2, &room);
    memmove(place, part, smaller(size, room));
  }
}

//@ start_of
/* The one buffer is bound twice where the device allows that. Each turn has other addresses and indices.
 * Where two sets are named, they get the same offset, each from its own index. */
static VkDeviceSize start_of(uint32_t index) {
  if (heap.second) return index * (heap.second - heap.first);
  return heap.holds_pushes ? 0 : (index + heap.turn) % 3 * 256;
}

//@ index_for offset_of
static uint32_t index_for(BufferSet set, uint32_t number) {
  return (heap.second ? set.offset == heap.second : number + heap.turn) % heap.bindings;
}
static VkDeviceSize offset_of(BufferSet set, uint32_t number) { return set.offset - start_of(index_for(set, number)); }

//@ bind_buffers
static void bind_buffers(uint32_t turn, VkDeviceSize first, VkDeviceSize second) {
  VkDescriptorBufferBindingPushDescriptorBufferHandleEXT pushes = {
      VK_STRUCTURE_TYPE_DESCRIPTOR_BUFFER_BINDING_PUSH_DESCRIPTOR_BUFFER_HANDLE_EXT, NULL, heap.memory.buffer};
  VkDescriptorBufferBindingInfoEXT infos[2];
  heap.turn = turn, heap.first = first, heap.second = second;
  for (uint32_t i = 0; i < 2; ++i)
    infos[i] = (VkDescriptorBufferBindingInfoEXT){VK_STRUCTURE_TYPE_DESCRIPTOR_BUFFER_BINDING_INFO_EXT,
                                                  heap.holds_pushes ? &pushes : NULL, heap.memory.address + start_of(i), heap.usage};
  DEVICE_FUNCTION(vkCmdBindDescriptorBuffersEXT)(recording, heap.bindings, infos);
}

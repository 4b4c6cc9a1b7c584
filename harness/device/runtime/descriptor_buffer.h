// A device's one descriptor buffer, and the sets in it.

//@ Extent BufferSet TURNS STEP heap
/* `offset` is the driver's. In a split binding, `count` images come first and then as many samplers. */
typedef struct {
  uint32_t binding, count, allocated, planes;
  VkDescriptorType type;
  VkDeviceSize stride, offset;
} Extent;
typedef struct {
  VkDeviceSize offset;
  Extent* extents; /* Null when the buffer had no room. */
} BufferSet;
/* Bindings start before the first set, at multiples of the largest alignment that a device may ask for. */
enum { TURNS = 3, STEP = 256 };
struct {
  VkPhysicalDeviceDescriptorBufferPropertiesEXT limits;
  Storage storage;
  VkBufferUsageFlags usage;
  VkDeviceSize capacity, used, reader_end;
  uint32_t bindings, holds_pushes;
  BufferSet reader;
  Extent reader_extents[2];
  char kept[4096]; /* A copy of the buffer's start, which holds the reader's set. */
  uint32_t turn;
  VkDeviceSize first, second;
} heap;

//@ reserve_set part_of get_descriptor
int is_split(const Extent* extent) {
  return extent->type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER &&
         !heap.limits.combinedImageSamplerDescriptorSingleArray;
}

/* A set with a variable binding ends with its last descriptor. Whether the size is right is for a rule to say. */
BufferSet reserve_set(VkDescriptorSetLayout layout, int variable, uint32_t count, const Extent* extents) {
  const VkDeviceSize alignment = smaller(larger(heap.limits.descriptorBufferOffsetAlignment, 1), STEP);
  BufferSet set = {(heap.used + alignment - 1) / alignment * alignment, (Extent*)scratch(count * sizeof *extents)};
  VkDeviceSize size = 0;
  if (!variable) vkGetDescriptorSetLayoutSizeEXT(device, layout, &size);
  for (uint32_t i = 0; i < count; ++i) {
    Extent* e = &set.extents[i];
    *e = extents[i], e->offset = UINT64_MAX / 2;
    vkGetDescriptorSetLayoutBindingOffsetEXT(device, layout, e->binding, &e->offset);
    if (is_split(e)) e->stride = heap.limits.sampledImageDescriptorSize + heap.limits.samplerDescriptorSize;
    size = larger(
        size, smaller(e->offset, heap.capacity) + e->stride * e->planes * (is_split(e) ? e->count : e->allocated));
  }
  if (size >= heap.capacity || set.offset >= heap.capacity - size) return set.extents = NULL, set;
  memset((char*)heap.storage.words + heap.used, 0, (size_t)(set.offset + size - heap.used));
  heap.used = set.offset + size;
  return set;
}

/* Where a descriptor lies, or with `half` at 1 the sampler of a split one. */
char* part_of(BufferSet set, uint32_t binding, uint32_t element, uint32_t half, size_t* size) {
  const Extent* e = set.extents;
  while (e->binding != binding) ++e;
  const size_t first_half = is_split(e) ? heap.limits.sampledImageDescriptorSize : (size_t)e->stride;
  *size = half ? (size_t)e->stride - first_half : first_half;
  return (char*)heap.storage.words + set.offset + e->offset + (half && *size ? e->count * first_half : 0) +
         element * *size;
}

/* Gives whether the driver wrote outside the `size` bytes. With no `data`, they are `word` of an inline block. */
int get_descriptor(BufferSet set, uint32_t binding, uint32_t element, VkDescriptorType type, size_t size,
    const VkDescriptorDataEXT* data, uint32_t word) {
  enum { MARGIN = 256, MARK = 0x5a };
  char* descriptor = (char*)memset(scratch(MARGIN + size + MARGIN), MARK, MARGIN + size + MARGIN) + MARGIN;
  if (data) {
    const VkDescriptorGetInfoEXT info = {VK_STRUCTURE_TYPE_DESCRIPTOR_GET_INFO_EXT, NULL, type, *data};
    vkGetDescriptorEXT(device, &info, size, descriptor);
  } else {
    memcpy(descriptor, &word, sizeof word);
  }
  size_t done = 0, part = 0;
  for (uint32_t half = 0; half < 2; ++half, done += part) {
    char* place = part_of(set, binding, element, half, &part);
    memcpy(place, descriptor + done, part = (size_t)smaller(part, size - done));
  }
  int overran = 0;
  for (size_t i = 0; i < MARGIN; ++i) overran |= *(descriptor - 1 - i) != MARK || descriptor[size + i] != MARK;
  return overran;
}

//@ create_heap destroy_heap
/* `layout` is the reader's. */
void create_heap(const VkDescriptorSetLayoutCreateInfo* layout, int pushes, int robust) {
  const VkPhysicalDeviceDescriptorBufferPropertiesEXT* limits = &heap.limits;
  heap.limits.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_PROPERTIES_EXT;
  read_properties(&heap.limits);
  heap.holds_pushes = pushes && !limits->bufferlessPushDescriptors;
  heap.bindings = !heap.holds_pushes && limits->maxSamplerDescriptorBufferBindings > 1 &&
                          limits->maxResourceDescriptorBufferBindings > 1
                      ? 2
                      : 1;
  heap.capacity =
      smaller(4 << 20, smaller(limits->maxSamplerDescriptorBufferRange, limits->maxResourceDescriptorBufferRange));
  heap.usage = VK_BUFFER_USAGE_RESOURCE_DESCRIPTOR_BUFFER_BIT_EXT | VK_BUFFER_USAGE_SAMPLER_DESCRIPTOR_BUFFER_BIT_EXT;
  if (heap.holds_pushes) heap.usage |= VK_BUFFER_USAGE_PUSH_DESCRIPTORS_DESCRIPTOR_BUFFER_BIT_EXT;
  create_buffer(&heap.storage, heap.capacity, heap.usage);
  heap.used = (VkDeviceSize)TURNS * STEP;

  const size_t sizes[] = {robust ? limits->robustStorageBufferDescriptorSize : limits->storageBufferDescriptorSize,
      limits->sampledImageDescriptorSize};
  const Extent extents[] = {{0, 1, 1, 1, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, sizes[0], 0},
      {1, 1, 1, 1, VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, sizes[1], 0}};
  VkDescriptorSetLayout handle = VK_NULL_HANDLE;
  MUST_GIVE(handle, vkCreateDescriptorSetLayout(device, layout, NULL, &handle));
  heap.reader = reserve_set(handle, 0, 2, extents);
  vkDestroyDescriptorSetLayout(device, handle, NULL);
  if (!heap.reader.extents) fail("vkGetDescriptorSetLayoutSizeEXT", VK_SUCCESS, "two descriptors that fit no buffer");
  heap.reader.extents = (Extent*)memcpy(heap.reader_extents, heap.reader.extents, sizeof extents);
  const VkDescriptorAddressInfoEXT buffer = {VK_STRUCTURE_TYPE_DESCRIPTOR_ADDRESS_INFO_EXT, NULL, results.address,
      MOST_READS * sizeof(uint32_t), VK_FORMAT_UNDEFINED};
  const VkDescriptorImageInfo image = {VK_NULL_HANDLE, images[0].view, VK_IMAGE_LAYOUT_GENERAL};
  const VkDescriptorDataEXT data[] = {{.pStorageBuffer = &buffer}, {.pSampledImage = &image}};
  for (uint32_t i = 0; i < 2; ++i) get_descriptor(heap.reader, i, 0, extents[i].type, sizes[i], &data[i], 0);
  memcpy(heap.kept, heap.storage.words, (size_t)smaller(heap.reader_end = heap.used, sizeof heap.kept));
}

void destroy_heap(void) { destroy_storage(&heap.storage); }

//@ release_sets
/* Only the reader's stays. This also undoes what a faulty driver has written over that. */
void release_sets(void) {
  memcpy(heap.storage.words, heap.kept, (size_t)smaller(heap.used = heap.reader_end, sizeof heap.kept));
}

//@ put_descriptors
/* Gives whether the driver wrote outside the `size` bytes of any. */
int put_descriptors(BufferSet set, uint32_t binding, uint32_t element, VkDescriptorType type, size_t size,
    uint32_t count, const Pick* picks) {
  int overran = 0;
  for (const Pick* pick = picks; pick < picks + count; ++pick, ++element) {
    const VkDescriptorDataEXT data = data_of(type, *pick, element % 2 == 0);
    overran |= get_descriptor(set, binding, element, type, size,
        type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK ? NULL : &data, word_of(*pick));
  }
  return overran;
}

//@ copy_descriptors
void copy_descriptors(BufferSet from, uint32_t from_binding, uint32_t from_element, BufferSet to, uint32_t to_binding,
    uint32_t to_element, uint32_t count) {
  for (uint32_t i = 0; i < 2 * count; ++i) {
    size_t size = 0, room = 0;
    const char* part = part_of(from, from_binding, from_element + i / 2, i % 2, &size);
    char* place = part_of(to, to_binding, to_element + i / 2, i % 2, &room);
    memmove(place, part, (size_t)smaller(size, room));
  }
}

//@ start_of
/* The one buffer is bound twice where the device allows that. Each turn has other addresses and indices.
 * Where two sets are named, they get the same offset, each from its own index. */
VkDeviceSize start_of(uint32_t index) {
  if (heap.second) return index * (heap.second - heap.first);
  return heap.holds_pushes ? 0 : (index + heap.turn) % TURNS * STEP;
}

//@ index_for offset_of
uint32_t index_for(BufferSet set, uint32_t number) {
  return (heap.second ? set.offset == heap.second : number + heap.turn) % heap.bindings;
}

VkDeviceSize offset_of(BufferSet set, uint32_t number) { return set.offset - start_of(index_for(set, number)); }

//@ bind_buffers
void bind_buffers(uint32_t turn, VkDeviceSize first, VkDeviceSize second) {
  VkDescriptorBufferBindingPushDescriptorBufferHandleEXT pushes = {
      VK_STRUCTURE_TYPE_DESCRIPTOR_BUFFER_BINDING_PUSH_DESCRIPTOR_BUFFER_HANDLE_EXT, NULL, heap.storage.buffer};
  heap.turn = turn, heap.first = first, heap.second = second;
  VkDescriptorBufferBindingInfoEXT infos[2];
  for (uint32_t i = 0; i < 2; ++i) {
    const VkDescriptorBufferBindingInfoEXT info = {VK_STRUCTURE_TYPE_DESCRIPTOR_BUFFER_BINDING_INFO_EXT,
        heap.holds_pushes ? &pushes : NULL, heap.storage.address + start_of(i), heap.usage};
    infos[i] = info;
  }
  vkCmdBindDescriptorBuffersEXT(recording, heap.bindings, infos);
}

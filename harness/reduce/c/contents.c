// Descriptors that point at recognisable resources, beside a model of what each should hold.

//@ RESOURCES STRIDE buffer words buffer_views images image_views memories
/* Each resource is four words, or 2x2 texels. The shader's result comes after the last one in the buffer. */
enum { RESOURCES = 61, STRIDE = 256 };
static VkBuffer buffer;
static uint32_t* words;
static VkBufferView buffer_views[RESOURCES];
static VkImage images[RESOURCES];
static VkImageView image_views[RESOURCES];
static VkDeviceMemory memories[RESOURCES + 1];

//@ value_at
static uint32_t value_at(uint32_t resource, uint32_t texel) { return 0xd5000 | resource << 4 | texel; }

//@ must_succeed
static void must_succeed(VkResult result, const char* call) {
  if (result != VK_SUCCESS) expect_success(result, call);
}

//@ MUST
#define MUST(call) must_succeed(call, #call)

//@ allocate_memory
static VkDeviceMemory allocate_memory(VkMemoryRequirements needs, VkMemoryPropertyFlags flags) {
  VkPhysicalDeviceMemoryProperties offered;
  VkDeviceMemory memory;
  uint32_t type = 0;
  vkGetPhysicalDeviceMemoryProperties(physical, &offered);
  while (!(needs.memoryTypeBits >> type & 1) || (offered.memoryTypes[type].propertyFlags & flags) != flags)
    need(++type < offered.memoryTypeCount, "a suitable memory type");
  const VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL, needs.size, type};
  MUST(vkAllocateMemory(device, &info, NULL, &memory));
  return memory;
}

//@ create_resources
static void create_resources(void) {
  const VkBufferCreateInfo info = {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                                   .size = (RESOURCES + 1) * STRIDE,
                                   .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT |
                                            VK_BUFFER_USAGE_STORAGE_BUFFER_BIT |
                                            VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT |
                                            VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT};
  VkMemoryRequirements needs;
  void* mapped;
  MUST(vkCreateBuffer(device, &info, NULL, &buffer));
  vkGetBufferMemoryRequirements(device, buffer, &needs);
  memories[RESOURCES] =
      allocate_memory(needs, VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT);
  MUST(vkBindBufferMemory(device, buffer, memories[RESOURCES], 0));
  MUST(vkMapMemory(device, memories[RESOURCES], 0, VK_WHOLE_SIZE, 0, &mapped));
  words = memset(mapped, 0, info.size);
  for (uint32_t i = 0; i < RESOURCES; ++i) {
    for (uint32_t texel = 0; texel < 4; ++texel) words[i * STRIDE / 4 + texel] = value_at(i, texel);
    const VkBufferViewCreateInfo texels = {
        VK_STRUCTURE_TYPE_BUFFER_VIEW_CREATE_INFO, NULL, 0, buffer, VK_FORMAT_R32_UINT, i * STRIDE, 16};
    MUST(vkCreateBufferView(device, &texels, NULL, &buffer_views[i]));
    const VkImageCreateInfo image = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .imageType = VK_IMAGE_TYPE_2D,
        .format = VK_FORMAT_R32_UINT,
        .extent = {2, 2, 1},
        .mipLevels = 1,
        .arrayLayers = 1,
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .usage = VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT};
    MUST(vkCreateImage(device, &image, NULL, &images[i]));
    vkGetImageMemoryRequirements(device, images[i], &needs);
    memories[i] = allocate_memory(needs, 0);
    MUST(vkBindImageMemory(device, images[i], memories[i], 0));
    const VkImageViewCreateInfo view = {.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                                        .image = images[i],
                                        .viewType = VK_IMAGE_VIEW_TYPE_2D,
                                        .format = VK_FORMAT_R32_UINT,
                                        .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}};
    MUST(vkCreateImageView(device, &view, NULL, &image_views[i]));
  }
}

//@ destroy_resources
static void destroy_resources(void) {
  for (uint32_t i = 0; i < RESOURCES; ++i) {
    vkDestroyBufferView(device, buffer_views[i], NULL);
    vkDestroyImageView(device, image_views[i], NULL);
    vkDestroyImage(device, images[i], NULL);
  }
  vkDestroyBuffer(device, buffer, NULL);
  for (uint32_t i = 0; i <= RESOURCES; ++i) vkFreeMemory(device, memories[i], NULL);
}

//@ samplers
static VkSampler samplers[4];

//@ create_samplers
/* Outside a 2x2 image, sampler i lands on texel i. */
static void create_samplers(void) {
  for (int i = 0; i < 4; ++i) {
    const VkSamplerCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
        .addressModeU = i & 1 ? VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE : VK_SAMPLER_ADDRESS_MODE_REPEAT,
        .addressModeV = i & 2 ? VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE : VK_SAMPLER_ADDRESS_MODE_REPEAT};
    MUST(vkCreateSampler(device, &info, NULL, &samplers[i]));
  }
}

//@ immutable_sampler
static uint32_t immutable_sampler(uint32_t binding, uint32_t element) {
  return (binding + 1 + (binding % 2 == 0 ? 0 : element % 3)) % 4;
}

//@ immutable_samplers
static const VkSampler* immutable_samplers(uint32_t binding, uint32_t count) {
  VkSampler* array = calloc(count, sizeof *array);
  need(array != NULL, "more memory");
  for (uint32_t i = 0; i < count; ++i) array[i] = samplers[immutable_sampler(binding, i)];
  const VkSampler* kept = keep(array, count * sizeof *array);
  free(array);
  return kept;
}

//@ Shape
typedef struct {
  uint32_t binding;
  uint32_t unit; /* An inline block counts bytes, and this program words. */
  bool immutable;
  uint32_t size[SET_COUNT];
} Shape;

//@ Spot Content content_at
typedef struct {
  uint32_t set, shape, element;
} Spot;
typedef struct {
  uint32_t resource, sampler;
} Content;

static Content* content_at(Spot spot) {
  static Content* model[SET_COUNT][sizeof shapes / sizeof shapes[0]];
  Content** array = &model[spot.set][spot.shape];
  if (!*array) *array = calloc(shapes[spot.shape].size[spot.set], sizeof **array);
  need(*array != NULL, "more memory");
  return *array + spot.element;
}

//@ next_spot
/* An update that runs past a binding goes on in the next one that is not empty. */
static Spot next_spot(Spot spot) {
  const uint32_t end = sizeof shapes / sizeof shapes[0];
  for (++spot.element; spot.shape < end && spot.element >= shapes[spot.shape].size[spot.set]; spot.element = 0)
    ++spot.shape;
  return spot;
}

//@ store
static void store(Spot spot, Content content) {
  if (shapes[spot.shape].immutable) content.sampler = immutable_sampler(shapes[spot.shape].binding, spot.element);
  *content_at(spot) = content;
}

//@ write_descriptors
/* Each gets a resource and a sampler that it does not hold yet. */
static void write_descriptors(Spot first, uint32_t count, VkDescriptorType type) {
  static uint32_t serial;
  VkDescriptorImageInfo* image_infos = calloc(count, sizeof *image_infos);
  VkDescriptorBufferInfo* buffer_infos = calloc(count, sizeof *buffer_infos);
  VkBufferView* views = calloc(count, sizeof *views);
  uint32_t* data = calloc(count, sizeof *data);
  need(image_infos && buffer_infos && views && data, "more memory");
  Spot spot = first;
  for (uint32_t i = 0; i < count; ++i, spot = next_spot(spot)) {
    const Shape shape = shapes[spot.shape];
    Content c;
    do {
      ++serial;
      c = (Content){serial % RESOURCES, serial % 7 % 4};
    } while (c.resource == content_at(spot)->resource || c.sampler == content_at(spot)->sampler ||
             (shape.immutable && c.sampler == immutable_sampler(shape.binding, spot.element)));
    store(spot, c);
    if (type <= VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER) image_infos[i].sampler = samplers[c.sampler];
    if (type != VK_DESCRIPTOR_TYPE_SAMPLER) image_infos[i].imageView = image_views[c.resource];
    image_infos[i].imageLayout = VK_IMAGE_LAYOUT_GENERAL;
    buffer_infos[i] = (VkDescriptorBufferInfo){buffer, c.resource * STRIDE, 16};
    views[i] = buffer_views[c.resource];
    data[i] = value_at(c.resource, 0);
  }
  const Shape shape = shapes[first.shape];
  const VkWriteDescriptorSetInlineUniformBlock block = {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_INLINE_UNIFORM_BLOCK,
                                                        NULL, count * 4, data};
  const VkWriteDescriptorSet update = {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                       shape.unit == 4 ? &block : NULL,
                                       sets[first.set],
                                       shape.binding,
                                       first.element * shape.unit,
                                       count * shape.unit,
                                       type,
                                       image_infos,
                                       buffer_infos,
                                       views};
  vkUpdateDescriptorSets(device, 1, &update, 0, NULL);
  free(image_infos);
  free(buffer_infos);
  free(views);
  free(data);
}

//@ copy_descriptors
static void copy_descriptors(Spot from, Spot to, uint32_t count) {
  const uint32_t unit = shapes[to.shape].unit;
  const VkCopyDescriptorSet update = {VK_STRUCTURE_TYPE_COPY_DESCRIPTOR_SET,
                                      NULL,
                                      sets[from.set],
                                      shapes[from.shape].binding,
                                      from.element * unit,
                                      sets[to.set],
                                      shapes[to.shape].binding,
                                      to.element * unit,
                                      count * unit};
  vkUpdateDescriptorSets(device, 0, NULL, 1, &update);
  for (; count > 0; --count, from = next_spot(from), to = next_spot(to)) store(to, *content_at(from));
}

//@ expect_content
static void expect_content(Spot spot, VkDescriptorType type, Shader reader) {
  store(spot, *content_at(spot));
  const Content c = *content_at(spot);
  const uint32_t expected = value_at(type == VK_DESCRIPTOR_TYPE_SAMPLER ? 0 : c.resource,
                                     type <= VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER ? c.sampler : 0);
  const uint32_t seen = run_shader(reader, sets[spot.set], spot.element);
  expect(seen == expected,
         text("%#x in set %u, binding %u, element %u", expected, spot.set, shapes[spot.shape].binding, spot.element),
         text("%#x", seen));
}

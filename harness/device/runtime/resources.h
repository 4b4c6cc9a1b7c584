// Buffers, views and images that each hold a recognisable value, and the set that a shader needs to hand it on.

//@ RESOURCES STRIDE MOST_READS NOTHING_READ value_at source results images buffer_views fill_image
/* Each resource is four words of the source buffer, or 2x2 texels. */
enum { RESOURCES = 61, STRIDE = 256, MOST_READS = 4096 };
#define NOTHING_READ 0xdeadbeefu
Storage source, results, images[RESOURCES];
VkBufferView buffer_views[RESOURCES];

static uint32_t value_at(uint32_t resource, uint32_t texel) { return 0xd5000 | resource << 4 | texel; }

void fill_image(VkCommandBuffer set_up, VkImage image, VkImageAspectFlags aspect, uint32_t offset, uint32_t side) {
  const VkBufferImageCopy region = {offset, 0, 0, {aspect, 0, 0, 1}, {0, 0, 0}, {side, side, 1}};
  vkCmdCopyBufferToImage(set_up, source.buffer, image, VK_IMAGE_LAYOUT_GENERAL, 1, &region);
}

//@ create_resources destroy_resources
void create_resources(int with_addresses) {
  addressable = with_addresses;
  create_buffer(&source, (VkDeviceSize)RESOURCES * STRIDE,
      VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT |
          VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT);
  create_buffer(&results, MOST_READS * sizeof(uint32_t), VK_BUFFER_USAGE_STORAGE_BUFFER_BIT);
  VkCommandBuffer set_up = begin_set_up();
  for (uint32_t i = 0; i < RESOURCES; ++i) {
    const uint32_t offset = i * STRIDE;
    for (uint32_t texel = 0; texel < 4; ++texel) source.words[offset / 4 + texel] = value_at(i, texel);
    const VkBufferViewCreateInfo texels = {
        VK_STRUCTURE_TYPE_BUFFER_VIEW_CREATE_INFO, NULL, 0, source.buffer, VK_FORMAT_R32_UINT, offset, 16};
    MUST_GIVE(buffer_views[i], vkCreateBufferView(device, &texels, NULL, &buffer_views[i]));
    create_image(
        &images[i], set_up, VK_FORMAT_R32_UINT, 2, VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT, NULL);
    fill_image(set_up, images[i].image, VK_IMAGE_ASPECT_COLOR_BIT, offset, 2);
  }
  finish_set_up(set_up);
}

void destroy_resources(void) {
  for (uint32_t i = 0; i < RESOURCES; ++i) DESTROY(vkDestroyBufferView, buffer_views[i]), destroy_storage(&images[i]);
  destroy_storage(&results);
  destroy_storage(&source);
}

//@ PLANAR_IMAGES planar_images
enum { PLANAR_IMAGES = 7 };
Storage planar_images[PLANAR_IMAGES];

//@ create_planar_images destroy_planar_images
/* Each byte of a plane is 16 * (resource + 1) + plane. Its source lies in the room between two resources. */
void create_planar_images(void) {
  const VkSamplerYcbcrConversionInfo link = {VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_INFO, NULL, ycbcr.conversion};
  VkCommandBuffer set_up = begin_set_up();
  for (uint32_t i = 0; i < PLANAR_IMAGES; ++i) {
    create_image(&planar_images[i], set_up, PLANAR_FORMAT, 4, VK_IMAGE_USAGE_SAMPLED_BIT, &link);
    for (uint32_t plane = 0; plane < 3; ++plane) {
      const uint32_t offset = i * STRIDE + (plane + 1) * 16;
      memset((char*)source.words + offset, (int)((i + 1) << 4 | plane), 16);
      fill_image(set_up, planar_images[i].image, VK_IMAGE_ASPECT_PLANE_0_BIT << plane, offset, plane == 0 ? 4 : 2);
    }
  }
  finish_set_up(set_up);
}

void destroy_planar_images(void) {
  for (uint32_t i = 0; i < PLANAR_IMAGES; ++i) destroy_storage(&planar_images[i]);
}

//@ reader create_reader destroy_reader
/* The last set of a pipeline layout: the results, and an image for a sampler to sample. */
struct {
  VkDescriptorPool pool;
  VkDescriptorSetLayout layout;
  VkDescriptorSet set;
} reader;

void create_reader(const VkDescriptorSetLayoutCreateInfo* layout) {
  /* With room to spare: whether an exact pool serves is for the rules to say. */
  const VkDescriptorPoolSize sizes[] = {{VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 2}, {VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, 2}};
  const VkDescriptorPoolCreateInfo pool = {VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, NULL, 0, 2, 2, sizes};
  MUST_GIVE(reader.layout, vkCreateDescriptorSetLayout(device, layout, NULL, &reader.layout));
  MUST_GIVE(reader.pool, vkCreateDescriptorPool(device, &pool, NULL, &reader.pool));
  const VkDescriptorSetAllocateInfo set = {
      VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, NULL, reader.pool, 1, &reader.layout};
  MUST_GIVE(reader.set, vkAllocateDescriptorSets(device, &set, &reader.set));
  const VkDescriptorBufferInfo buffer = {results.buffer, 0, MOST_READS * sizeof(uint32_t)};
  const VkDescriptorImageInfo image = {VK_NULL_HANDLE, images[0].view, VK_IMAGE_LAYOUT_GENERAL};
  const VkWriteDescriptorSet writes[] = {
      {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, NULL, reader.set, 0, 0, 1, sizes[0].type, NULL, &buffer, NULL},
      {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, NULL, reader.set, 1, 0, 1, sizes[1].type, &image, NULL, NULL}};
  for (uint32_t i = 0; i < 2; ++i) vkUpdateDescriptorSets(device, 1, &writes[i], 0, NULL);
}

void destroy_reader(void) {
  DESTROY(vkDestroyDescriptorPool, reader.pool);
  DESTROY(vkDestroyDescriptorSetLayout, reader.layout);
}

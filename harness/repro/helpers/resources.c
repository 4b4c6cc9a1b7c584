// Buffers, views and images that each hold a recognisable value.

//@ RESOURCES STRIDE HostBuffer Image owned source results buffer_views image_views owned_count
/* Each resource is four words of the source buffer, or 2x2 texels. */
enum { RESOURCES = 61, STRIDE = 256 };
typedef struct {
  VkBuffer buffer;
  uint32_t* words;
  VkDeviceAddress address;
} HostBuffer;
typedef struct {
  VkImage image;
  VkImageView view;
} Image;
static HostBuffer source, results;
static VkBufferView buffer_views[RESOURCES];
static VkImageView image_views[RESOURCES];
static struct { VkDeviceMemory memory; VkBuffer buffer; Image image; } owned[RESOURCES + 16];
static uint32_t owned_count;

//@ planar_views
static VkImageView planar_views[7];

//@ attachment_views
static VkImageView attachment_views[5];

//@ MUST
#define MUST(call) must_succeed(call, #call)
static void must_succeed(VkResult result, const char* call) {
  EXCUSE(result);
  if (result == VK_SUCCESS) return;
  printf("expected: VK_SUCCESS from %s\nseen:     %d%s\n", call, result,
         result == VK_ERROR_DEVICE_LOST ? ", VK_ERROR_DEVICE_LOST" : "");
  exit(verdict(0));
}

//@ allocate_memory
static VkDeviceMemory allocate_memory(VkMemoryRequirements needs, VkMemoryPropertyFlags flags, const void* chain) {
  VkPhysicalDeviceMemoryProperties offered;
  uint32_t type = 0;
  vkGetPhysicalDeviceMemoryProperties(physical, &offered);
  while (!(needs.memoryTypeBits >> type & 1) || (offered.memoryTypes[type].propertyFlags & flags) != flags)
    NEED(++type < offered.memoryTypeCount, "a suitable memory type");
  const VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, chain, needs.size, type};
  MUST(vkAllocateMemory(device, &info, NULL, &owned[owned_count].memory));
  return owned[owned_count].memory;
}

//@ host_buffer
static HostBuffer host_buffer(VkDeviceSize size, VkBufferUsageFlags usage) {
  const VkBufferCreateInfo info = {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = size,
                                   .usage = usage | (ADDRESSABLE ? VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT : 0)};
  const VkMemoryAllocateFlagsInfo flags = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO, NULL,
                                           VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT, 0};
  VkBufferDeviceAddressInfo made = {.sType = VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO};
  VkMemoryRequirements needs;
  void* mapped;
  MUST(vkCreateBuffer(device, &info, NULL, &made.buffer));
  vkGetBufferMemoryRequirements(device, made.buffer, &needs);
  const VkDeviceMemory memory = allocate_memory(
      needs, VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT, ADDRESSABLE ? &flags : NULL);
  MUST(vkBindBufferMemory(device, owned[owned_count++].buffer = made.buffer, memory, 0));
  MUST(vkMapMemory(device, memory, 0, VK_WHOLE_SIZE, 0, &mapped));
  return (HostBuffer){made.buffer, memset(mapped, 0, size), ADDRESSABLE ? vkGetBufferDeviceAddress(device, &made) : 0};
}

//@ create_image
/* It also records the change to the general layout. `chain` is for the view. */
static Image create_image(VkFormat format, uint32_t side, VkImageUsageFlags usage, const void* chain) {
  const VkImageSubresourceRange whole = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1};
  const VkImageCreateInfo info = {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO, .imageType = VK_IMAGE_TYPE_2D,
                                  .format = format, .extent = {side, side, 1}, .mipLevels = 1, .arrayLayers = 1,
                                  .samples = VK_SAMPLE_COUNT_1_BIT, .usage = VK_IMAGE_USAGE_TRANSFER_DST_BIT | usage};
  Image made;
  VkMemoryRequirements needs;
  MUST(vkCreateImage(device, &info, NULL, &made.image));
  vkGetImageMemoryRequirements(device, made.image, &needs);
  MUST(vkBindImageMemory(device, made.image, allocate_memory(needs, 0, NULL), 0));
  const VkImageViewCreateInfo view = {VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO, chain, 0, made.image,
                                      VK_IMAGE_VIEW_TYPE_2D, format, {0, 0, 0, 0}, whole};
  MUST(vkCreateImageView(device, &view, NULL, &made.view));
  const VkImageMemoryBarrier change = {VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER, NULL, 0, VK_ACCESS_TRANSFER_WRITE_BIT,
                                       VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_GENERAL, VK_QUEUE_FAMILY_IGNORED,
                                       VK_QUEUE_FAMILY_IGNORED, made.image, whole};
  vkCmdPipelineBarrier(recording, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, 0, 0, NULL, 0, NULL,
                       1, &change);
  return owned[owned_count++].image = made;
}

//@ fill_image
static void fill_image(Image image, VkImageAspectFlags aspect, VkDeviceSize offset, uint32_t side) {
  const VkBufferImageCopy region = {offset, 0, 0, {aspect, 0, 0, 1}, {0, 0, 0}, {side, side, 1}};
  vkCmdCopyBufferToImage(recording, source.buffer, image.image, VK_IMAGE_LAYOUT_GENERAL, 1, &region);
}

//@ create_planar_images
/* Each byte of a plane is 16 * (resource + 1) + plane. The conversion must exist. */
static void create_planar_images(void) {
  const VkSamplerYcbcrConversionInfo link = {VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_INFO, NULL, conversion};
  begin_commands(ORDINARY);
  for (uint32_t i = 0; i < 7; ++i) {
    const Image image = create_image(VK_FORMAT_G8_B8_R8_3PLANE_420_UNORM, 4, VK_IMAGE_USAGE_SAMPLED_BIT, &link);
    for (uint32_t plane = 0; plane < 3; ++plane) {
      const uint32_t offset = i * STRIDE + (plane + 1) * 16;
      memset((char*)source.words + offset, (i + 1) << 4 | plane, 16);
      fill_image(image, VK_IMAGE_ASPECT_PLANE_0_BIT << plane, offset, plane == 0 ? 4 : 2);
    }
    planar_views[i] = image.view;
  }
  end_commands();
  submit_commands();
}

//@ helper helper_bindings create_helper
/* The last set: the result, and an image for a sampler to sample. */
static const VkDescriptorSetLayoutBinding helper_bindings[] = {
    {0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, VK_SHADER_STAGE_COMPUTE_BIT | VK_SHADER_STAGE_FRAGMENT_BIT, NULL},
    {1, VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, 1, READING_STAGES, NULL}};
static struct {
  VkDescriptorSetLayout layout;
  VkDescriptorPool pool;
  VkDescriptorSet set;
} helper;

static void create_helper(void) {
  const VkDescriptorPoolSize sizes[] = {{VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 2}, {VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, 2}};
  const VkDescriptorSetLayoutCreateInfo layout = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, NULL, 0, 2,
                                                  helper_bindings};
  const VkDescriptorPoolCreateInfo pool = {VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, NULL, 0, 2, 2, sizes};
  MUST(vkCreateDescriptorSetLayout(device, &layout, NULL, &helper.layout));
  MUST(vkCreateDescriptorPool(device, &pool, NULL, &helper.pool));
  const VkDescriptorSetAllocateInfo set = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, NULL, helper.pool, 1,
                                           &helper.layout};
  MUST(vkAllocateDescriptorSets(device, &set, &helper.set));
  const VkDescriptorBufferInfo result = {results.buffer, 0, 16};
  const VkDescriptorImageInfo image = {VK_NULL_HANDLE, image_views[0], VK_IMAGE_LAYOUT_GENERAL};
  for (uint32_t i = 0; i < 2; ++i) {
    const VkWriteDescriptorSet update = {
        VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, NULL, helper.set, i, 0, 1, sizes[i].type, &image, &result, NULL};
    vkUpdateDescriptorSets(device, 1, &update, 0, NULL);
  }
}

//@ create_resources
static void create_resources(void) {
  source = host_buffer(RESOURCES * STRIDE, VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT |
                                           VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT |
                                           VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT);
  results = host_buffer(16, VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT);
  create_commands();
  begin_commands(ORDINARY);
  for (uint32_t i = 0; i < RESOURCES; ++i) {
    for (uint32_t texel = 0; texel < 4; ++texel) source.words[i * STRIDE / 4 + texel] = 0xd5000 | i << 4 | texel;
    const VkBufferViewCreateInfo texels = {
        VK_STRUCTURE_TYPE_BUFFER_VIEW_CREATE_INFO, NULL, 0, source.buffer, VK_FORMAT_R32_UINT, i * STRIDE, 16};
    MUST(vkCreateBufferView(device, &texels, NULL, &buffer_views[i]));
    const Image image = create_image(VK_FORMAT_R32_UINT, 2, VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT, NULL);
    fill_image(image, VK_IMAGE_ASPECT_COLOR_BIT, i * STRIDE, 2);
    image_views[i] = image.view;
  }
  end_commands();
  submit_commands();
  create_helper();
}

//@ destroy_resources
static void destroy_resources(void) {
  for (int i = 0; i < 2; ++i) vkDestroyCommandPool(device, command_pools[i], NULL);
  vkDestroyDescriptorPool(device, helper.pool, NULL);
  vkDestroyDescriptorSetLayout(device, helper.layout, NULL);
  for (uint32_t i = 0; i < RESOURCES; ++i) vkDestroyBufferView(device, buffer_views[i], NULL);
  for (uint32_t i = 0; i < owned_count; ++i) {
    vkDestroyImageView(device, owned[i].image.view, NULL);
    vkDestroyImage(device, owned[i].image.image, NULL);
    vkDestroyBuffer(device, owned[i].buffer, NULL);
    vkFreeMemory(device, owned[i].memory, NULL);
  }
}

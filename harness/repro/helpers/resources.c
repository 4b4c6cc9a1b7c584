// Buffers, views and images that each hold a recognisable value.

//@ RESOURCES STRIDE buffer words buffer_views images image_views memories
/* Each resource is four words, or 2x2 texels. The shader's result comes after the last one in the buffer. */
enum { RESOURCES = 61, STRIDE = 256 };
static VkBuffer buffer;
static uint32_t* words;
static VkBufferView buffer_views[RESOURCES];
static VkImage images[RESOURCES];
static VkImageView image_views[RESOURCES];
static VkDeviceMemory memories[RESOURCES + 1];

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
static VkDeviceMemory allocate_memory(VkMemoryRequirements needs, VkMemoryPropertyFlags flags) {
  VkPhysicalDeviceMemoryProperties offered;
  VkDeviceMemory memory;
  uint32_t type = 0;
  vkGetPhysicalDeviceMemoryProperties(physical, &offered);
  while (!(needs.memoryTypeBits >> type & 1) || (offered.memoryTypes[type].propertyFlags & flags) != flags)
    NEED(++type < offered.memoryTypeCount, "a suitable memory type");
  const VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL, needs.size, type};
  MUST(vkAllocateMemory(device, &info, NULL, &memory));
  return memory;
}

//@ fill_images
static void fill_images(VkCommandBuffer commands) {
  for (uint32_t i = 0; i < RESOURCES; ++i) {
    const VkImageMemoryBarrier barrier = {.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                          .dstAccessMask = VK_ACCESS_TRANSFER_WRITE_BIT,
                                          .newLayout = VK_IMAGE_LAYOUT_GENERAL,
                                          .srcQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
                                          .dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
                                          .image = images[i],
                                          .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}};
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, 0, 0, NULL, 0,
                         NULL, 1, &barrier);
    const VkBufferImageCopy region = {
        .bufferOffset = i * STRIDE, .imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1}, .imageExtent = {2, 2, 1}};
    vkCmdCopyBufferToImage(commands, buffer, images[i], VK_IMAGE_LAYOUT_GENERAL, 1, &region);
  }
}

//@ helper create_helper
/* The last set: the result, and an image for a sampler to sample. */
static struct {
  VkDescriptorSetLayout layout;
  VkDescriptorPool pool;
  VkDescriptorSet set;
} helper;

static void create_helper(void) {
  const VkDescriptorSetLayoutBinding bindings[] = {
      {0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, VK_SHADER_STAGE_COMPUTE_BIT, NULL},
      {1, VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, 1, VK_SHADER_STAGE_COMPUTE_BIT, NULL}};
  const VkDescriptorPoolSize sizes[] = {{VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 2}, {VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, 2}};
  const VkDescriptorSetLayoutCreateInfo layout = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, NULL, 0, 2,
                                                  bindings};
  const VkDescriptorPoolCreateInfo pool = {VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, NULL, 0, 2, 2, sizes};
  MUST(vkCreateDescriptorSetLayout(device, &layout, NULL, &helper.layout));
  MUST(vkCreateDescriptorPool(device, &pool, NULL, &helper.pool));
  const VkDescriptorSetAllocateInfo set = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, NULL, helper.pool, 1,
                                           &helper.layout};
  MUST(vkAllocateDescriptorSets(device, &set, &helper.set));
  const VkDescriptorBufferInfo result = {buffer, RESOURCES * STRIDE, 16};
  const VkDescriptorImageInfo image = {VK_NULL_HANDLE, image_views[0], VK_IMAGE_LAYOUT_GENERAL};
  for (uint32_t i = 0; i < 2; ++i) {
    const VkWriteDescriptorSet update = {
        VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, NULL, helper.set, i, 0, 1, sizes[i].type, &image, &result, NULL};
    vkUpdateDescriptorSets(device, 1, &update, 0, NULL);
  }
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
    for (uint32_t texel = 0; texel < 4; ++texel) words[i * STRIDE / 4 + texel] = 0xd5000 | i << 4 | texel;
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
  create_commands();
  fill_images(begin_commands());
  end_commands();
  submit_commands();
  create_helper();
}

//@ destroy_resources
static void destroy_resources(void) {
  vkDestroyCommandPool(device, command_pool, NULL);
  vkDestroyDescriptorPool(device, helper.pool, NULL);
  vkDestroyDescriptorSetLayout(device, helper.layout, NULL);
  for (uint32_t i = 0; i < RESOURCES; ++i) {
    vkDestroyBufferView(device, buffer_views[i], NULL);
    vkDestroyImageView(device, image_views[i], NULL);
    vkDestroyImage(device, images[i], NULL);
  }
  vkDestroyBuffer(device, buffer, NULL);
  for (uint32_t i = 0; i <= RESOURCES; ++i) vkFreeMemory(device, memories[i], NULL);
}

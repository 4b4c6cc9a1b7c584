// Buffers and images, each with memory of its own.

//@ Storage addressable destroy_storage allocate_memory
typedef struct {
  VkDeviceMemory memory;
  VkBuffer buffer; /* Mapped and coherent. */
  uint32_t* words;
  VkDeviceAddress address;
  VkImage image; /* Square, and always used in the general layout. */
  VkImageView view;
} Storage;
int addressable; /* Whether buffers get an address. */

void destroy_storage(Storage* storage) {
  DESTROY(vkDestroyImageView, storage->view);
  DESTROY(vkDestroyImage, storage->image);
  DESTROY(vkDestroyBuffer, storage->buffer);
  DESTROY(vkFreeMemory, storage->memory);
}

void allocate_memory(Storage* storage, VkMemoryRequirements needs, VkMemoryPropertyFlags flags, const void* chain) {
  VkPhysicalDeviceMemoryProperties offered = {.memoryTypeCount = 0};
  vkGetPhysicalDeviceMemoryProperties(physical, &offered);
  uint32_t type = 0;
  while (type < offered.memoryTypeCount &&
         (!(needs.memoryTypeBits >> type & 1) || (offered.memoryTypes[type].propertyFlags & flags) != flags))
    ++type;
  if (type == offered.memoryTypeCount)
    fail("vkAllocateMemory", VK_SUCCESS, "none of the memory types that the specification promises");
  const VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, chain, needs.size, type};
  MUST_GIVE(storage->memory, vkAllocateMemory(device, &info, NULL, &storage->memory));
}

//@ create_buffer
void create_buffer(Storage* storage, VkDeviceSize size, VkBufferUsageFlags usage) {
  if (addressable) usage |= VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
  const VkBufferCreateInfo info = {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = size, .usage = usage};
  MUST_GIVE(storage->buffer, vkCreateBuffer(device, &info, NULL, &storage->buffer));
  VkMemoryRequirements needs = {0, 0, 0};
  vkGetBufferMemoryRequirements(device, storage->buffer, &needs);
  const VkMemoryAllocateFlagsInfo flags = {
      VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO, NULL, VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT, 0};
  allocate_memory(storage, needs, VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT,
      addressable ? &flags : NULL);
  MUST(vkBindBufferMemory(device, storage->buffer, storage->memory, 0));
  void* mapped = NULL;
  MUST(vkMapMemory(device, storage->memory, 0, VK_WHOLE_SIZE, 0, &mapped));
  storage->words = (uint32_t*)mapped;
  const VkBufferDeviceAddressInfo which = {VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, NULL, storage->buffer};
  if (addressable) storage->address = vkGetBufferDeviceAddress(device, &which);
}

//@ WHOLE_IMAGE create_image
#define WHOLE_IMAGE {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}

/* It records the change to the general layout in `set_up`. `chain` is for the view. */
void create_image(Storage* storage, VkCommandBuffer set_up, VkFormat format, uint32_t side, VkImageUsageFlags usage,
    const void* chain) {
  const VkImageCreateInfo info = {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
      .imageType = VK_IMAGE_TYPE_2D,
      .format = format,
      .extent = {side, side, 1},
      .mipLevels = 1,
      .arrayLayers = 1,
      .samples = VK_SAMPLE_COUNT_1_BIT,
      .usage = VK_IMAGE_USAGE_TRANSFER_DST_BIT | usage};
  MUST_GIVE(storage->image, vkCreateImage(device, &info, NULL, &storage->image));
  VkMemoryRequirements needs = {0, 0, 0};
  vkGetImageMemoryRequirements(device, storage->image, &needs);
  allocate_memory(storage, needs, 0, NULL);
  MUST(vkBindImageMemory(device, storage->image, storage->memory, 0));
  const VkImageViewCreateInfo view = {.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
      .pNext = chain,
      .image = storage->image,
      .viewType = VK_IMAGE_VIEW_TYPE_2D,
      .format = format,
      .subresourceRange = WHOLE_IMAGE};
  MUST_GIVE(storage->view, vkCreateImageView(device, &view, NULL, &storage->view));
  const VkImageMemoryBarrier change = {.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
      .dstAccessMask = VK_ACCESS_TRANSFER_WRITE_BIT,
      .newLayout = VK_IMAGE_LAYOUT_GENERAL,
      .srcQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
      .dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
      .image = storage->image,
      .subresourceRange = WHOLE_IMAGE};
  vkCmdPipelineBarrier(
      set_up, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, 0, 0, NULL, 0, NULL, 1, &change);
}

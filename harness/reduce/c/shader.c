// One dispatch that reads one descriptor.

//@ compute_family
static uint32_t compute_family(void) {
  VkQueueFamilyProperties families[32];
  uint32_t count = 32, family = 0;
  vkGetPhysicalDeviceQueueFamilyProperties(physical, &count, families);
  while (family < count && !(families[family].queueFlags & VK_QUEUE_COMPUTE_BIT)) ++family;
  need(family < count, "a compute queue");
  return family;
}

//@ Helper create_helper
/* Set 1: the result, and an image for a sampler to sample. */
typedef struct {
  VkDescriptorSetLayout layout;
  VkDescriptorPool pool;
  VkDescriptorSet set;
} Helper;

static Helper create_helper(void) {
  const VkDescriptorSetLayoutBinding bindings[] = {
      {0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, VK_SHADER_STAGE_COMPUTE_BIT, NULL},
      {1, VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, 1, VK_SHADER_STAGE_COMPUTE_BIT, NULL}};
  const VkDescriptorPoolSize sizes[] = {{VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 2}, {VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, 2}};
  const VkDescriptorSetLayoutCreateInfo layout = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, NULL, 0, 2,
                                                  bindings};
  const VkDescriptorPoolCreateInfo pool = {VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, NULL, 0, 2, 2, sizes};
  Helper helper;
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
  return helper;
}

//@ Shader
typedef struct {
  const uint32_t* code;
  size_t size;
  uint32_t constants[2]; /* The array's size, and the index unless that is a push constant. */
} Shader;

//@ create_pipeline
static VkPipeline create_pipeline(VkPipelineLayout layout, Shader reader) {
  const VkShaderModuleCreateInfo source = {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, NULL, 0, reader.size,
                                           reader.code};
  VkShaderModule shader;
  MUST(vkCreateShaderModule(device, &source, NULL, &shader));
  const VkSpecializationMapEntry entries[] = {{0, 0, 4}, {1, 4, 4}};
  const VkSpecializationInfo constants = {2, entries, sizeof reader.constants, reader.constants};
  const VkComputePipelineCreateInfo info = {.sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
                                            .stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, NULL, 0,
                                                      VK_SHADER_STAGE_COMPUTE_BIT, shader, "main", &constants},
                                            .layout = layout};
  VkPipeline pipeline;
  MUST(vkCreateComputePipelines(device, VK_NULL_HANDLE, 1, &info, NULL, &pipeline));
  vkDestroyShaderModule(device, shader, NULL);
  return pipeline;
}

//@ make_visible
static void make_visible(VkCommandBuffer commands) {
  const VkMemoryBarrier barrier = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL,
                                   VK_ACCESS_TRANSFER_WRITE_BIT | VK_ACCESS_SHADER_WRITE_BIT,
                                   VK_ACCESS_SHADER_READ_BIT | VK_ACCESS_HOST_READ_BIT};
  vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TRANSFER_BIT | VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT,
                       VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT | VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &barrier, 0, NULL, 0,
                       NULL);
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
  make_visible(commands);
}

//@ run_shader
static uint32_t run_shader(Shader reader, VkDescriptorSet set, uint32_t element) {
  const Helper helper = create_helper();
  const VkDescriptorSetLayout both_layouts[] = {layouts[0], helper.layout};
  const VkDescriptorSet both_sets[] = {set, helper.set};
  const uint32_t request[] = {element, 0}, offsets[DYNAMIC_BUFFERS + 1] = {0};
  const VkPushConstantRange range = {VK_SHADER_STAGE_COMPUTE_BIT, 0, sizeof request};
  const VkPipelineLayoutCreateInfo layout_info = {
      VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, NULL, 0, 2, both_layouts, 1, &range};
  VkPipelineLayout layout;
  MUST(vkCreatePipelineLayout(device, &layout_info, NULL, &layout));
  const VkPipeline pipeline = create_pipeline(layout, reader);

  const VkCommandPoolCreateInfo family = {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, NULL, 0, compute_family()};
  VkCommandPool pool;
  MUST(vkCreateCommandPool(device, &family, NULL, &pool));
  const VkCommandBufferAllocateInfo one = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, NULL, pool,
                                           VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
  const VkCommandBufferBeginInfo begin = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
  VkCommandBuffer commands;
  MUST(vkAllocateCommandBuffers(device, &one, &commands));
  MUST(vkBeginCommandBuffer(commands, &begin));
  fill_images(commands);
  vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
  vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_COMPUTE, layout, 0, 2, both_sets, DYNAMIC_BUFFERS, offsets);
  vkCmdPushConstants(commands, layout, VK_SHADER_STAGE_COMPUTE_BIT, 0, sizeof request, request);
  vkCmdDispatch(commands, 1, 1, 1);
  make_visible(commands);
  MUST(vkEndCommandBuffer(commands));

  const VkSubmitInfo submit = {
      .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands};
  VkQueue queue;
  vkGetDeviceQueue(device, compute_family(), 0, &queue);
  MUST(vkQueueSubmit(queue, 1, &submit, VK_NULL_HANDLE));
  expect_success(vkQueueWaitIdle(queue), "vkQueueWaitIdle");
  vkDestroyCommandPool(device, pool, NULL);
  vkDestroyPipeline(device, pipeline, NULL);
  vkDestroyPipelineLayout(device, layout, NULL);
  vkDestroyDescriptorPool(device, helper.pool, NULL);
  vkDestroyDescriptorSetLayout(device, helper.layout, NULL);
  return words[RESOURCES * STRIDE / 4];
}

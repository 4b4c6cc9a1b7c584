// Commands, and one dispatch that reads one descriptor.

//@ compute_family
static uint32_t compute_family(void) {
  VkQueueFamilyProperties families[32];
  uint32_t count = 32, family = 0;
  vkGetPhysicalDeviceQueueFamilyProperties(physical, &count, families);
  while (family < count && !(families[family].queueFlags & VK_QUEUE_COMPUTE_BIT)) ++family;
  NEED(family < count, "a compute queue");
  return family;
}

//@ command_pool create_commands begin_commands submit_commands
static VkCommandPool command_pool;
static VkCommandBuffer recording;

static void create_commands(void) {
  const VkCommandPoolCreateInfo family = {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, NULL, 0, compute_family()};
  MUST(vkCreateCommandPool(device, &family, NULL, &command_pool));
  const VkCommandBufferAllocateInfo one = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, NULL, command_pool,
                                           VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
  MUST(vkAllocateCommandBuffers(device, &one, &recording));
}

static VkCommandBuffer begin_commands(void) {
  const VkCommandBufferBeginInfo begin = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
  MUST(vkResetCommandPool(device, command_pool, 0));
  MUST(vkBeginCommandBuffer(recording, &begin));
  return recording;
}

static void submit_commands(void) {
  const VkMemoryBarrier barrier = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL,
                                   VK_ACCESS_TRANSFER_WRITE_BIT | VK_ACCESS_SHADER_WRITE_BIT,
                                   VK_ACCESS_SHADER_READ_BIT | VK_ACCESS_HOST_READ_BIT};
  vkCmdPipelineBarrier(recording, VK_PIPELINE_STAGE_TRANSFER_BIT | VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT,
                       VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT | VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &barrier, 0, NULL, 0,
                       NULL);
  MUST(vkEndCommandBuffer(recording));
  const VkSubmitInfo submit = {
      .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &recording};
  VkQueue queue;
  vkGetDeviceQueue(device, compute_family(), 0, &queue);
  MUST(vkQueueSubmit(queue, 1, &submit, VK_NULL_HANDLE));
  MUST(vkQueueWaitIdle(queue));
}

//@ create_pipeline
/* `values` are the array's size, and the index for a shader that does not take it from a push constant. */
static VkPipeline create_pipeline(VkPipelineLayout layout, const uint32_t* code, size_t size, const uint32_t* values) {
  const VkShaderModuleCreateInfo source = {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, NULL, 0, size, code};
  VkShaderModule shader;
  MUST(vkCreateShaderModule(device, &source, NULL, &shader));
  const VkSpecializationMapEntry entries[] = {{0, 0, 4}, {1, 4, 4}};
  const VkSpecializationInfo constants = {2, entries, 8, values};
  const VkComputePipelineCreateInfo info = {.sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
                                            .stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, NULL, 0,
                                                      VK_SHADER_STAGE_COMPUTE_BIT, shader, "main", &constants},
                                            .layout = layout};
  VkPipeline pipeline;
  MUST(vkCreateComputePipelines(device, VK_NULL_HANDLE, 1, &info, NULL, &pipeline));
  vkDestroyShaderModule(device, shader, NULL);
  return pipeline;
}

//@ read_descriptor
static uint32_t read_descriptor(VkDescriptorSetLayout set_layout, uint32_t dynamic_buffers, VkDescriptorSet set,
                                uint32_t element, uint32_t array_size, const uint32_t* code, size_t code_size) {
  const VkDescriptorSetLayout both_layouts[] = {set_layout, helper.layout};
  const VkDescriptorSet both_sets[] = {set, helper.set};
  const uint32_t request[] = {element, 0};
  const VkPushConstantRange range = {VK_SHADER_STAGE_COMPUTE_BIT, 0, sizeof request};
  const VkPipelineLayoutCreateInfo layout_info = {
      VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, NULL, 0, 2, both_layouts, 1, &range};
  VkPipelineLayout layout;
  MUST(vkCreatePipelineLayout(device, &layout_info, NULL, &layout));
  const VkPipeline pipeline = create_pipeline(layout, code, code_size, (uint32_t[]){array_size, element});

  uint32_t* offsets = calloc(dynamic_buffers + 1, sizeof *offsets);
  NEED(offsets, "more memory");
  words[RESOURCES * STRIDE / 4] = 0xdeadbeef;
  const VkCommandBuffer commands = begin_commands();
  vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
  vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_COMPUTE, layout, 0, 2, both_sets, dynamic_buffers, offsets);
  vkCmdPushConstants(commands, layout, VK_SHADER_STAGE_COMPUTE_BIT, 0, sizeof request, request);
  vkCmdDispatch(commands, 1, 1, 1);
  submit_commands();
  free(offsets);
  vkDestroyPipeline(device, pipeline, NULL);
  vkDestroyPipelineLayout(device, layout, NULL);
  return words[RESOURCES * STRIDE / 4];
}

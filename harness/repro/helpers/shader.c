// Commands, and dispatches that each read one descriptor.

//@ compute_family
static uint32_t compute_family(void) {
  VkQueueFamilyProperties families[32];
  uint32_t count = 32, family = 0;
  vkGetPhysicalDeviceQueueFamilyProperties(physical, &count, families);
  while (family < count && !(families[family].queueFlags & VK_QUEUE_COMPUTE_BIT)) ++family;
  NEED(family < count, "a compute queue");
  return family;
}

//@ command_pool create_commands recording begin_commands end_commands submit_commands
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

static void end_commands(void) {
  const VkMemoryBarrier barrier = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL,
                                   VK_ACCESS_TRANSFER_WRITE_BIT | VK_ACCESS_SHADER_WRITE_BIT,
                                   VK_ACCESS_SHADER_READ_BIT | VK_ACCESS_HOST_READ_BIT};
  vkCmdPipelineBarrier(recording, VK_PIPELINE_STAGE_TRANSFER_BIT | VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT,
                       VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT | VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &barrier, 0, NULL, 0,
                       NULL);
  MUST(vkEndCommandBuffer(recording));
}

static void submit_commands(void) {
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

//@ in_use begin_reading finish_reading
/* What the commands need until they have run. */
static struct {
  VkPipeline pipelines[4096];
  VkDescriptorUpdateTemplate templates[16];
  uint32_t pipeline_count, template_count;
  VkDescriptorSetLayout empty;
} in_use;

/* Starts the commands. The pipeline layout has these set layouts, an empty one for each null, and then the helper's. */
static VkPipelineLayout begin_reading(uint32_t count, const VkDescriptorSetLayout* set_layouts) {
  const VkDescriptorSetLayoutCreateInfo nothing = {.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO};
  VkDescriptorSetLayout all[4];
  for (uint32_t i = 0; i < count; ++i) {
    if (!set_layouts[i] && !in_use.empty) MUST(vkCreateDescriptorSetLayout(device, &nothing, NULL, &in_use.empty));
    all[i] = set_layouts[i] ? set_layouts[i] : in_use.empty;
  }
  all[count] = helper.layout;
  const VkPushConstantRange range = {VK_SHADER_STAGE_COMPUTE_BIT, 0, 8};
  const VkPipelineLayoutCreateInfo info = {
      VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, NULL, 0, count + 1, all, 1, &range};
  VkPipelineLayout layout;
  MUST(vkCreatePipelineLayout(device, &info, NULL, &layout));
  vkCmdBindDescriptorSets(begin_commands(), VK_PIPELINE_BIND_POINT_COMPUTE, layout, count, 1, &helper.set, 0, NULL);
  return layout;
}

/* Runs the commands, and gives what the reading that counts has read. */
static uint32_t finish_reading(VkPipelineLayout layout) {
  words[RESOURCES * STRIDE / 4 + 1] = 0xdeadbeef;
  submit_commands();
  while (in_use.pipeline_count > 0) vkDestroyPipeline(device, in_use.pipelines[--in_use.pipeline_count], NULL);
  while (in_use.template_count > 0)
    vkDestroyDescriptorUpdateTemplate(device, in_use.templates[--in_use.template_count], NULL);
  vkDestroyPipelineLayout(device, layout, NULL);
  vkDestroyDescriptorSetLayout(device, in_use.empty, NULL);
  in_use.empty = VK_NULL_HANDLE;
  return words[RESOURCES * STRIDE / 4 + 1];
}

//@ keep_template
static VkDescriptorUpdateTemplate keep_template(VkDescriptorUpdateTemplate handle) {
  return in_use.templates[in_use.template_count++] = handle;
}

//@ read_descriptor
static void read_descriptor(VkPipelineLayout layout, uint32_t element, uint32_t array_size, const uint32_t* code,
                            size_t code_size, uint32_t counts) {
  const uint32_t request[] = {element, counts};
  const VkPipeline pipeline = create_pipeline(layout, code, code_size, (uint32_t[]){array_size, element});
  vkCmdBindPipeline(recording, VK_PIPELINE_BIND_POINT_COMPUTE, in_use.pipelines[in_use.pipeline_count++] = pipeline);
  vkCmdPushConstants(recording, layout, VK_SHADER_STAGE_COMPUTE_BIT, 0, sizeof request, request);
  vkCmdDispatch(recording, 1, 1, 1);
}

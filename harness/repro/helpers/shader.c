// Commands, and dispatches that each read one descriptor.

//@ READING_STAGES
#define READING_STAGES (VK_SHADER_STAGE_COMPUTE_BIT | VK_SHADER_STAGE_VERTEX_BIT | VK_SHADER_STAGE_FRAGMENT_BIT)

//@ compute_family
static uint32_t compute_family(void) {
  const VkQueueFlags wanted = VK_QUEUE_COMPUTE_BIT | (DRAWS ? VK_QUEUE_GRAPHICS_BIT : 0);
  VkQueueFamilyProperties families[32];
  uint32_t count = 32, family = 0;
  vkGetPhysicalDeviceQueueFamilyProperties(physical, &count, families);
  while (family < count && (families[family].queueFlags & wanted) != wanted) ++family;
  NEED(family < count, "a queue for its shaders");
  return family;
}

//@ command_pools create_commands recording begin_commands barrier end_commands submit_commands
/* Pushes have a pool of their own, so that they get no memory that other commands have left. */
enum { ORDINARY, FOR_PUSHES };
static VkCommandPool command_pools[2];
static VkCommandBuffer command_buffers[2], recording;

static void create_commands(void) {
  const VkCommandPoolCreateInfo family = {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, NULL, 0, compute_family()};
  for (int i = 0; i < 2; ++i) {
    MUST(vkCreateCommandPool(device, &family, NULL, &command_pools[i]));
    const VkCommandBufferAllocateInfo one = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, NULL, command_pools[i],
                                             VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
    MUST(vkAllocateCommandBuffers(device, &one, &command_buffers[i]));
  }
}

static void begin_commands(int pool) {
  const VkCommandBufferBeginInfo begin = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
  MUST(vkResetCommandPool(device, command_pools[pool], 0));
  MUST(vkBeginCommandBuffer(recording = command_buffers[pool], &begin));
}

static void barrier(void) {
  const VkMemoryBarrier visible = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL, VK_ACCESS_MEMORY_WRITE_BIT,
                                   VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT | VK_ACCESS_HOST_READ_BIT};
  const VkPipelineStageFlags all = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
  vkCmdPipelineBarrier(recording, all, all | VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &visible, 0, NULL, 0, NULL);
}

static void end_commands(void) {
  barrier();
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

//@ in_use finish_reading
/* What the commands need until they have run. */
static struct {
  VkPipeline pipelines[4096];
  VkDescriptorUpdateTemplate templates[256];
  VkPipelineLayout layouts[64];
  VkDescriptorSetLayout set_layouts[4096];
  const VkDescriptorSetLayoutCreateInfo* set_layout_infos[4096];
  uint32_t pipeline_count, template_count, layout_count, set_layout_count;
} in_use;

/* Runs the commands, and gives what the reading that counts has read. */
static uint32_t finish_reading(void) {
  results.words[1] = 0xdeadbeef;
  submit_commands();
  while (in_use.pipeline_count > 0) vkDestroyPipeline(device, in_use.pipelines[--in_use.pipeline_count], NULL);
  while (in_use.template_count > 0)
    vkDestroyDescriptorUpdateTemplate(device, in_use.templates[--in_use.template_count], NULL);
  while (in_use.layout_count > 0) vkDestroyPipelineLayout(device, in_use.layouts[--in_use.layout_count], NULL);
  while (in_use.set_layout_count > 0)
    vkDestroyDescriptorSetLayout(device, in_use.set_layouts[--in_use.set_layout_count], NULL);
  return results.words[1];
}

//@ keep_template
static void keep_template(VkDescriptorUpdateTemplate handle) { in_use.templates[in_use.template_count++] = handle; }

//@ request_range
static const VkPushConstantRange request_range = {READING_STAGES, 0, 8};

//@ pipeline_layout_of
/* Of these set layouts, an empty one for each null, and then the helper's. With `destroy_early` they are destroyed at once. */
static VkPipelineLayout pipeline_layout_of(uint32_t count, const VkDescriptorSetLayoutCreateInfo* const* infos,
                                           VkDescriptorSetLayoutCreateFlags flags, int destroy_early) {
  const uint32_t earlier = in_use.set_layout_count;
  VkDescriptorSetLayout all[64];
  for (uint32_t i = 0; i <= count; ++i) {
    const VkDescriptorSetLayoutCreateInfo own = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, NULL, flags,
                                                 i == count ? 2 : 0, helper_bindings};
    const VkDescriptorSetLayoutCreateInfo* info = i < count ? infos[i] : NULL;
    /* A push only keeps what was pushed with the same handle. */
    const int pushed = info && (info->flags & VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR);
    uint32_t at = pushed ? 0 : in_use.set_layout_count;
    while (at < in_use.set_layout_count && in_use.set_layout_infos[at] != info) ++at;
    if (at == in_use.set_layout_count) {
      MUST(vkCreateDescriptorSetLayout(device, info ? info : &own, NULL, &in_use.set_layouts[at]));
      in_use.set_layout_infos[in_use.set_layout_count++] = info;
    }
    all[i] = in_use.set_layouts[at];
  }
  const VkPipelineLayoutCreateInfo info = {
      VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, NULL, 0, count + 1, all, 1, &request_range};
  VkPipelineLayout layout;
  MUST(vkCreatePipelineLayout(device, &info, NULL, &layout));
  for (uint32_t i = earlier; destroy_early && i < in_use.set_layout_count; ++i)
    vkDestroyDescriptorSetLayout(device, in_use.set_layouts[i], NULL);
  if (destroy_early) in_use.set_layout_count = earlier;
  return in_use.layouts[in_use.layout_count++] = layout;
}

//@ destroy_latest_layout
static void destroy_latest_layout(void) { vkDestroyPipelineLayout(device, in_use.layouts[--in_use.layout_count], NULL); }

//@ stage_of
/* `element` is the index for a shader that does not take it from a push constant. */
static VkPipelineShaderStageCreateInfo stage_of(VkShaderStageFlagBits stage, const uint32_t* code, size_t size,
                                                uint32_t element, uint32_t array_size) {
  static const VkSpecializationMapEntry entries[] = {{0, 0, 4}, {1, 4, 4}};
  const VkShaderModuleCreateInfo module = {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, NULL, 0, size, code};
  VkSpecializationInfo* constants = scratch(sizeof *constants);
  *constants = (VkSpecializationInfo){2, entries, 8, memcpy(scratch(8), (uint32_t[]){array_size, element}, 8)};
  VkPipelineShaderStageCreateInfo info = {
      VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, NULL, 0, stage, VK_NULL_HANDLE, "main", constants};
  MUST(vkCreateShaderModule(device, &module, NULL, &info.module));
  return info;
}

//@ compute_pipeline
static VkPipeline compute_pipeline(VkPipelineLayout layout, VkPipelineCreateFlags flags,
                                   VkPipelineShaderStageCreateInfo stage) {
  const VkComputePipelineCreateInfo info = {
      VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO, NULL, flags, stage, layout, VK_NULL_HANDLE, 0};
  MUST(vkCreateComputePipelines(device, VK_NULL_HANDLE, 1, &info, NULL, &in_use.pipelines[in_use.pipeline_count]));
  vkDestroyShaderModule(device, stage.module, NULL);
  return in_use.pipelines[in_use.pipeline_count++];
}

//@ dispatch
static void dispatch(VkPipelineLayout layout, uint32_t element, uint32_t counts) {
  vkCmdPushConstants(recording, layout, READING_STAGES, 0, 8, (uint32_t[]){element, counts});
  vkCmdDispatch(recording, 1, 1, 1);
}

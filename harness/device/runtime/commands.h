// Command buffers, and the queue that runs them.

//@ commands recording create_commands destroy_commands allocate_commands
/* Set-up has a pool of its own, so that the commands under test get no memory that it has left. */
struct {
  VkQueue queue;
  VkCommandPool pool, set_up_pool;
} commands;
VkCommandBuffer recording;

VkCommandBuffer allocate_commands(VkCommandPool pool) {
  const VkCommandBufferAllocateInfo one = {
      VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, NULL, pool, VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
  VkCommandBuffer buffer = VK_NULL_HANDLE;
  MUST_GIVE(buffer, vkAllocateCommandBuffers(device, &one, &buffer));
  return buffer;
}

void create_commands(void) {
  const VkCommandPoolCreateInfo info = {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, NULL, 0, family};
  vkGetDeviceQueue(device, family, 0, &commands.queue);
  MUST_GIVE(commands.set_up_pool, vkCreateCommandPool(device, &info, NULL, &commands.set_up_pool));
  MUST_GIVE(commands.pool, vkCreateCommandPool(device, &info, NULL, &commands.pool));
  recording = allocate_commands(commands.pool);
}

void destroy_commands(void) {
  DESTROY(vkDestroyCommandPool, commands.pool);
  DESTROY(vkDestroyCommandPool, commands.set_up_pool);
}

//@ begin_recording
void begin_recording(void) {
  const VkCommandBufferBeginInfo once = {
      VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, NULL, VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT, NULL};
  MUST(vkResetCommandPool(device, commands.pool, 0));
  MUST(vkBeginCommandBuffer(recording, &once));
}

//@ begin_set_up
VkCommandBuffer begin_set_up(void) {
  const VkCommandBufferBeginInfo info = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
  VkCommandBuffer buffer = allocate_commands(commands.set_up_pool);
  MUST(vkBeginCommandBuffer(buffer, &info));
  return buffer;
}

//@ barrier
/* Shows all that earlier commands write to later ones, and to the host. */
void barrier(VkCommandBuffer buffer) {
  const VkMemoryBarrier visible = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL, VK_ACCESS_MEMORY_WRITE_BIT,
      VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT | VK_ACCESS_HOST_READ_BIT};
  const VkPipelineStageFlags all = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
  vkCmdPipelineBarrier(buffer, all, all | VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &visible, 0, NULL, 0, NULL);
}

//@ end_commands
void end_commands(VkCommandBuffer buffer) {
  barrier(buffer);
  MUST(vkEndCommandBuffer(buffer));
}

//@ submit_and_wait
void submit_and_wait(uint32_t count, const VkCommandBuffer* buffers) {
  const VkSubmitInfo info = {
      .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = count, .pCommandBuffers = buffers};
  MUST(vkQueueSubmit(commands.queue, 1, &info, VK_NULL_HANDLE));
  MUST(vkQueueWaitIdle(commands.queue));
}

//@ finish_set_up
void finish_set_up(VkCommandBuffer buffer) {
  end_commands(buffer);
  submit_and_wait(1, &buffer);
}

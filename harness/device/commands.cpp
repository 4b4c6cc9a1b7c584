#include "device/commands.hpp"

#include <cstdint>
#include <functional>

namespace descry {

Commands::Commands(Device& device) : device_(device) {
  const uint32_t family = device.computeFamily().value();
  DESCRY_CALL(device, vkGetDeviceQueue, device.handle(), family, 0U, &queue_);
  const VkCommandPoolCreateInfo pool{.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, .queueFamilyIndex = family};
  pool_ = DESCRY_MUST_CREATE(device, CommandPool, &pool);
  const VkCommandBufferAllocateInfo commands{
      .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, .commandPool = pool_.handle, .commandBufferCount = 1};
  DESCRY_REQUIRE(device, vkAllocateCommandBuffers, device.handle(), &commands, &buffer_);
}

void Commands::barrier() {
  const VkMemoryBarrier visible{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_MEMORY_WRITE_BIT,
                                VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT | VK_ACCESS_HOST_READ_BIT};
  constexpr VkPipelineStageFlags kAll = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
  DESCRY_CALL(device_, vkCmdPipelineBarrier, buffer_, kAll, kAll | VK_PIPELINE_STAGE_HOST_BIT, 0U, 1U, &visible, 0U,
              nullptr, 0U, nullptr);
}

void Commands::record(const std::function<void(VkCommandBuffer)>& commands) {
  DESCRY_REQUIRE(device_, vkResetCommandPool, device_.handle(), pool_.handle, 0U);
  const VkCommandBufferBeginInfo begin{.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
                                       .flags = VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT};
  DESCRY_REQUIRE(device_, vkBeginCommandBuffer, buffer_, &begin);
  commands(buffer_);
  barrier();
  DESCRY_REQUIRE(device_, vkEndCommandBuffer, buffer_);
}

void Commands::submit() {
  const VkSubmitInfo submit{
      .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &buffer_};
  DESCRY_REQUIRE(device_, vkQueueSubmit, queue_, 1U, &submit, VkFence{});
  DESCRY_REQUIRE(device_, vkQueueWaitIdle, queue_);
}

}  // namespace descry

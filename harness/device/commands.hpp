// A command buffer on the device's queue.
#pragma once

#include <functional>

#include "device/device.hpp"

namespace descry {

// Every member throws CallFailed.
class Commands {
 public:
  explicit Commands(Device& device);

  // Shows all that earlier commands write to later ones, and to the host.
  void barrier();
  // Ends the commands with that barrier.
  void record(const std::function<void(VkCommandBuffer)>& commands);
  // Runs what was recorded, and waits.
  void submit();

 private:
  Device& device_;
  VkQueue queue_ = VK_NULL_HANDLE;
  Created<VkCommandPool> pool_;
  VkCommandBuffer buffer_ = VK_NULL_HANDLE;
};

}  // namespace descry

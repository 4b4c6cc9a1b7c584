// VkAllocationCallbacks that keep count, and fail on request.
#pragma once

#include <mutex>
#include <thread>
#include <unordered_map>

#include "device/vulkan.hpp"

namespace descry {

class FailingAllocator {
 public:
  FailingAllocator();
  FailingAllocator(const FailingAllocator&) = delete;
  FailingAllocator& operator=(const FailingAllocator&) = delete;
  ~FailingAllocator();

  const VkAllocationCallbacks* callbacks() const { return &callbacks_; }

  // This thread's next `successes` allocations succeed, and those after them fail.
  void arm(uint32_t successes);
  // Returns whether an allocation was refused.
  bool disarm();

  size_t liveBlocks() const;
  size_t liveCommandBlocks() const;

 private:
  struct Block {
    size_t size;
    VkSystemAllocationScope scope;
  };

  void* reallocate(void* original, size_t size, size_t alignment, VkSystemAllocationScope scope);

  VkAllocationCallbacks callbacks_{};
  mutable std::mutex mutex_;
  std::unordered_map<void*, Block> blocks_;
  size_t commandBlocks_ = 0;
  std::thread::id armedThread_;
  uint32_t successesLeft_ = 0;
  bool refused_ = false;
};

}  // namespace descry

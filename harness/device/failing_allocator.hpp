// VkAllocationCallbacks that keep count, and fail on request.
#pragma once

#include <cstddef>
#include <cstdint>
#include <mutex>
#include <string>
#include <thread>
#include <unordered_map>
#include <utility>
#include <vector>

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
  struct Outcome {
    bool refused = false;
    bool wroteAfterFree = false;  // To a block that this thread freed since arm().
  };
  Outcome disarm();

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
  // Blocks freed while armed are held back, each beside a copy of what it held, so that a late write shows.
  std::vector<std::pair<void*, std::string>> freed_;
  std::vector<void*> damaged_;  // Never reused, since the driver may go on writing to them.
  size_t commandBlocks_ = 0;
  std::thread::id armedThread_;
  uint32_t successesLeft_ = 0;
  bool refused_ = false;
};

}  // namespace descry

#include "device/failing_allocator.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <mutex>
#include <string>
#include <thread>
#include <utility>

namespace descry {

FailingAllocator::FailingAllocator() {
  callbacks_.pUserData = this;
  callbacks_.pfnAllocation = [](void* self, size_t size, size_t alignment, VkSystemAllocationScope scope) {
    return static_cast<FailingAllocator*>(self)->reallocate(nullptr, std::max<size_t>(size, 1), alignment, scope);
  };
  callbacks_.pfnReallocation = [](void* self, void* original, size_t size, size_t alignment,
                                  VkSystemAllocationScope scope) {
    return static_cast<FailingAllocator*>(self)->reallocate(original, size, alignment, scope);
  };
  callbacks_.pfnFree = [](void* self, void* memory) {
    static_cast<FailingAllocator*>(self)->reallocate(memory, 0, 1, VK_SYSTEM_ALLOCATION_SCOPE_OBJECT);
  };
}

FailingAllocator::~FailingAllocator() {
  for (const auto& [memory, block] : blocks_) std::free(memory);
  for (void* memory : damaged_) std::free(memory);
}

void* FailingAllocator::reallocate(void* original, size_t size, size_t alignment, VkSystemAllocationScope scope) {
  const std::lock_guard lock(mutex_);
  if (original && !blocks_.contains(original)) {
    // As the C library would, but every time.
    std::fputs("pfnFree or pfnReallocation got memory that is not allocated: freed twice, or from another allocator\n",
               stderr);
    std::abort();
  }
  void* memory = nullptr;
  if (size > 0) {
    if (armedThread_ == std::this_thread::get_id()) {
      refused_ |= successesLeft_ == 0;
      if (refused_) return nullptr;
      --successesLeft_;
    }
    if (posix_memalign(&memory, std::max(alignment, sizeof(void*)), size) != 0) return nullptr;
    blocks_[memory] = {size, scope};
    commandBlocks_ += scope == VK_SYSTEM_ALLOCATION_SCOPE_COMMAND ? 1 : 0;
  }
  if (original) {
    const Block old = blocks_.extract(original).mapped();
    if (memory) std::memcpy(memory, original, std::min(size, old.size));
    commandBlocks_ -= old.scope == VK_SYSTEM_ALLOCATION_SCOPE_COMMAND ? 1 : 0;
    if (armedThread_ == std::this_thread::get_id())
      freed_.emplace_back(original, std::string(static_cast<const char*>(original), old.size));
    else
      std::free(original);
  }
  return memory;
}

void FailingAllocator::arm(uint32_t successes) {
  const std::lock_guard lock(mutex_);
  armedThread_ = std::this_thread::get_id();
  successesLeft_ = successes;
}

FailingAllocator::Outcome FailingAllocator::disarm() {
  const std::lock_guard lock(mutex_);
  armedThread_ = {};
  Outcome outcome{.refused = std::exchange(refused_, false)};
  for (const auto& [memory, contents] : std::exchange(freed_, {})) {
    if (std::memcmp(memory, contents.data(), contents.size()) == 0) {
      std::free(memory);
    } else {
      outcome.wroteAfterFree = true;
      damaged_.push_back(memory);
    }
  }
  return outcome;
}

size_t FailingAllocator::liveBlocks() const {
  const std::lock_guard lock(mutex_);
  return blocks_.size();
}

size_t FailingAllocator::liveCommandBlocks() const {
  const std::lock_guard lock(mutex_);
  return commandBlocks_;
}

}  // namespace descry

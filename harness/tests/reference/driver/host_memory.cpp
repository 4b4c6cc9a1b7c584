#include "host_memory.hpp"

#include <cstddef>
#include <cstdlib>

namespace descry::reference {

HostMemory HostMemory::overriddenBy(const VkAllocationCallbacks* callbacks) const {
  HostMemory result = *this;
  if (callbacks) result.callbacks_ = *callbacks;
  return result;
}

void* HostMemory::allocate(size_t size, VkSystemAllocationScope scope) const {
  if (!callbacks_.pfnAllocation) return std::malloc(size);
  return callbacks_.pfnAllocation(callbacks_.pUserData, size, alignof(std::max_align_t), scope);
}

void HostMemory::release(void* memory) const {
  if (!callbacks_.pfnFree)
    std::free(memory);
  else if (memory)
    callbacks_.pfnFree(callbacks_.pUserData, memory);
}

}  // namespace descry::reference

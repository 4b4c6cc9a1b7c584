#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "bindings.hpp"

namespace descry::reference {

// A pointer into the caller's arrays that a fault kept, and the bytes that were there.
class KeptPointer {
 public:
  void keep(const void* address, size_t size);
  // Crashes if the memory has been unmapped or overwritten, as following stale data would.
  void use() const;

 private:
  uint64_t checksum() const;

  std::span<const unsigned char> bytes_;
  uint64_t checksum_ = 0;
};

struct Layout {
  std::span<Binding> bindings;
  VkDeviceSize bufferSize = 0;
  KeptPointer usedAtAllocation;
  KeptPointer usedAtDestruction;

  bool isVariable() const { return !bindings.empty() && bindings.back().isVariable(); }
};

VKAPI_ATTR VkResult VKAPI_CALL createLayout(VkDevice device, const VkDescriptorSetLayoutCreateInfo* pCreateInfo,
                                            const VkAllocationCallbacks* pAllocator, VkDescriptorSetLayout* pSetLayout);
VKAPI_ATTR void VKAPI_CALL destroyLayout(VkDevice device, VkDescriptorSetLayout setLayout,
                                         const VkAllocationCallbacks* pAllocator);

}  // namespace descry::reference

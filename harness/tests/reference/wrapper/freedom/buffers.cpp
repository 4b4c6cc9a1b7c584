// The application's buffers, and the shadow. Lavapipe's device addresses are host pointers, so no mapping is tracked.
#include <algorithm>
#include <cstdint>
#include <string_view>

#include "stand_in.hpp"
#include "state.hpp"

namespace descry::reference::wrapper::freedom {
namespace {

// clang-format off
#define INTERCEPTED(X) \
  X(vkCreateBuffer) X(vkDestroyBuffer) X(vkGetBufferDeviceAddress) X(vkGetBufferMemoryRequirements) \
  X(vkGetBufferMemoryRequirements2) X(vkGetDeviceBufferMemoryRequirements)
// clang-format on
INTERCEPTED(DECLARE_NEXT)

VkResult vkCreateBuffer(VkDevice handle, const VkBufferCreateInfo* pInfo, const VkAllocationCallbacks* pAllocator,
                        VkBuffer* pBuffer) {
  const VkResult result = next_vkCreateBuffer(handle, pInfo, pAllocator, pBuffer);
  if (result == VK_SUCCESS) devices.at(handle).buffers[*pBuffer] = {0, pInfo->size};
  return result;
}

void vkDestroyBuffer(VkDevice handle, VkBuffer buffer, const VkAllocationCallbacks* pAllocator) {
  devices.at(handle).buffers.erase(buffer);
  next_vkDestroyBuffer(handle, buffer, pAllocator);
}

VkDeviceAddress vkGetBufferDeviceAddress(VkDevice handle, const VkBufferDeviceAddressInfo* pInfo) {
  return devices.at(handle).buffers.at(pInfo->buffer).address = next_vkGetBufferDeviceAddress(handle, pInfo);
}

// A buffer's alignment must be a multiple of the offset alignments that are reported.
void realign(VkDevice handle, VkMemoryRequirements& needs) {
  needs.alignment = std::max(needs.alignment, devices.at(handle).reported.descriptorBufferOffsetAlignment);
}

void vkGetBufferMemoryRequirements(VkDevice handle, VkBuffer buffer, VkMemoryRequirements* pNeeds) {
  next_vkGetBufferMemoryRequirements(handle, buffer, pNeeds);
  realign(handle, *pNeeds);
}

void vkGetBufferMemoryRequirements2(VkDevice handle, const VkBufferMemoryRequirementsInfo2* pInfo,
                                    VkMemoryRequirements2* pNeeds) {
  next_vkGetBufferMemoryRequirements2(handle, pInfo, pNeeds);
  realign(handle, pNeeds->memoryRequirements);
}

void vkGetDeviceBufferMemoryRequirements(VkDevice handle, const VkDeviceBufferMemoryRequirements* pInfo,
                                         VkMemoryRequirements2* pNeeds) {
  next_vkGetDeviceBufferMemoryRequirements(handle, pInfo, pNeeds);
  realign(handle, pNeeds->memoryRequirements);
}

}  // namespace

Extent bufferFrom(const Device& device, VkDeviceAddress address) {
  Extent rest{address, 0};
  for (const auto& [handle, buffer] : device.buffers)
    if (buffer.address && buffer.address <= address && address < buffer.address + buffer.size)
      rest.size = std::max(rest.size, buffer.address + buffer.size - address);
  require(rest.size > 0, "a descriptor buffer's address is in no buffer");
  return rest;
}

void createShadow(Device& device) {
  Shadow& shadow = device.shadow;
  const auto check = [](VkResult result) { require(result == VK_SUCCESS, "the shadow buffer cannot be made"); };
  const VkBufferCreateInfo info{VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, nullptr, 0, kShadowSize, kShadowUsage};
  check(REAL_COMMAND(device, vkCreateBuffer)(device.handle, &info, nullptr, &shadow.buffer));
  // Lavapipe has one memory type, and needs no more memory than a buffer's size.
  const VkMemoryAllocateFlagsInfo flags{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO, nullptr,
                                        VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
  const VkMemoryAllocateInfo allocation{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &flags, kShadowSize, 0};
  check(REAL_COMMAND(device, vkAllocateMemory)(device.handle, &allocation, nullptr, &shadow.memory));
  check(REAL_COMMAND(device, vkBindBufferMemory)(device.handle, shadow.buffer, shadow.memory, 0));
  void* mapped = nullptr;
  check(REAL_COMMAND(device, vkMapMemory)(device.handle, shadow.memory, 0, VK_WHOLE_SIZE, 0, &mapped));
  const VkBufferDeviceAddressInfo which{VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, nullptr, shadow.buffer};
  shadow.address = next_vkGetBufferDeviceAddress(device.handle, &which);
  require(shadow.address == reinterpret_cast<uintptr_t>(mapped), "the real driver's addresses are not host pointers");
}

void destroyShadow(Device& device) {
  if (!device.shadow.buffer) return;
  REAL_COMMAND(device, vkDestroyBuffer)(device.handle, device.shadow.buffer, nullptr);
  REAL_COMMAND(device, vkFreeMemory)(device.handle, device.shadow.memory, nullptr);
}

PFN_vkVoidFunction interceptBuffers(std::string_view name, PFN_vkVoidFunction real) {
  INTERCEPTED(OFFER_STAND_IN)
  return nullptr;
}

}  // namespace descry::reference::wrapper::freedom

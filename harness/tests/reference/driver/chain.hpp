// Handles, pNext chains and two-call enumeration.
#pragma once

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <cstdint>
#include <span>

namespace descry::reference {

// A non-dispatchable handle is a pointer or a 64-bit integer, depending on the platform.
template <class Object, class Handle>
Object* fromHandle(Handle handle) {
  return reinterpret_cast<Object*>(handle);
}

template <class Handle, class Object>
Handle toHandle(Object* object) {
  return reinterpret_cast<Handle>(object);
}

template <class Structure>
const Structure* findInput(const void* chain, VkStructureType type) {
  for (auto* next = static_cast<const VkBaseInStructure*>(chain); next; next = next->pNext)
    if (next->sType == type) return reinterpret_cast<const Structure*>(next);
  return nullptr;
}

template <class Structure>
Structure* findOutput(void* chain, VkStructureType type) {
  return const_cast<Structure*>(findInput<Structure>(chain, type));
}

template <class Item>
VkResult enumerate(std::span<const Item> items, uint32_t* pCount, Item* pItems) {
  const auto available = static_cast<uint32_t>(items.size());
  *pCount = pItems ? std::min(*pCount, available) : available;
  if (pItems) std::copy_n(items.begin(), *pCount, pItems);
  return *pCount < available ? VK_INCOMPLETE : VK_SUCCESS;
}

}  // namespace descry::reference

#pragma once

#include <vulkan/vulkan_core.h>

#include <cstddef>
#include <memory>
#include <type_traits>
#include <utility>

namespace descry::reference {

// The application's allocation callbacks, or malloc. Holds plain data only, so nothing has a destructor to run.
class HostMemory {
 public:
  // An object's own callbacks if it has any, and otherwise its parent's.
  HostMemory overriddenBy(const VkAllocationCallbacks* callbacks) const;

  // Null on failure.
  template <class T, class... Members>
  T* create(VkSystemAllocationScope scope, Members&&... members) const {
    static_assert(std::is_trivially_destructible_v<T>);
    void* memory = allocate(sizeof(T), scope);
    return memory ? new (memory) T{std::forward<Members>(members)...} : nullptr;
  }

  // Null on failure, and never for a count of 0 alone.
  template <class T>
  T* createArray(VkSystemAllocationScope scope, size_t count) const {
    static_assert(std::is_trivially_destructible_v<T>);
    auto* array = static_cast<T*>(allocate(sizeof(T) * (count ? count : 1), scope));
    if (array) std::uninitialized_value_construct_n(array, count);
    return array;
  }

  void release(void* memory) const;

 private:
  void* allocate(size_t size, VkSystemAllocationScope scope) const;

  VkAllocationCallbacks callbacks_{};
};

}  // namespace descry::reference

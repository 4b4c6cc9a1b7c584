#include "device/vulkan.hpp"

#include <dlfcn.h>

#include <string>
#include <utility>

#include "base/errors.hpp"
#include "base/text.hpp"

namespace descry {

PFN_vkGetInstanceProcAddr loaderEntryPoint() {
  // Never closed: drivers leave threads and exit handlers behind.
  void* library = dlopen("libvulkan.so.1", RTLD_NOW | RTLD_LOCAL);
  void* entry = library ? dlsym(library, "vkGetInstanceProcAddr") : nullptr;
  if (!entry) throw SetupError(sprint("no Vulkan loader ({}). Install it (Debian: libvulkan1).", dlerror()));
  return reinterpret_cast<PFN_vkGetInstanceProcAddr>(entry);
}

std::string nameOf(VkResult result) {
#define NAMED(value) \
  std::pair { value, #value }
  constexpr std::pair<VkResult, const char*> kNames[] = {
      NAMED(VK_SUCCESS),
      NAMED(VK_INCOMPLETE),
      NAMED(VK_ERROR_OUT_OF_HOST_MEMORY),
      NAMED(VK_ERROR_OUT_OF_DEVICE_MEMORY),
      NAMED(VK_ERROR_INITIALIZATION_FAILED),
      NAMED(VK_ERROR_DEVICE_LOST),
      NAMED(VK_ERROR_MEMORY_MAP_FAILED),
      NAMED(VK_ERROR_LAYER_NOT_PRESENT),
      NAMED(VK_ERROR_EXTENSION_NOT_PRESENT),
      NAMED(VK_ERROR_FEATURE_NOT_PRESENT),
      NAMED(VK_ERROR_INCOMPATIBLE_DRIVER),
      NAMED(VK_ERROR_TOO_MANY_OBJECTS),
      NAMED(VK_ERROR_FRAGMENTED_POOL),
      NAMED(VK_ERROR_UNKNOWN),
      NAMED(VK_ERROR_OUT_OF_POOL_MEMORY),
      NAMED(VK_ERROR_FRAGMENTATION),
      NAMED(VK_ERROR_VALIDATION_FAILED_EXT),
  };
#undef NAMED
  for (const auto& [value, name] : kNames)
    if (value == result) return name;
  return sprint("VkResult {}", static_cast<int>(result));
}

}  // namespace descry

#include "device/vulkan.hpp"

#include <atomic>
#include <stdexcept>
#include <string>
#include <utility>

#include "base/errors.hpp"
#include "base/text.hpp"
#include "os/libraries.hpp"

namespace descry {

Dispatch::Dispatch(CallObserver& observer, std::atomic<const char*>& current) : observer_(observer), current_(current) {
  try {
    entry_ = reinterpret_cast<PFN_vkGetInstanceProcAddr>(os::loadSymbol(os::kVulkanLoader, "vkGetInstanceProcAddr"));
  } catch (const std::runtime_error& error) {
    throw SetupError(sprint("no Vulkan loader ({}). Install it (Debian: libvulkan1).", error.what()));
  }
}

PFN_vkVoidFunction Dispatch::addressOf(const char* name, bool ofDevice) {
  PFN_vkVoidFunction function = nullptr;
  PFN_vkVoidFunction& known = ofDevice ? ofDevice_[name] : function;
  if (!known)
    known = ofDevice ? reinterpret_cast<PFN_vkGetDeviceProcAddr>(entry_(instance, "vkGetDeviceProcAddr"))(*device, name)
                     : entry_(instance, name);
  if (!known) throw CallFailed(name, VK_SUCCESS, "the device has no such entry point");
  return known;
}

std::string nameOf(VkResult result) {
#define RESULT(value) \
  std::pair { value, #value }
  constexpr std::pair<VkResult, const char*> kNames[] = {
      RESULT(VK_SUCCESS),
      RESULT(VK_INCOMPLETE),
      RESULT(VK_ERROR_OUT_OF_HOST_MEMORY),
      RESULT(VK_ERROR_OUT_OF_DEVICE_MEMORY),
      RESULT(VK_ERROR_INITIALIZATION_FAILED),
      RESULT(VK_ERROR_DEVICE_LOST),
      RESULT(VK_ERROR_MEMORY_MAP_FAILED),
      RESULT(VK_ERROR_LAYER_NOT_PRESENT),
      RESULT(VK_ERROR_EXTENSION_NOT_PRESENT),
      RESULT(VK_ERROR_FEATURE_NOT_PRESENT),
      RESULT(VK_ERROR_INCOMPATIBLE_DRIVER),
      RESULT(VK_ERROR_TOO_MANY_OBJECTS),
      RESULT(VK_ERROR_FRAGMENTED_POOL),
      RESULT(VK_ERROR_UNKNOWN),
      RESULT(VK_ERROR_OUT_OF_POOL_MEMORY),
      RESULT(VK_ERROR_FRAGMENTATION),
      RESULT(VK_ERROR_VALIDATION_FAILED_EXT),
  };
#undef RESULT
  for (const auto& [value, name] : kNames)
    if (value == result) return name;
  return sprint("VkResult {}", static_cast<int>(result));
}

}  // namespace descry

#include "device/pretence.hpp"

#include <link.h>

#include <cstddef>
#include <filesystem>
#include <string>

#include "base/text.hpp"
#include "device/vulkan.hpp"

namespace descry {
namespace {

int isDrmShim(dl_phdr_info* library, size_t, void*) {
  return globMatches("*drm_shim*", std::filesystem::path(library->dlpi_name).filename().string()) ? 1 : 0;
}

}  // namespace

std::string pretenderOf(const DeviceInfo& device) {
  if (device.driverId == VK_DRIVER_ID_MESA_RADV && device.name.starts_with("Null hardware"))
    return "RADV's null device";
  // A shim does nothing for a driver that runs on the processor.
  return device.isGpu && dl_iterate_phdr(isDrmShim, nullptr) != 0 ? "drm-shim" : "";
}

}  // namespace descry

#include <string>

#include "device/device_info.hpp"
#include "device/vulkan.hpp"
#include "os/libraries.hpp"

namespace descry {

std::string pretenderOf(const DeviceInfo& device) {
  if (device.driverId == VK_DRIVER_ID_MESA_RADV && device.name.starts_with("Null hardware"))
    return "RADV's null device";
  // A shim does nothing for a driver that runs on the processor.
  return device.isGpu && os::hasLoaded("drm_shim") ? "drm-shim" : "";
}

}  // namespace descry

#pragma once

#include <cstdint>
#include <string>

#include "base/text.hpp"

namespace descry {

// Who a device is. Reports and expectations use this; rules never see it.
struct DeviceInfo {
  uint32_t index = 0;  // In the loader's order.
  std::string name;
  std::string driver;
  std::string driverInfo;
  std::string driverVersion;  // From driverInfo where that holds a version.
  std::string apiVersion;
  std::string layerVersion;  // Empty when the layer is off.
  uint32_t vendorId = 0;
  uint32_t deviceId = 0;
  uint32_t driverId = 0;  // 0 when the device does not say.
  bool isGpu = false;
  std::string pretendedBy;  // What stands in for its hardware, if there is none.

  // Fit for a file name, and the same for every build of a driver.
  std::string shortName() const { return identifierFrom(lowercase(name.substr(0, name.find(" (")))); }
};

constexpr const char* kLayerName = "VK_LAYER_KHRONOS_validation";
constexpr const char* kLayerManifest = "VkLayer_khronos_validation.json";

// What stands in for the hardware, which excuses a device from running shaders; empty for a real device.
// Only the process that has loaded the driver can tell.
std::string pretenderOf(const DeviceInfo& device);

}  // namespace descry

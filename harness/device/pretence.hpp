// Recognising a device with no hardware behind it, which is excused from running shaders.
#pragma once

#include <string>

#include "device/device_info.hpp"

namespace descry {

// Empty for a real device. Only the process that has loaded the driver can tell.
std::string pretenderOf(const DeviceInfo& device);

}  // namespace descry

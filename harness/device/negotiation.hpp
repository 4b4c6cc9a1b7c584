// Chooses the extensions and features for a profile, through whichever structures the device offers them.
#pragma once

#include <vector>

#include "device/instance.hpp"
#include "device/structure.hpp"
#include "model/usage/capabilities.hpp"

namespace descry {

struct DeviceRequest {
  std::vector<const char*> extensions;
  Chain features;
  VkPhysicalDeviceFeatures coreFeatures{};
  Capabilities capabilities;  // Limits are left to readLimits.
};

DeviceRequest negotiate(Instance& instance, VkPhysicalDevice device, const Profile& profile);

// Fills in the limits that belong to the features in `capabilities`, both enabled and offered.
void readLimits(Instance& instance, VkPhysicalDevice device, Capabilities& capabilities);

}  // namespace descry

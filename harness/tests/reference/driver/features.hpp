#pragma once

#include <optional>

#include "descriptor_types.hpp"
#include "personality.hpp"

namespace descry::reference {

// The enabled features that change what the driver does.
struct EnabledFeatures {
  bool robustBufferAccess = false;
  bool variableDescriptorCount = false;
  bool poolOverallocation = false;
  TypeSet updateAfterBindTypes = 0;
};

// Empty if a feature is asked for that the personality does not offer.
std::optional<EnabledFeatures> enableFeatures(const Personality& personality, const VkDeviceCreateInfo& info);

VKAPI_ATTR void VKAPI_CALL getFeatures(VkPhysicalDevice physicalDevice, VkPhysicalDeviceFeatures* pFeatures);
VKAPI_ATTR void VKAPI_CALL getFeatures2(VkPhysicalDevice physicalDevice, VkPhysicalDeviceFeatures2* pFeatures);

}  // namespace descry::reference

// What the wrapper does to pipelines, submissions and the life of the device.
#pragma once

#include <cstddef>
#include <string_view>

#include "catalog.hpp"

namespace descry::reference::wrapper {

// Takes the faults and the personality for a new instance. False, after a message, for an unknown personality.
bool configureQueue(const FaultSet& faults);

// VK_SUCCESS while a device can be had.
VkResult admitDevice(const VkDeviceCreateInfo& info, size_t liveDevices);

// What the driver offers in place of the real command, which may be that command.
PFN_vkVoidFunction interceptQueue(std::string_view name, PFN_vkVoidFunction real);

}  // namespace descry::reference::wrapper

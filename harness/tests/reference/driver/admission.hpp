// What a device costs to create on a GPU that processes share: time, and a place.
#pragma once

#include "catalog.hpp"

namespace descry::reference {

VkResult admitDevice(const Personality& personality);

}  // namespace descry::reference

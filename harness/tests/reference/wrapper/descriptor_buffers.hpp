// Faults in getting descriptors, and in where they are looked for in a descriptor buffer.
#pragma once

#include <string_view>

#include "catalog.hpp"

namespace descry::reference::wrapper {

// Gives `real`, or what stands in for it.
PFN_vkVoidFunction interceptDescriptorBuffers(std::string_view name, PFN_vkVoidFunction real, const FaultSet& faults);

}  // namespace descry::reference::wrapper

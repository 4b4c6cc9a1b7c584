// Plants the faults of blind_faults.def. It keeps its own records, so it has to see the application's arguments.
#pragma once

#include <vulkan/vulkan_core.h>

#include <string_view>

#include "catalog.hpp"

namespace descry::reference::wrapper::blind {

void configure(const FaultSet& faults);

// `real` itself, unless one of these faults is on.
PFN_vkVoidFunction intercept(std::string_view name, PFN_vkVoidFunction real);

}  // namespace descry::reference::wrapper::blind

// Faults in pipeline layouts, and in objects that outlive the set layouts that they were made from.
#pragma once

#include <vulkan/vulkan_core.h>

#include <string_view>

namespace descry::reference::wrapper {

// Gives `real`, or what stands in for it.
PFN_vkVoidFunction interceptObjects(std::string_view name, PFN_vkVoidFunction real);

}  // namespace descry::reference::wrapper

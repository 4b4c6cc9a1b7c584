// One call that always fails, or always does nothing.
#pragma once

#include <vulkan/vulkan.h>

#include <string_view>

namespace descry::reference::wrapper {

// What to hand out for a command in place of `real`. An alias breaks with the call that it stands for.
PFN_vkVoidFunction breakIfNamed(std::string_view name, PFN_vkVoidFunction real);

}  // namespace descry::reference::wrapper

#pragma once

#include "bindings.hpp"

namespace descry::reference {

// Whether the layout is refused for some reason other than its size.
bool refusesOutright(const Device& device, const VkDescriptorSetLayoutCreateInfo& info, Bindings bindings);

}  // namespace descry::reference

// Faults that end the process while a valid layout is being created.
#pragma once

#include "bindings.hpp"

namespace descry::reference {

void crashIfPlanted(const Device& device, const VkDescriptorSetLayoutCreateInfo& info, Bindings bindings);

}  // namespace descry::reference

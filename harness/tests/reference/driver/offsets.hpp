// Where the bindings of a layout lie in a descriptor buffer.
#pragma once

#include <cstdint>

#include "layout.hpp"

namespace descry::reference {

// Sets each binding's offset, and the layout's size.
void placeBindings(const Device& device, Layout& layout);

VKAPI_ATTR void VKAPI_CALL getLayoutSize(VkDevice, VkDescriptorSetLayout layout, VkDeviceSize* pSize);
VKAPI_ATTR void VKAPI_CALL getBindingOffset(VkDevice device, VkDescriptorSetLayout layout, uint32_t binding,
                                            VkDeviceSize* pOffset);

}  // namespace descry::reference

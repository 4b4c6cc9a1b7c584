// Writes and copies reach the real driver one descriptor at a time, so that a fault can move or drop any one.
// A moved descriptor stays inside its set: the damage is for a shader to find, not the heap.
#pragma once

#include "tracking.hpp"

namespace descry::reference::wrapper {

void applyWrite(Device& device, const VkWriteDescriptorSet& write);
void applyCopy(Device& device, const VkCopyDescriptorSet& copy);
// A template's faults are in the entries that the real driver is given.
VkResult createTemplate(Device& device, VkDescriptorUpdateTemplateCreateInfo info,
                        const VkAllocationCallbacks* pAllocator, VkDescriptorUpdateTemplate* pTemplate);

}  // namespace descry::reference::wrapper

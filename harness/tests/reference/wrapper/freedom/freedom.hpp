// Conformant personalities that use the freedom which the specification leaves in descriptor buffers and limits.
//
// The application gets tokens for descriptors, and layouts of this module's own. At each submission, the sets that the
// command buffer binds are translated into a shadow buffer, which is the only one that the real driver sees. So
// descriptors must be in memory by then, and only one primary command buffer that binds any may be pending on a device.
#pragma once

#include <vulkan/vulkan_core.h>

#include <string_view>

namespace descry::reference::wrapper::freedom {

// False, and the module is off, if the name is not one of its own.
bool configure(std::string_view personality);
// Gives `real`, or what stands in for it.
PFN_vkVoidFunction intercept(std::string_view name, PFN_vkVoidFunction real);

void deviceCreated(VkPhysicalDevice physicalDevice, const VkDeviceCreateInfo& info, VkDevice device,
                   PFN_vkGetDeviceProcAddr realLookUp);
// To be called before the real driver destroys the device.
void deviceEnding(VkDevice device);

}  // namespace descry::reference::wrapper::freedom

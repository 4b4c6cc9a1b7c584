#include "freedom.hpp"

#include <cstdio>
#include <cstdlib>
#include <mutex>
#include <string_view>

#include "../../driver/chain.hpp"
#include "stand_in.hpp"
#include "state.hpp"

namespace descry::reference::wrapper::freedom {

void require(bool holds, const char* complaint) {
  if (holds) return;
  std::fprintf(stderr, "reference wrapper: %s\n", complaint);
  std::abort();
}

bool configure(std::string_view personality) {
  style = personality == "padded_offsets"    ? Style::PaddedOffsets
          : personality == "split_samplers"  ? Style::SplitSamplers
          : personality == "odd_sizes"       ? Style::OddSizes
          : personality == "smallest_limits" ? Style::SmallestLimits
                                             : Style::Off;
  return style != Style::Off;
}

PFN_vkVoidFunction intercept(std::string_view name, PFN_vkVoidFunction real) {
  if (style == Style::Off || !real) return real;
  const std::lock_guard lock(mutex);
  for (const auto part : {interceptProperties, interceptLayouts, interceptBuffers, interceptTokens, interceptRecording})
    if (const PFN_vkVoidFunction standIn = part(name, real)) return standIn;
  return real;
}

void deviceCreated(VkPhysicalDevice physicalDevice, const VkDeviceCreateInfo& info, VkDevice device,
                   PFN_vkGetDeviceProcAddr realLookUp) {
  if (style == Style::Off) return;
  const auto* chained = findInput<VkPhysicalDeviceFeatures2>(info.pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2);
  const VkPhysicalDeviceFeatures* features = chained ? &chained->features : info.pEnabledFeatures;
  const std::lock_guard lock(mutex);
  readProperties(physicalDevice, devices[device] = {device, realLookUp, features && features->robustBufferAccess});
}

void deviceEnding(VkDevice device) {
  const std::lock_guard lock(mutex);
  if (auto ending = devices.extract(device)) destroyShadow(ending.mapped());
}

}  // namespace descry::reference::wrapper::freedom

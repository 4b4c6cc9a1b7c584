#include "model/usage/capabilities.hpp"

namespace descry {

Capabilities richestDevice(const Profile& profile) {
  Capabilities device{.apiMinor = profile.apiMinor, .stages = kKnownStages};
  device.features.bits = ~profile.without.bits;
  device.limits.values.fill(1U << 20);
  // The two limits that valid usage depends on. There is room above them for "limit + N".
  device.limits[Limit::maxInlineUniformBlockSize] = 0xffff0000;
  device.limits[Limit::maxPushDescriptors] = 0xffff0000;
  device.limits[Limit::maxBoundDescriptorSets] = kMaxLayouts - 1;
  return device;
}

Capabilities poorestDevice() {
  Capabilities device;
  device.limits.values.fill(1024);
  device.limits[Limit::maxInlineUniformBlockSize] = 256;
  device.limits[Limit::maxPushDescriptors] = 32;
  device.limits[Limit::maxBoundDescriptorSets] = 4;
  return device;
}

}  // namespace descry

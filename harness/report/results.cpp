#include "report/results.hpp"

#include <algorithm>

namespace descry {

int Results::exitStatus() const {
  constexpr int kEndedBySigint = 130;
  if (interrupted) return kEndedBySigint;
  if (!untestable.empty() || devices.empty()) return 3;
  const auto unexpected = [&](const Group& group) { return !group.expected && strictness.counts(group); };
  return std::ranges::any_of(devices, [&](const DeviceResults& device) {
    return !device.stoppedBecause.empty() || std::ranges::any_of(device.groups, unexpected);
  });
}

}  // namespace descry

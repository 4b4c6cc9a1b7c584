#include "runner/guarding_monitor.hpp"

#include <string_view>
#include <utility>

#include "runner/guarded_heap.hpp"
#include "runner/sanitizers.hpp"

namespace descry {

bool GuardingMonitor::guard(const char* call) {
  // Of the commands that lead up to a read, only a push makes the driver allocate by a layout.
  if (const std::string_view name = call; name != operationCall_ && !name.starts_with("vkCmdPushDescriptorSet")) {
    loaded_ |= name == "vkCreateDevice";
    heedUndefinedBehaviour(!loaded_ && *operationCall_ != 0 && name.find("Device") == std::string_view::npos &&
                           name.find("Instance") == std::string_view::npos);
    return false;
  }
  if (std::exchange(loaded_, false)) {
    heap::noteLibraries();
    startedUp();
  }
  heedUndefinedBehaviour(true);
  heap::enter();
  return true;
}

void GuardingMonitor::leave() {
  heap::leave();
  heedUndefinedBehaviour(false);
}

void GuardingMonitor::endRule() { heap::checkFreed(); }

}  // namespace descry

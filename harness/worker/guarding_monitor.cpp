#include "worker/guarding_monitor.hpp"

#include <string_view>
#include <utility>

#include "os/crashes.hpp"
#include "os/guarded_heap.hpp"

namespace descry {

bool GuardingMonitor::guard(const char* call) {
  if (const std::string_view name = call; name != operationCall_ || compiles_) {
    loaded_ |= name == "vkCreateDevice";
    os::heedUndefinedBehaviour(!loaded_ && *operationCall_ != 0 && name.find("Device") == std::string_view::npos &&
                               name.find("Instance") == std::string_view::npos);
    return false;
  }
  if (std::exchange(loaded_, false)) {
    heap::noteLibraries();
    startedUp();
  }
  os::heedUndefinedBehaviour(true);
  heap::enter();
  return true;
}

void GuardingMonitor::leave() {
  heap::leave();
  os::heedUndefinedBehaviour(false);
}

void GuardingMonitor::endRule() { heap::checkFreed(); }

}  // namespace descry

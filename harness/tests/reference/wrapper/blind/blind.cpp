#include "blind.hpp"

#include <algorithm>
#include <string_view>

#include "hooks.hpp"
#include "records.hpp"

namespace descry::reference::wrapper::blind {
namespace {

constexpr Fault kOwnFaults[] = {
#define FAULT(name, ...) Fault::name,
#include "blind_faults.def"
#undef FAULT
};

}  // namespace

// The records stay, because the objects of an earlier instance may still be alive.
void configure(const FaultSet& faults) { records().faults = faults; }

PFN_vkVoidFunction intercept(std::string_view name, PFN_vkVoidFunction real) {
  if (!real || std::ranges::none_of(kOwnFaults, has)) return real;
  Lookup lookup{name, real};
  hookLayouts(lookup);
  hookResources(lookup);
  hookUpdates(lookup);
  hookBinds(lookup);
  hookPushes(lookup);
  hookDescriptorBuffers(lookup);
  return lookup.command;
}

}  // namespace descry::reference::wrapper::blind

// Faults in the commands that bind and push descriptors.
#pragma once

#include <string_view>

#include "catalog.hpp"

namespace descry::reference::wrapper {

void configureCommands(const FaultSet& faults);
// Gives `real`, or what stands in for it.
PFN_vkVoidFunction interceptCommands(std::string_view name, PFN_vkVoidFunction real);
// Whether commands were recorded and have not been submitted.
bool awaitsSubmission();

}  // namespace descry::reference::wrapper

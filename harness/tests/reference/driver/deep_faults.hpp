// The conditions of the faults in deep_faults.def.
#pragma once

#include "bindings.hpp"

namespace descry::reference {

// Whether `fault` is planted, and the layout is of the kind that shows it.
bool showsDeepFault(const Device& device, Fault fault, Bindings bindings);

}  // namespace descry::reference

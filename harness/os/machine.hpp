// What the machine has.
#pragma once

#include <cstdint>

namespace descry::os {

// That this process may use.
unsigned coreCount();
uint64_t physicalMemory();
// That the calling thread has computed for.
double threadSeconds();

}  // namespace descry::os

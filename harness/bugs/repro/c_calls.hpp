// A program's operations as straight-line C.
#pragma once

#include <cstdint>

#include "bugs/repro/c_device.hpp"
#include "device/transcript.hpp"
#include "rules/probe/finding.hpp"

namespace descry {

// Writes the body of `main`: the device, the calls, the check and the clean-up.
void addCalls(Transcript& transcript, DeviceCode& device, const Finding& finding, const DeviceInfo& info,
              uint64_t memoryBudget);

}  // namespace descry

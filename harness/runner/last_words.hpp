// What a worker leaves behind when it crashes: the signal, and the frames that are not its own.
#pragma once

#include "runner/channel.hpp"

namespace descry {

// Also starts the guarded heap.
void prepareForCrashes(WorkerStatus& status, bool keepCore);

}  // namespace descry

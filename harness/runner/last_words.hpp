// What a worker leaves behind when it crashes: the signal, and the frames that are not its own.
#pragma once

#include "runner/channel.hpp"

namespace descry {

// Also starts the guarded heap.
void prepareForCrashes(WorkerStatus& status, bool keepCore);
// Keeps WorkerStatus::cramped up to date. A worker that ends does that by itself.
void noteIfCramped();

}  // namespace descry

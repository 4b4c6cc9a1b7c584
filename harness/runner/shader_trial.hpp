// Finding out whether a device runs shaders, which takes a worker of its own.
#pragma once

#include <string>

#include "runner/target.hpp"

namespace descry {

// Sets `noShaders` or `fatalDispatch` in `settings`, or neither. Only a device that cannot record commands, or that
// completes a dispatch and does nothing, runs no shaders. Throws SetupError and Cancelled.
void tryShaders(const Target& target, Settings& settings);

// Empty when read-back can run.
std::string whyNoReadBack(const Settings& settings);

}  // namespace descry

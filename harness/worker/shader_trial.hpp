// Finding out whether a device runs shaders, which takes a worker of its own.
#pragma once

#include <string>

#include "worker/target.hpp"

namespace descry {

// Sets at most one of `noShaders`, `idleDispatch` and `fatalDispatch` in `settings`. A device is excused from running
// shaders if it is pretended, if it has no queue for them, or if the user says so. Throws SetupError and Cancelled.
void tryShaders(const Target& target, Settings& settings);

// Empty when read-back can run.
std::string whyNoReadBack(const Settings& settings);

}  // namespace descry

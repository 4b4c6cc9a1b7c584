// What a program needs of a device.
#pragma once

#include "model/program/program.hpp"
#include "model/usage/capabilities.hpp"

namespace descry {

// `device` without the features, and with the lowest limits, that leave the operations valid and the check in force.
Capabilities leastDevice(const Program& program, Capabilities device);

}  // namespace descry

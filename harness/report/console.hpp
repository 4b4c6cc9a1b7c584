// Results as text for a terminal or a log.
#pragma once

#include "report/results.hpp"

namespace descry {

std::string titleOf(const DeviceInfo& device);
std::string nameOf(const DriverChoice& driver);
std::string textOf(const Group& group, bool colour = false);
std::string textOf(const DeviceResults& device, bool colour, bool verbose);
std::string textOf(const Untestable& driver);
// One line with the new and the known failures.
std::string summaryOf(const Results& results);

}  // namespace descry

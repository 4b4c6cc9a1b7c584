// The files of deqp-runner, which runs Mesa's CI.
#pragma once

#include <cstddef>
#include <string>

#include "results/results.hpp"

namespace descry {

// Its results.csv: `name,Status,seconds` for each case, sorted.
std::string csvOf(const Results& results);

// The expectations that applied, in terms of descry-gtest's tests. Each is for one device.
std::string failsOf(const Results& results);
std::string skipsOf(const Results& results);
std::string flakesOf(const Results& results);
// Those lists name no device. Throws InputError.
void requireOneDevice(size_t devices);

}  // namespace descry

#pragma once

#include <string>

#include "results/results.hpp"

namespace descry {

// A suite for each device, and in it a test for each rule on each table.
std::string junitOf(const Results& results);

}  // namespace descry

// The files of deqp-runner, which runs Mesa's CI.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "results/results.hpp"

namespace descry {

// Its results.csv: `name,Status,seconds` for each case, sorted. Its releases spell a stale entry differently.
constexpr const char* kDeqpReleases[] = {"0.18", "0.23"};
std::string csvOf(const Results& results, std::string_view release);

// The expectations that applied, in terms of descry-gtest's tests. Each is for one device.
std::string failsOf(const Results& results);
std::string skipsOf(const Results& results);
std::string flakesOf(const Results& results);
// Those lists name no device. Throws InputError.
void requireOneDevice(size_t devices);

}  // namespace descry

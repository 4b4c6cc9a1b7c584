// Results in the forms that browsers, trackers and test runners take.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>

#include "results/campaign_results.hpp"
#include "results/results.hpp"

namespace descry {

// One page that needs nothing else. Its size is bounded, whatever the results hold.
std::string htmlOf(const Results& results, std::span<const CampaignResults> campaigns = {});

// A suite for each device, and in it a test for each rule on each table.
std::string junitOf(const Results& results);

// A bug as a report that can be pasted into a tracker.
std::string markdownOf(const Bug& bug, const DeviceInfo& device);

// deqp-runner's results.csv: `name,Status,seconds` for each case, sorted. Its releases spell a stale entry differently.
constexpr const char* kDeqpReleases[] = {"0.18", "0.23"};
std::string csvOf(const Results& results, std::string_view release);

// The expectations that applied, in terms of descry-gtest's tests. Each is for one device.
std::string failsOf(const Results& results);
std::string skipsOf(const Results& results);
std::string flakesOf(const Results& results);
// Those lists name no device. Throws InputError.
void requireOneDevice(size_t devices);

}  // namespace descry

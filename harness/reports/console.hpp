// Results as text for a terminal or a log.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "results/results.hpp"

namespace descry {

std::vector<std::pair<std::string, uint64_t>> largestFirst(const std::map<std::string, uint64_t>& counts);
// Why rules left cases open, each with the most cases of any one rule.
std::map<std::string, uint64_t> openReasons(const DeviceResults& device);

std::string titleOf(const DeviceInfo& device);
std::string nameOf(const DriverChoice& driver);
// "failure", "warning", "crash" or "time-out".
std::string_view nounFor(const Group& group);
std::string coverageOf(const RuleTally& rule, Strictness strictness);
std::string textOf(const Bug& bug, bool colour = false, bool verbose = false, std::string_view origin = {});
std::string textOf(const DeviceResults& device, bool colour, bool verbose);
std::string textOf(const Untestable& driver);
std::string whyStale(const EntryTally& entry);
std::string textOf(const EntryTally& entry, bool colour = false);
std::string staleEntriesOf(const Results& results, bool colour);
// One line with the new and the known failures, and with what they kept from running.
std::string summaryOf(const Results& results);

// A note on a user's own cases, for all of them that have it.
struct SharedNote {
  Note first;
  std::string caseName;
  uint64_t cases = 0;

  // Such as "game.toml:12: heap does not work as written: ...".
  std::string text() const;
};

// The worst kind first.
std::vector<SharedNote> notesOf(const DeviceResults& device);
// Such as "4 of 4 layouts work as written", for a device that ran a user's files.
std::string layoutSummaryOf(const DeviceResults& device);
// The same for each such device, with what could not be tried.
std::vector<std::string> layoutSummariesOf(const Results& results);
// "as written" or "derived"; empty in a run of the built-in tables.
std::string_view originOf(const Bug& bug, const DeviceResults& device);

}  // namespace descry

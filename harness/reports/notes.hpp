// What became of a user's own cases, as they were written.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "results/results.hpp"

namespace descry {

// A note, for all the cases that have it.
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

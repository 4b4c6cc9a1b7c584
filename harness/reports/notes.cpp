#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "base/text.hpp"
#include "reports/console.hpp"

namespace descry {

std::string SharedNote::text() const {
  constexpr std::string_view kFates[] = {"", " could not be tried as written", " does not work as written"};
  return sprint("{}: {}{}: {}{}", first.where, caseName, kFates[static_cast<size_t>(first.kind)], first.text,
                cases > 1 ? sprint(" (and in {})", counted(cases - 1, "other case")) : "");
}

std::vector<SharedNote> notesOf(const DeviceResults& device) {
  constexpr size_t kMostPlaces = 5;
  std::vector<SharedNote> notes;
  std::map<std::string, std::vector<size_t>> places;
  device.cases.forEach([&](const CaseRecord& record) {
    for (const Note& note : record.account.notes) {
      // A mistake has to be mended in each place, so it gets several lines.
      std::vector<size_t>& alike = places[note.text];
      if (alike.size() < (note.kind == Note::Kind::Broken ? kMostPlaces : 1)) {
        alike.push_back(notes.size());
        notes.push_back({note, record.name});
      }
      ++notes[alike.back()].cases;
    }
  });
  std::ranges::stable_sort(notes, std::greater(), [](const SharedNote& note) { return note.first.kind; });
  return notes;
}

std::string layoutSummaryOf(const DeviceResults& device) {
  return sprint("{} of {} layouts work as written", grouped(device.asWritten->working),
                grouped(device.asWritten->layouts));
}

std::vector<std::string> layoutSummariesOf(const Results& results) {
  std::vector<std::string> lines;
  for (const DeviceResults& device : results.devices) {
    if (!device.asWritten) continue;
    std::string& line = lines.emplace_back(layoutSummaryOf(device));
    if (results.devices.size() > 1) line += sprint(" on {} {}", device.info.driver, device.info.driverVersion);
    if (const uint64_t untried = device.asWritten->untried) line += sprint("; {} could not be tried", grouped(untried));
    if (!device.noReadBack.empty() && device.asWritten->working > 0) line += "; no shader has read them";
    if (!device.stoppedBecause.empty()) line += "; the run stopped early, so there may be more";
  }
  return lines;
}

std::string_view originOf(const Bug& bug, const DeviceResults& device) {
  return !device.asWritten || !bug.summary.derived ? "" : *bug.summary.derived ? "derived" : "as written";
}

}  // namespace descry

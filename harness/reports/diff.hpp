// What broke and what was fixed between two runs.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "base/json_writer.hpp"
#include "results/results.hpp"

namespace descry {

// The cases in which one rule changed in one way.
struct Change {
  enum class Kind : uint8_t {
    Broke,  // It held, and now does not.
    New,    // It does not hold, and the first run did not check.
    Fixed,
    Unchecked,  // It did not hold, and the second run did not check.
  };

  Kind kind = Kind::Broke;
  std::string rule;
  Level level = Level::Fail;
  Blame blame = Blame::Driver;
  Outcome outcome = Outcome::WrongAnswer;
  std::vector<std::string> cases;
  std::string message;  // The shortest among those cases.
  std::string example;  // And its case.
};

struct DeviceDiff {
  std::optional<DeviceInfo> before;  // One of the two is absent for a device with no counterpart.
  std::optional<DeviceInfo> after;
  uint64_t casesInBoth = 0;
  std::vector<Change> changes;
};

std::vector<DeviceDiff> diff(const Results& before, const Results& after);
// Whether the driver fails where it did not before.
bool hasRegression(const std::vector<DeviceDiff>& diffs);
std::string textOf(const std::vector<DeviceDiff>& diffs);
void members(JsonWriter& json, const DeviceDiff& diff);

}  // namespace descry

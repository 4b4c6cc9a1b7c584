// The results format.
#pragma once

#include "base/json_writer.hpp"
#include "results/results.hpp"

namespace descry {

void writeResults(JsonWriter& json, const Results& results);

// Members of an object that the caller has opened.
void writeMembers(JsonWriter& json, const DeviceInfo& device);
void writeMembers(JsonWriter& json, const DriverChoice& driver);
void writeMembers(JsonWriter& json, const Untestable& driver);
void writeMembers(JsonWriter& json, const Survey& survey);
void writeMembers(JsonWriter& json, const Group& group);
void writeMembers(JsonWriter& json, const Bug& bug);

}  // namespace descry

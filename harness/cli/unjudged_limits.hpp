// What `descry limits` says of the limits that it does not judge.
#pragma once

#include <string>

#include "base/json_writer.hpp"

namespace descry {

std::string textOfUnjudged();
void writeUnjudged(JsonWriter& json);

}  // namespace descry

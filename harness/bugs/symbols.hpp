// A crash's frames, for a person.
#pragma once

#include <string>
#include <vector>

#include "rules/probe/finding.hpp"

namespace descry {

// As "function (file:line)" where the module has debug information and the system has addr2line, and otherwise as
// "module+offset (build id ...)".
std::vector<std::string> describeFrames(const Finding& crash);

}  // namespace descry

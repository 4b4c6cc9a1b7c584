// Cases as text.
#pragma once

#include <string>

#include "model/case/case.hpp"

namespace descry {

// One [[case]] entry that reads back as the same case.
std::string toToml(const Case& c);
// A whole case file that holds it.
std::string toCaseFile(const Case& c);

// One line for messages: `[layout flags] binding:type*count flags, ...` in array order.
std::string describe(const Layout& layout);
std::string describe(const Pool& pool);
std::string describe(const Case& c);

}  // namespace descry

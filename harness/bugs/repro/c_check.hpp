// A check as C.
#pragma once

#include <functional>
#include <string>

#include "device/c_body.hpp"
#include "model/program/check.hpp"

namespace descry {

// Declares `holds`, and prints the check beside the values in it. `variable` spells what is not a constant, and is
// empty for a term that only puts an operation first.
void addCheck(Body& body, const Check& check, const std::function<std::string(const Token&)>& variable);

}  // namespace descry

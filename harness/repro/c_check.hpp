// A check as C.
#pragma once

#include <functional>
#include <string>

#include "program/check.hpp"
#include "repro/c_body.hpp"

namespace descry {

// Declares `holds`, and prints the check beside the values in it. `variable` spells what is not a constant.
void addCheck(Body& body, const Check& check, const std::function<std::string(const Token&)>& variable);

}  // namespace descry

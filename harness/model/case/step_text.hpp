// Steps as the tables of a case file.
#pragma once

#include <string>

#include "model/case/case.hpp"
#include "model/case/scope.hpp"

namespace descry {

// The case has its layouts and its sets.
Step readStep(const Node& table, const Scope& scope, const Case& c);
// Whether it names only sets and layouts of the case, and has nothing that its kind has no key for.
bool isWellFormed(const Step& step, const Case& c);
std::string textOf(const Step& step);

}  // namespace descry

// Cases and their steps, from and to the tables of a case file.
#pragma once

#include <string>
#include <vector>

#include "model/case/case.hpp"
#include "model/case/scope.hpp"

namespace descry {

// Builds the case that a [[case]] table describes, for the axis values bound in `scope`. It gets no name.
Case readCase(const Node& table, const Scope& scope);

// One [[case]] entry that reads back as the same case.
std::string toToml(const Case& c);
// Its keys without its name, each as `key = value`, for a table within another file.
std::vector<std::string> tomlMembersOf(const Case& c);
// A whole case file that holds it.
std::string toCaseFile(const Case& c);

// One line for messages: `[layout flags] binding:type*count flags, ...` in array order.
std::string describe(const Layout& layout);
std::string describe(const Pool& pool);
std::string describe(const Case& c);

// The case has its layouts and its sets.
Step readStep(const Node& table, const Scope& scope, const Case& c);
// Whether it names only sets and layouts of the case, and has nothing that its kind has no key for.
bool isWellFormed(const Step& step, const Case& c);
std::string textOf(const Step& step);

}  // namespace descry

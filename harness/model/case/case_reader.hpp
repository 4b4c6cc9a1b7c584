#pragma once

#include "model/case/case.hpp"
#include "model/case/scope.hpp"

namespace descry {

// Builds the case that a [[case]] table describes, for the axis values bound in `scope`. It gets no name.
Case readCase(const Node& table, const Scope& scope);

}  // namespace descry

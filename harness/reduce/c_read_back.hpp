// The writes and copies behind a finding of a shader, and the read that showed it, as C.
#pragma once

#include <vector>

#include "reduce/pieces.hpp"
#include "rules/finding.hpp"

namespace descry {

// The finding's own, or none if it is not a shader's. A worker that dies leaves no record, so such a finding gets what
// every read-back rule begins with: all descriptors are written, and the last of some bindings are read.
std::vector<ReadBack> readBacksOf(const Finding& finding);

// Defines use_for_read_back(), and the tables and the shader that it needs.
void defineReadBack(Pieces& pieces, const Case& subject, const std::vector<ReadBack>& readBacks);

}  // namespace descry

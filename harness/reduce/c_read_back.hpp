// The writes and copies behind a finding of a shader, and the read that showed it, as C.
#pragma once

#include "reduce/pieces.hpp"
#include "rules/finding.hpp"

namespace descry {

// A worker that dies leaves no record of its updates. For such a finding of the read-back rules, this is how they all
// begin: every descriptor is written, and then one is read, here the very last.
std::optional<ReadBack> readBackOfDeath(const Finding& finding);

// Defines use_for_read_back(), and the tables and the shader that it needs.
void defineReadBack(Pieces& pieces, const Case& subject, const ReadBack& readBack);

}  // namespace descry

// The writes and copies behind a finding of a shader, and the read that showed it, as C.
#pragma once

#include "reduce/pieces.hpp"
#include "rules/finding.hpp"

namespace descry {

// Defines use_for_read_back(), and the tables and the shader that it needs.
void defineReadBack(Pieces& pieces, const Case& subject, const ReadBack& readBack);

}  // namespace descry

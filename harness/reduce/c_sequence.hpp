// A case's steps of allocating, freeing and resetting as straight-line C.
#pragma once

#include <optional>

#include "reduce/scenario.hpp"

namespace descry {

// Nothing when the steps allocate no set, or name one that the case lacks.
std::optional<Scenario> sequenceScenario(const Case& c, const Capabilities& device);

}  // namespace descry

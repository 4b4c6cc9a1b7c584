#pragma once

#include <optional>
#include <string>

#include "model/case/case.hpp"

namespace descry {

// What is wrong with a case on every device: it is invalid without saying so, or its `invalid` claim is false.
std::optional<std::string> faultInClaim(const Case& c);

}  // namespace descry

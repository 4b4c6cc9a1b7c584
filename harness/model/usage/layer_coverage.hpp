// Which checks a version of the validation layer is known to make.
#pragma once

#include <cstdint>
#include <string_view>

namespace descry {

// `release` is the layer's patch version, such as 239. False where that is not known.
bool layerIsKnownToCheck(std::string_view vuid, bool onQuery, uint32_t release);

}  // namespace descry

// The read-back shaders, made to fit a binding.
#pragma once

#include <cstdint>
#include <vector>

#include "case/types.hpp"

namespace descry {

// SPIR-V that reads binding `binding` of set 0 as `type`. `word` is what it reads of an inline block.
std::vector<uint32_t> shaderCode(Type type, uint32_t binding, uint32_t word, bool dynamic);

}  // namespace descry

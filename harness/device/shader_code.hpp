// The read-back shaders, made to fit a binding.
#pragma once

#include <cstdint>
#include <vector>

#include "model/program/arguments.hpp"

namespace descry {

// SPIR-V that makes the reading. `readerSet` is the number at which readerLayout() is bound.
std::vector<uint32_t> shaderCode(const Reading& reading, uint32_t readerSet);
// For the vertex or fragment stage of a pipeline whose other stage reads.
std::vector<uint32_t> partnerCode(uint32_t stage);

}  // namespace descry

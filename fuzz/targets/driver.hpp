// The targets that run on a device are one program, apart from this constant.
#pragma once

#include "mutator/knowledge.hpp"

namespace descry::fuzz {

extern const Kind kThisTarget;

}  // namespace descry::fuzz

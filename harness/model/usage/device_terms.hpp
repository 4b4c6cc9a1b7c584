// The terms of a check that are about the device.
#pragma once

#include <cstdint>

#include "model/program/check.hpp"
#include "model/usage/capabilities.hpp"

namespace descry {

static_assert(kLimitCount <= 64);
constexpr uint64_t bitOf(Limit limit) { return uint64_t{1} << static_cast<unsigned>(limit); }

Term termOf(const Capabilities& device, Token::Kind kind, uint64_t number = 0);

}  // namespace descry

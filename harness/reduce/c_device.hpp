// The C that checks what a device offers and creates it.
#pragma once

#include "reduce/pieces.hpp"
#include "validity/capabilities.hpp"

namespace descry {

// Defines open_device(), which asks for what `least` has and no more, and limit_NAME() for each limit.
// `afterwards` is run once the device exists.
void defineDevice(Pieces& pieces, const Capabilities& least, const Profile& profile, std::string_view afterwards);

// Makes limit_NAME() read the copy of the limit that a core version's structure holds.
void readLimitFromCore(Pieces& pieces, Limit limit);

}  // namespace descry

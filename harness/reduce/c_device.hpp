// The C that checks what a device offers and creates it.
#pragma once

#include <string_view>

#include "reduce/pieces.hpp"
#include "validity/capabilities.hpp"

namespace descry {

// Defines open_device(), which asks for what `least` has and no more, and limit_NAME() for each limit.
// `afterwards` is run once the device exists.
void defineDevice(Pieces& pieces, const Capabilities& least, const Profile& profile, std::string_view afterwards);

// Defines check_limit(), for a limit that is below its minimum on `device`. Call it after defineDevice.
void defineLimitCheck(Pieces& pieces, Limit limit, const Capabilities& device);

}  // namespace descry

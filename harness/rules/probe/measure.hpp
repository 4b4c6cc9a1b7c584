#pragma once

#include "rules/probe/probe.hpp"

namespace descry {

// Only asks: nothing is created, and nothing is judged.
Measurement measure(Probe& probe, const Layout& layout);

}  // namespace descry

// The readers of each kind of capture.
#pragma once

#include <string_view>

#include "import/collector.hpp"
#include "import/source.hpp"

namespace descry {

constexpr std::string_view kFossilizeMagic =
    "\x81"
    "FOSSILIZEDB";

void readFossilize(Source& source, Collector& collector);
void readGfxreconstruct(Source& source, Collector& collector);

}  // namespace descry

// The readers of each kind of capture.
#pragma once

#include "applications/import/collector.hpp"
#include "applications/import/source.hpp"

namespace descry {

void readFossilize(Source& source, Collector& collector);
// JSON Lines, or one array of the same objects.
void readGfxreconstruct(Source& source, bool isArray, Collector& collector);

}  // namespace descry

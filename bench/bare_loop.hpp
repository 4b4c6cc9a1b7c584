// The floor for the query rules: their very calls, prepared in advance.
#pragma once

#include <cstdint>

namespace descry::bench {

struct BareLoop {
  double seconds = 0;
  uint64_t calls = 0;
};

// Runs the rules on each block of the tables to record their calls, and then times only the replay.
BareLoop replayQueryRules();

}  // namespace descry::bench

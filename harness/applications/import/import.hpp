// The layouts, pipeline layouts and pools of captures, as one case file.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "applications/import/source.hpp"

namespace descry {

struct ImportSummary {
  struct Tally {
    uint64_t seen = 0;  // Repeats included.
    uint64_t cases = 0;
  };

  Tally layouts;
  Tally pipelineLayouts;
  Tally poolUses;  // Each lasts from a pool's first allocation to its reset or its end.
  std::vector<std::string> warnings;
};

// Gets the case file piece by piece.
using CaseSink = std::function<void(std::string_view)>;

// Each capture is read from start to end without being held. A path may name a folder. These throw InputError.
ImportSummary importCaptures(const std::vector<std::string>& paths, const CaseSink& write);
ImportSummary importCapture(Source& source, const CaseSink& write);

}  // namespace descry

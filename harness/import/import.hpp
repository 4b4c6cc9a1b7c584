// The descriptor set layouts of a capture, as a case file.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "import/source.hpp"

namespace descry {

struct ImportSummary {
  uint64_t layouts = 0;  // In the capture, repeats included.
  uint64_t cases = 0;
  std::vector<std::string> warnings;
};

// Reads a Fossilize archive, or gfxreconstruct's JSON Lines, from start to end without holding it. The case file goes
// to `write` piece by piece. Throws InputError.
ImportSummary importCapture(Source& source, const std::function<void(std::string_view)>& write);

}  // namespace descry

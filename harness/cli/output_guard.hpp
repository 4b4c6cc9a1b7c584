// No output replaces an input, or a file of another kind.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace descry {

struct Output {
  enum class Kind : uint8_t { Results, Listing, Page, Junit, Csv, List, Cases, Program };

  Kind kind;
  std::string option;
  std::string path;
};

// Before any work, so that none of it is lost. An input may be a folder. Throws InputError.
void guardOutputs(const std::vector<Output>& outputs, const std::vector<std::string>& inputs);

}  // namespace descry

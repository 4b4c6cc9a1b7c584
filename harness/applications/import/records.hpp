// Cuts the JSON of gfxrecon-convert into its calls, without parsing it.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "applications/import/source.hpp"

namespace descry {

// One line, or one element of the array. Only its start is kept beyond the limit: uploading a texture takes far more.
class Records {
 public:
  Records(Source& source, bool isArray) : source_(source), isArray_(isArray) {}

  // Returns false at the end.
  bool next();

  std::string text;
  uint32_t line = 0;  // Where it starts.
  bool whole = true;
  bool truncated = false;  // The file ends in it.

 private:
  void take(std::string_view part);
  bool nextLine();
  bool nextElement();

  Source& source_;
  const bool isArray_;
  uint32_t linesRead_ = 0;
};

}  // namespace descry

// Other programs, run to their end: fuzz targets, the C compiler and reproducers.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "worker/environment.hpp"

namespace descry {

struct ChildResult {
  enum class Ending : uint8_t { Exited, Signalled, Stopped };

  Ending ending = Ending::Exited;
  int status = 0;      // 127 when the program could not be started.
  std::string output;  // The tail of both streams.

  bool succeeded() const { return ending == Ending::Exited && status == 0; }
};

// `words[0]` is looked for in PATH. The child and its descendants are killed after `seconds`, or when `keepGoing`,
// which is asked many times a second, says no. The child does not outlive this process, even after `kill -9`.
ChildResult runChild(const std::vector<std::string>& words, const Variables& variables, double seconds,
                     const std::function<bool()>& keepGoing = {});

}  // namespace descry

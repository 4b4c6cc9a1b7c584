// The time of a process, less what it spends waiting for a core. A busy machine does not make this clock run faster.
#pragma once

#include <sys/types.h>

#include <optional>

namespace descry {

class OwnTime {
 public:
  // How much of the `elapsed` seconds since the last call the process has had.
  double advance(pid_t process, double elapsed);

 private:
  std::optional<double> computed_;
};

}  // namespace descry

#pragma once

#include <stdexcept>

namespace descry {

// A bad argument or file: exit status 2.
struct InputError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// No loader, layer or usable driver: exit status 3. The message holds the remedy.
struct SetupError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// The system has refused Descry itself something, which says nothing of a driver. The message names it.
struct ResourceError : SetupError {
  using SetupError::SetupError;
};
constexpr const char* kOutOfOwnMemory = "Descry itself ran out of memory; see 'ulimit -v'";

// A device could not be created, which may be for lack of room beside those of other workers.
struct DeviceUnavailable : SetupError {
  using SetupError::SetupError;
};

}  // namespace descry

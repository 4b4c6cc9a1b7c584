#pragma once

#include <system_error>
#include <thread>
#include <utility>

#include "base/errors.hpp"
#include "base/text.hpp"

namespace descry {

// Throws ResourceError.
template <typename Body>
std::jthread startThread(Body body) {
  try {
    return std::jthread(std::move(body));
  } catch (const std::system_error& error) {
    throw ResourceError(sprint(
        "Descry cannot start a thread ({}); see the limits on address space, stack size and processes in 'ulimit -a'",
        error.code().message()));
  }
}

}  // namespace descry

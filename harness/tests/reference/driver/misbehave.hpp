// What planted faults do, in forms that an optimiser cannot remove.
#pragma once

#include <chrono>
#include <csignal>
#include <cstdlib>
#include <thread>

namespace descry::reference {

[[noreturn]] inline void crash() {
  std::raise(SIGSEGV);
  std::abort();
}

// Sleeps rather than spins, to leave the processor to other tests.
[[noreturn]] inline void hang() {
  for (;;) std::this_thread::sleep_for(std::chrono::seconds(1));
}

// Harmless unless the memory is unmapped, or a sanitizer is watching.
inline void strayRead(const void* address) {
  [[maybe_unused]] const char byte = *static_cast<const volatile char*>(address);
}

}  // namespace descry::reference

// What planted faults do, in forms that an optimiser cannot remove.
#pragma once

#include <atomic>
#include <chrono>
#include <csignal>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <thread>
#include <vector>

namespace descry::reference {

[[noreturn]] inline void crash() {
  std::raise(SIGSEGV);
  std::abort();
}

[[noreturn]] inline void failAssertion(const char* condition) {
  std::fprintf(stderr, "Assertion `%s' failed.\n", condition);
  std::abort();
}

[[noreturn]] inline void runAway() {
  for (std::vector<std::vector<char>> tables;;) tables.emplace_back(size_t{1} << 20, 'x');
}

// Sleeps rather than spins, to leave the processor to other tests.
[[noreturn]] inline void hang() {
  for (;;) std::this_thread::sleep_for(std::chrono::seconds(1));
}

// Damage outside the heap, where no guard can see it. It ends in a crash, so many uses later.
class Fuse {
 public:
  void light(uint32_t uses) {
    if (left_ == 0) left_ = uses;
  }
  void use() {
    if (left_ == 1) crash();
    if (left_ != 0) --left_;
  }

 private:
  std::atomic<uint32_t> left_ = 0;
};

// Harmless unless the memory is unmapped, or a sanitizer is watching.
inline void strayRead(const void* address) {
  [[maybe_unused]] const char byte = *static_cast<const volatile char*>(address);
}

}  // namespace descry::reference

// What workers and other child processes have in common.
#pragma once

#include <sys/types.h>

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "runner/environment.hpp"

namespace descry {

// Throws SetupError.
[[noreturn]] void failSystemCall(int error);

// How often a child is looked at.
constexpr int kPollMilliseconds = 20;

// This process's environment with `variables` on top, and strings in the form that exec takes.
std::vector<std::string> environmentWith(const Variables& variables);
std::vector<char*> pointersTo(std::vector<std::string>& strings);

// A child is not collected before its group is killed, so that its id cannot have passed to another.
bool hasEnded(pid_t child);
// Kills the child's group, and returns the child's wait status.
int collect(pid_t child);
// Adds what a pipe holds to `tail`, of which at least the last `kept` bytes stay. False at the end of the stream.
bool readInto(std::string& tail, int descriptor, size_t kept);

class Descriptor {
 public:
  Descriptor() = default;
  // Takes over `number`, and moves it clear of those that a worker expects.
  explicit Descriptor(int number);
  Descriptor(Descriptor&& other) noexcept { std::swap(number_, other.number_); }
  Descriptor& operator=(Descriptor other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor();

  operator int() const { return number_; }

 private:
  int number_ = -1;
};

}  // namespace descry

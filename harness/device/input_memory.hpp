// Where the structures that are passed to Vulkan live, so that a driver's misuse of them shows.
#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "model/program/arguments.hpp"
#include "os/machine.hpp"

namespace descry {

class InputMemory {
 public:
  explicit InputMemory(Placement placement = Placement::Plain) : placement_(placement) {}

  // Forgets all that was taken.
  void reset();
  void revoke();

  // Zeroed.
  template <typename T>
  T* take(size_t count = 1) {
    return static_cast<T*>(takeBytes(count * sizeof(T)));
  }

  // Of guarded memory: a copy of all that was taken, to compare after a call.
  std::vector<std::byte> snapshot() const;

  // An aligned address that faults when it is read.
  static const void* inaccessible();

 private:
  void* takeBytes(size_t size);

  Placement placement_;
  std::vector<std::unique_ptr<os::Pages>> regions_;
  size_t current_ = 0;  // The region in use,
  size_t used_ = 0;     // and how much of it.
  size_t revoked_ = 0;  // How many regions are inaccessible.
  std::vector<std::span<std::byte>> taken_;
};

}  // namespace descry

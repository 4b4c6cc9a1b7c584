// Takes each operation to the device that is its host.
#pragma once

#include <memory>
#include <span>

#include "device/device.hpp"
#include "model/program/operation.hpp"

namespace descry {

class Executor {
 public:
  explicit Executor(Device& device);
  ~Executor();

  // As Caller::perform.
  void perform(std::span<const Operation> operations, std::span<Effect> effects);
  // Destroys whatever is left, so that references can start from 0 again.
  void clear();

 private:
  struct Isolated;

  Device& main_;
  Device* fallible_ = nullptr;
  std::unique_ptr<HostMemory> isolatedMemory_;
  std::unique_ptr<Isolated> isolated_;
};

}  // namespace descry

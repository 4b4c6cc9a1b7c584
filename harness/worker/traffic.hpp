// Lets one job have a device to itself, to show that no other worker is to blame for what happens to it.
#pragma once

#include <atomic>
#include <mutex>
#include <shared_mutex>

namespace descry {

class Traffic {
 public:
  std::shared_lock<std::shared_mutex> join() {
    const std::lock_guard wait(gate_);
    return std::shared_lock(running_);
  }

  // Waits for those that have joined to leave, and meanwhile lets nobody join.
  std::unique_lock<std::shared_mutex> clear() {
    const std::lock_guard close(gate_);
    clearing_ = true;
    std::unique_lock alone(running_);
    clearing_ = false;
    return alone;
  }

  // Those that would stay for long should leave. For them it remains true until they have.
  bool isClearing() const { return clearing_; }

 private:
  std::mutex gate_;
  std::shared_mutex running_;
  std::atomic<bool> clearing_ = false;
};

}  // namespace descry

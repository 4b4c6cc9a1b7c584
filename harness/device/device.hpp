// A Vulkan device made for a profile.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

#include "device/instance.hpp"
#include "model/usage/capabilities.hpp"

namespace descry {

class Caller;
struct Runtime;

class Device {
 public:
  // With `memory`, that is where its host memory comes from. Throws CallFailed.
  Device(Instance& instance, uint32_t index, const Profile& profile, HostMemory* memory = nullptr);
  Device(const Device&) = delete;
  Device& operator=(const Device&) = delete;
  ~Device();

  uint32_t index() const { return index_; }
  const Profile& profile() const { return profile_; }
  Instance& instance() const { return instance_; }
  const Capabilities& capabilities() const { return capabilities_; }
  bool computes() const { return computes_; }
  Caller& caller() const { return *caller_; }
  // How many pipeline layouts, with their pipelines, outlast a program.
  void keepPipelineLayouts(size_t count);

  // A device like this one whose host memory is the instance's. It is made when first needed. Throws CallFailed.
  Device& fallibleTwin();
  // On a device that only pretends to have a GPU, this may well crash. Throws CallFailed.
  void recordTrivialCommands();
  // Throws SetupError unless the layer reports, and holds back, a run of invalid calls.
  void proveLayerAlive();

 private:
  Instance& instance_;
  uint32_t index_;
  Profile profile_;
  Capabilities capabilities_;
  bool computes_ = false;
  std::unique_ptr<Runtime> runtime_;
  std::unique_ptr<Caller> caller_;
  std::unique_ptr<Device> fallibleTwin_;
};

}  // namespace descry

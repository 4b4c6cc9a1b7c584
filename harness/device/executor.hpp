// Turns operations into Vulkan calls, and keeps the handles that they give. It judges nothing.
#pragma once

#include <map>
#include <memory>
#include <span>
#include <vector>

#include "device/descriptor_buffer.hpp"
#include "program/operation.hpp"

namespace descry {

class Executor {
 public:
  explicit Executor(Device& device) : main_(device) {}

  // Performs the last of `operations`. It fills in the last of `effects`. Throws CallFailed for a call that only sets
  // the scene, and std::out_of_range for an object that does not exist.
  void perform(std::span<const Operation> operations, std::span<Effect> effects);
  // Destroys whatever is left, so that references can start from 0 again.
  void clear();

 private:
  struct Call;
  struct Isolated {
    Isolated(Device& like, const FailingAllocator& allocator);

    Instance instance;
    Device device;
  };

  Device& main_;
  std::unique_ptr<FailingAllocator> isolatedAllocator_;
  std::unique_ptr<Isolated> isolated_;
  std::map<Ref, Created<VkDescriptorSetLayout>> layouts_;
  std::map<Ref, Created<VkDescriptorPool>> pools_;
  std::map<Ref, std::vector<VkDescriptorSet>> sets_;
  std::map<Ref, std::vector<BufferSet>> places_;
};

}  // namespace descry

// Reads descriptors back with shaders.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "device/descriptor_buffer.hpp"
#include "device/pipelines.hpp"
#include "device/updates.hpp"

namespace descry {

// Every member throws CallFailed.
class Reader {
 public:
  // What a read needs of the operations before it.
  struct Earlier {
    std::vector<SetLayouts> layouts;
    SetHandles handleOf;
    std::function<const BufferSet&(SetRef)> placeOf;
    std::function<void(const op::Update&)> update;
  };

  explicit Reader(Device& device);

  Resources& resources() { return resources_; }
  DescriptorBuffer& descriptorBuffer();
  std::vector<uint32_t> read(const op::Read& read, const Earlier& earlier);

 private:
  struct Recording;

  std::shared_ptr<Pipelines> pipelinesFor(const SetLayouts& layouts, DestroyEarly destroyEarly);

  Device& device_;
  Resources resources_;
  // A driver's own copies may push too. What they leave in a pool is not guarded, so real pushes keep out of that one.
  Commands forPushes_;
  HostBuffer results_;
  Created<VkDescriptorSetLayout> ownLayout_;
  Created<VkDescriptorPool> ownPool_;
  VkDescriptorSet ownSet_ = VK_NULL_HANDLE;
  std::unique_ptr<DescriptorBuffer> descriptorBuffer_;
  BufferSet ownPlace_;
  SetLayoutSource setLayouts_;
  std::vector<std::shared_ptr<Pipelines>> recent_;
};

// On a device that only pretends to have a GPU, this may well crash. Throws CallFailed.
void recordTrivialCommands(Device& device);

}  // namespace descry

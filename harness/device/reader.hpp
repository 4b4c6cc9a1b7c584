// Reads descriptors back with a compute shader.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <vector>

#include "device/resources.hpp"

namespace descry {

struct Reading {
  Place place;
  Type type;
  uint32_t arraySize;  // Of the binding, as it was allocated.
  bool dynamic;        // Indexed by a push constant, so that one pipeline serves every element.
};

class Reader {
 public:
  // What the reader's own set adds to a pipeline layout.
  static Layout helperLayout();

  // Throws CallFailed.
  explicit Reader(Device& device);

  Resources& resources() { return resources_; }
  // The sets all have this layout.
  std::vector<uint32_t> read(const Layout& layout, std::span<const Reading> readings);

 private:
  // Compiling is the main cost, so the rules of one case share these.
  struct Pipelines {
    Layout layout;
    Created<VkDescriptorSetLayout> setLayout;
    Created<VkPipelineLayout> pipelineLayout;
    std::map<std::array<uint32_t, 4>, Created<VkPipeline>> byShader;
  };

  Pipelines& pipelinesFor(const Layout& layout);
  VkPipeline pipelineFor(Pipelines& pipelines, const Reading& reading);

  Device& device_;
  Resources resources_;
  Created<VkDescriptorSetLayout> helperLayout_;
  Created<VkDescriptorPool> helperPool_;
  VkDescriptorSet helperSet_ = VK_NULL_HANDLE;
  std::vector<std::unique_ptr<Pipelines>> recent_;
};

// These find out whether a device with a compute queue runs shaders. They throw CallFailed.
// On a device that only pretends to have a GPU, recording may well crash.
void recordTrivialCommands(Device& device);
// False when the dispatch completes and does nothing.
bool runsTrivialDispatch(Device& device);
// A case with which a rule makes such a dispatch.
Case trivialRead();

}  // namespace descry

// Reads descriptors back with a compute shader.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <vector>

#include "device/updates.hpp"

namespace descry {

class Reader {
 public:
  // Throws CallFailed.
  explicit Reader(Device& device);

  Resources& resources() { return resources_; }
  std::vector<uint32_t> read(const std::vector<Layout>& layouts, const op::Read& read, const SetHandles& handleOf);

 private:
  // Compiling is the main cost, so the rules of one case share these.
  struct Pipelines {
    std::vector<Layout> layouts;
    std::vector<Created<VkDescriptorSetLayout>> setLayouts;
    Created<VkPipelineLayout> pipelineLayout;
    std::map<std::array<uint32_t, 5>, Created<VkPipeline>> byShader;
  };
  struct Recording;

  Pipelines& pipelinesFor(const std::vector<Layout>& layouts);
  VkPipeline pipelineFor(Pipelines& pipelines, const op::Reading& reading);

  Device& device_;
  Resources resources_;
  Created<VkDescriptorSetLayout> helperLayout_;
  Created<VkDescriptorPool> helperPool_;
  VkDescriptorSet helperSet_ = VK_NULL_HANDLE;
  std::vector<std::unique_ptr<Pipelines>> recent_;
};

// On a device that only pretends to have a GPU, this may well crash. Throws CallFailed.
void recordTrivialCommands(Device& device);

}  // namespace descry

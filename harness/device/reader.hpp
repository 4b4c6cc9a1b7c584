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

class Reader {
 public:
  // Throws CallFailed.
  explicit Reader(Device& device);

  Resources& resources() { return resources_; }
  // There is a set for each reading, and they all have this layout.
  std::vector<uint32_t> read(const Layout& layout, std::span<const Reading> readings,
                             std::span<const VkDescriptorSet> sets);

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

// On a device that only pretends to have a GPU, this may well crash. Throws CallFailed.
void recordTrivialCommands(Device& device);

}  // namespace descry

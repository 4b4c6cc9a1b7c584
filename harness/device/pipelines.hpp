// A pipeline layout, and the pipelines that read through it. Compiling is the main cost of a read, so they are kept.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <span>
#include <vector>

#include "device/resources.hpp"

namespace descry {

Created<VkPipelineLayout> createPipelineLayout(Device& device, std::span<const VkDescriptorSetLayout> setLayouts);

// Every member throws CallFailed.
class Pipelines {
 public:
  Pipelines(Device& device, Resources& resources, SetLayouts layouts, DestroyEarly destroyEarly);

  bool isFor(const SetLayouts& layouts, DestroyEarly destroyEarly) const {
    return layouts == layouts_ && destroyEarly == destroyEarly_;
  }
  const SetLayouts& layouts() const { return layouts_; }
  VkPipelineLayout handle() const { return layout_.handle; }
  VkPipeline pipelineFor(const op::Reading& reading);

 private:
  Created<VkPipelineLayout> createLayout();
  Created<VkShaderModule> createShader(const std::vector<uint32_t>& code);
  VkResult createGraphics(VkGraphicsPipelineCreateInfo info, VkPipelineShaderStageCreateInfo reading, VkPipeline* made);

  Device& device_;
  Resources& resources_;
  const SetLayouts layouts_;
  const DestroyEarly destroyEarly_;
  std::vector<Created<VkDescriptorSetLayout>> setLayouts_;
  Created<VkPipelineLayout> layout_;
  std::map<std::array<uint32_t, 8>, Created<VkPipeline>> byShader_;
};

}  // namespace descry

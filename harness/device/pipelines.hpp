// A pipeline layout, and the pipelines that read through it. Compiling is the main cost of a read, so they are kept.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "device/resources.hpp"

namespace descry {

Created<VkPipelineLayout> createPipelineLayout(Device& device, std::span<const VkDescriptorSetLayout> setLayouts);

// A push keeps what was pushed before only if it comes with the very same set layout. So equal ones share a handle.
class SetLayoutSource {
 public:
  using Handle = std::shared_ptr<const Created<VkDescriptorSetLayout>>;

  // Throws CallFailed.
  Handle create(Device& device, const Layout& layout);

 private:
  std::vector<std::pair<Layout, Handle::weak_type>> pushed_;
};

// Every member throws CallFailed.
class Pipelines {
 public:
  Pipelines(Device& device, Resources& resources, SetLayoutSource& source, SetLayouts layouts,
            DestroyEarly destroyEarly);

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
  SetLayoutSource& source_;
  const SetLayouts layouts_;
  const DestroyEarly destroyEarly_;
  std::vector<SetLayoutSource::Handle> setLayouts_;
  Created<VkPipelineLayout> layout_;
  std::map<std::array<uint32_t, 8>, Created<VkPipeline>> byShader_;
};

}  // namespace descry

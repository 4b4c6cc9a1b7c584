// The commands that bind and push, each in any of its spellings.
#pragma once

#include <cstdint>
#include <span>

#include "device/device.hpp"

namespace descry {

struct Spelled {
  VkPipelineBindPoint point() const {
    return to.draws() ? VK_PIPELINE_BIND_POINT_GRAPHICS : VK_PIPELINE_BIND_POINT_COMPUTE;
  }

  void bindSets(std::span<const VkDescriptorSet> sets, std::span<const uint32_t> offsets) const;
  void setOffsets(std::span<const uint32_t> indices, std::span<const VkDeviceSize> offsets) const;
  void bindSamplers() const;
  void push(std::span<const VkWriteDescriptorSet> writes) const;
  void push(VkDescriptorUpdateTemplate with, const void* data) const;

  Device& device;
  VkCommandBuffer commands;
  VkPipelineLayout layout;
  const op::Target& to;
};

}  // namespace descry

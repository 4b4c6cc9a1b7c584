// Writes and copies, as Vulkan's structures or as an update template.
#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <functional>
#include <span>
#include <vector>

#include "device/resources.hpp"

namespace descry {

using SetHandles = std::function<VkDescriptorSet(SetRef)>;

class Writes {
 public:
  Writes(const Resources& resources, std::span<const op::Write> writes, const SetHandles& handleOf);
  Writes(const Writes&) = delete;
  Writes& operator=(const Writes&) = delete;

  const std::vector<VkWriteDescriptorSet>& all() const { return writes_; }

 private:
  struct Arrays {
    std::vector<VkDescriptorImageInfo> images;
    std::vector<VkDescriptorBufferInfo> buffers;
    std::vector<VkBufferView> views;
    std::vector<uint32_t> words;
    VkWriteDescriptorSetInlineUniformBlock block{};
  };

  std::deque<Arrays> arrays_;
  std::vector<VkWriteDescriptorSet> writes_;
};

struct Template {
  // `info` says what it is for, and needs no entries. Throws CallFailed.
  Template(Device& device, VkDescriptorUpdateTemplateCreateInfo info, const Writes& writes, op::Packing packing);

  Created<VkDescriptorUpdateTemplate> object;
  std::vector<std::byte> data;
};

void update(Device& device, const Resources& resources, const op::Update& update, const SetHandles& handleOf);
// `layout` and `handle` are of the set.
void updateWithTemplate(Device& device, const Resources& resources, const op::Update& update, VkDescriptorSet set,
                        const Layout& layout, VkDescriptorSetLayout handle);

}  // namespace descry

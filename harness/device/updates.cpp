#include "device/updates.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace descry {
namespace {

std::span<const std::byte> sourceOf(const VkWriteDescriptorSet& write, uint32_t index) {
  if (write.pImageInfo) return std::as_bytes(std::span(write.pImageInfo + index, 1));
  if (write.pBufferInfo) return std::as_bytes(std::span(write.pBufferInfo + index, 1));
  return std::as_bytes(std::span(write.pTexelBufferView + index, 1));
}

}  // namespace

Writes::Writes(const Resources& resources, std::span<const op::Write> writes, const SetHandles& handleOf) {
  for (const auto& [first, contents] : writes) {
    const Type type = contents.front().type;
    auto& [images, buffers, views, words, block] = arrays_.emplace_back();
    for (const Content& content : contents) {
      if (type == Type::InlineUniformBlock)
        words.push_back(content.value());
      else if (isIn(type, kTexelTypes))
        views.push_back(resources.viewOf(content));
      else if (isIn(type, kBufferTypes))
        buffers.push_back(resources.bufferOf(content));
      else
        images.push_back(resources.imageOf(content));
    }
    const uint32_t count = static_cast<uint32_t>(contents.size()) * unitOf(type);
    block = {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_INLINE_UNIFORM_BLOCK, nullptr, count, words.data()};
    writes_.push_back({.sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                       .pNext = words.empty() ? nullptr : &block,
                       .dstSet = handleOf(first.set),
                       .dstBinding = first.binding,
                       .dstArrayElement = first.element * unitOf(type),
                       .descriptorCount = count,
                       .descriptorType = vkTypeOf(type),
                       .pImageInfo = images.empty() ? nullptr : images.data(),
                       .pBufferInfo = buffers.empty() ? nullptr : buffers.data(),
                       .pTexelBufferView = views.empty() ? nullptr : views.data()});
  }
}

Template::Template(Device& device, VkDescriptorUpdateTemplateCreateInfo info, const Writes& writes, op::Packing packing)
    : data(packing.offset) {
  constexpr size_t kAlignment = 8;
  const auto append = [&](std::span<const std::byte> bytes) {
    const size_t start = data.size();
    data.resize(start + (bytes.size() + packing.padding + kAlignment - 1) / kAlignment * kAlignment);
    std::ranges::copy(bytes, &data[start]);
    return data.size() - start;
  };
  std::vector<VkDescriptorUpdateTemplateEntry> entries(writes.all().size());
  for (size_t i = entries.size(); i-- > 0;) {
    const VkWriteDescriptorSet& write = writes.all()[i];
    entries[i] = {write.dstBinding, write.dstArrayElement, write.descriptorCount, write.descriptorType, data.size()};
    // An inline block's stride must be ignored.
    if (const auto* block = static_cast<const VkWriteDescriptorSetInlineUniformBlock*>(write.pNext))
      entries[i].stride = append({static_cast<const std::byte*>(block->pData), block->dataSize});
    else if (packing.repeats)
      append(sourceOf(write, 0));
    else
      for (uint32_t j = 0; j < write.descriptorCount; ++j) entries[i].stride = append(sourceOf(write, j));
  }
  info.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_UPDATE_TEMPLATE_CREATE_INFO;
  info.descriptorUpdateEntryCount = static_cast<uint32_t>(entries.size());
  info.pDescriptorUpdateEntries = entries.data();
  const char* create = packing.alias ? "vkCreateDescriptorUpdateTemplateKHR" : "vkCreateDescriptorUpdateTemplate";
  const char* destroy = packing.alias ? "vkDestroyDescriptorUpdateTemplateKHR" : "vkDestroyDescriptorUpdateTemplate";
  object = required(device.create(create, device.lookUp<PFN_vkCreateDescriptorUpdateTemplate>(create), destroy,
                                  device.lookUp<PFN_vkDestroyDescriptorUpdateTemplate>(destroy), &info, nullptr),
                    create);
}

void updateWithTemplate(Device& device, const Resources& resources, const op::Update& update, VkDescriptorSet set,
                        const Layout& layout, VkDescriptorSetLayout handle) {
  const op::Packing packing = update.packing.value();
  Created<VkDescriptorSetLayout> own;
  if (packing.destroysLayout) own = device.mustCreateLayout(layout);
  const Writes writes(resources, update.writes, [&](SetRef) { return set; });
  const Template made(device, {.descriptorSetLayout = own ? own.handle : handle}, writes, packing);
  own = {};
  const char* name = packing.alias ? "vkUpdateDescriptorSetWithTemplateKHR" : "vkUpdateDescriptorSetWithTemplate";
  device.call(name, device.lookUp<PFN_vkUpdateDescriptorSetWithTemplate>(name), device.handle(), set,
              made.object.handle, made.data.data());
}

void update(Device& device, const Resources& resources, const op::Update& update, const SetHandles& handleOf) {
  const Writes writes(resources, update.writes, handleOf);
  std::vector<VkCopyDescriptorSet> copies;
  copies.reserve(update.copies.size());
  for (const auto& [from, to, count, unit] : update.copies)
    copies.push_back({VK_STRUCTURE_TYPE_COPY_DESCRIPTOR_SET, nullptr, handleOf(from.set), from.binding,
                      from.element * unit, handleOf(to.set), to.binding, to.element * unit, count * unit});
  DESCRY_CALL(device, vkUpdateDescriptorSets, device.handle(), static_cast<uint32_t>(writes.all().size()),
              writes.all().data(), static_cast<uint32_t>(copies.size()), copies.data());
}

}  // namespace descry

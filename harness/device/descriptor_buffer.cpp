#include "device/descriptor_buffer.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace descry {
namespace {

constexpr VkDeviceSize kMostBytes = VkDeviceSize{4} << 20;
// The largest alignment that a device may ask for. Bindings start at multiples of it, before the first set.
constexpr VkDeviceSize kStep = 256;
constexpr VkBufferUsageFlags kUsage =
    VK_BUFFER_USAGE_RESOURCE_DESCRIPTOR_BUFFER_BIT_EXT | VK_BUFFER_USAGE_SAMPLER_DESCRIPTOR_BUFFER_BIT_EXT;
constexpr VkBufferUsageFlags kForPushes = VK_BUFFER_USAGE_PUSH_DESCRIPTORS_DESCRIPTOR_BUFFER_BIT_EXT;

VkPhysicalDeviceDescriptorBufferPropertiesEXT propertiesOf(Device& device) {
  VkPhysicalDeviceDescriptorBufferPropertiesEXT properties{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_PROPERTIES_EXT};
  device.instance().properties(device.physical(), &properties);
  return properties;
}

}  // namespace

DescriptorBuffer::DescriptorBuffer(Device& device, Resources& resources)
    : device_(device),
      resources_(resources),
      properties_(propertiesOf(device)),
      holdsPushes_(device.capabilities().has(Feature::descriptorBufferPushDescriptors) &&
                   properties_.bufferlessPushDescriptors == VK_FALSE),
      bindings_(!holdsPushes_ && std::min(properties_.maxSamplerDescriptorBufferBindings,
                                          properties_.maxResourceDescriptorBufferBindings) > 1
                    ? 2
                    : 1),
      capacity_(std::min(
          {kMostBytes, properties_.maxSamplerDescriptorBufferRange, properties_.maxResourceDescriptorBufferRange})),
      buffer_(device, capacity_, kUsage | (holdsPushes_ ? kForPushes : 0)),
      used_(op::BindBuffers::kTurns * kStep) {}

std::optional<BufferSet> DescriptorBuffer::reserve(const Layout& layout, VkDescriptorSetLayout handle,
                                                   uint32_t variableCount) {
  const VkDeviceSize alignment = std::clamp<VkDeviceSize>(properties_.descriptorBufferOffsetAlignment, 1, kStep);
  BufferSet set{(used_ + alignment - 1) / alignment * alignment};
  // A set with a variable binding ends with its last descriptor. Whether the size is right is for a rule to say.
  VkDeviceSize size = layout.variable() ? 0 : device_.sizeOf(handle);
  for (const Binding& b : layout.bindings) {
    if (b.count == 0) continue;
    const bool split =
        b.type == Type::CombinedImageSampler && properties_.combinedImageSamplerDescriptorSingleArray == VK_FALSE;
    BufferSet::Extent extent{device_.offsetOf(handle, b.binding), 0, split ? b.count : 0};
    for (const Type type : TypeList::fromMask(b.types()))
      extent.stride = std::max(extent.stride, sizeOf(type) * b.unit());
    if (split) extent.stride = sizeOf(Type::SampledImage) + sizeOf(Type::Sampler);
    const VkDeviceSize descriptors = split ? b.count : b.length(variableCount);
    const VkDeviceSize planes = b.converts() ? device_.capabilities().ycbcrDescriptorCount : 1;
    size = std::max(size, std::min(extent.offset, capacity_) + extent.stride * descriptors * planes);
    set.bindings.emplace(b.binding, extent);
  }
  if (size >= capacity_ || set.offset >= capacity_ - size) return std::nullopt;
  std::fill(buffer_.bytes + used_, buffer_.bytes + set.offset + size, std::byte{});
  used_ = set.offset + size;
  return set;
}

void DescriptorBuffer::release() {
  std::ranges::copy(kept_, buffer_.bytes);
  used_ = kept_.size();
}

std::vector<std::span<std::byte>> DescriptorBuffer::partsOf(const BufferSet& set, uint32_t binding,
                                                            uint32_t element) const {
  const auto& [offset, stride, splitAt] = set.bindings.at(binding);
  std::byte* first = buffer_.bytes + set.offset + offset;
  if (splitAt == 0) return {{first + element * stride, static_cast<size_t>(stride)}};
  const auto image = static_cast<size_t>(sizeOf(Type::SampledImage));
  const auto sampler = static_cast<size_t>(sizeOf(Type::Sampler));
  return {{first + element * image, image}, {first + splitAt * image + element * sampler, sampler}};
}

void DescriptorBuffer::get(Content content, std::span<std::byte> descriptor, bool byPointer) {
  const VkDescriptorImageInfo image = resources_.imageOf(content);
  const VkDescriptorAddressInfoEXT address = resources_.addressOf(content);
  VkDescriptorGetInfoEXT info{VK_STRUCTURE_TYPE_DESCRIPTOR_GET_INFO_EXT, nullptr, vkTypeOf(content.type)};
  if (content.isNull() && byPointer && content.type != Type::CombinedImageSampler)
    info.data.pSampledImage = nullptr;
  else if (content.type == Type::Sampler)
    info.data.pSampler = &image.sampler;
  else if (isIn(content.type, kBufferTypes | kTexelTypes))
    info.data.pUniformBuffer = &address;
  else
    info.data.pSampledImage = &image;
  DESCRY_CALL(device_, vkGetDescriptorEXT, device_.handle(), &info, descriptor.size(), descriptor.data());
}

bool DescriptorBuffer::write(const BufferSet& set, const op::Write& write) {
  constexpr size_t kMargin = 256;
  constexpr std::byte kMark{0x5a};
  bool overran = false;
  for (uint32_t element = write.first.element; const Content& content : write.contents) {
    const auto size = static_cast<size_t>(sizeOf(content.type) * unitOf(content.type));
    std::vector<std::byte> room(kMargin + size + kMargin, kMark);
    std::span<std::byte> descriptor(&room[kMargin], size);
    const uint32_t word = content.value();
    if (content.type == Type::InlineUniformBlock)
      std::memcpy(descriptor.data(), &word, sizeof word);
    else  // A null descriptor has two spellings.
      get(content, descriptor, element % 2 == 0);
    for (const std::span<std::byte> part : partsOf(set, write.first.binding, element++)) {
      const size_t taken = std::min(part.size(), descriptor.size());
      std::copy_n(descriptor.begin(), taken, part.begin());
      descriptor = descriptor.subspan(taken);
    }
    std::fill_n(&room[kMargin], size, kMark);
    overran |= std::ranges::any_of(room, [&](std::byte byte) { return byte != kMark; });
  }
  return overran;
}

void DescriptorBuffer::write(const BufferSet& set, uint32_t binding, VkDeviceAddress address, VkDeviceSize range) {
  const VkDescriptorAddressInfoEXT buffer{VK_STRUCTURE_TYPE_DESCRIPTOR_ADDRESS_INFO_EXT, nullptr, address, range};
  const VkDescriptorGetInfoEXT info{VK_STRUCTURE_TYPE_DESCRIPTOR_GET_INFO_EXT,
                                    nullptr,
                                    VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
                                    {.pStorageBuffer = &buffer}};
  const std::span<std::byte> descriptor = partsOf(set, binding, 0)[0];
  DESCRY_CALL(device_, vkGetDescriptorEXT, device_.handle(), &info, descriptor.size(), descriptor.data());
}

void DescriptorBuffer::copy(const BufferSet& from, const BufferSet& to, const op::Copy& copy) {
  for (uint32_t i = 0; i < copy.count; ++i) {
    const std::vector<std::span<std::byte>> sources = partsOf(from, copy.from.binding, copy.from.element + i);
    const std::vector<std::span<std::byte>> targets = partsOf(to, copy.to.binding, copy.to.element + i);
    for (size_t part = 0; part < std::min(sources.size(), targets.size()); ++part)
      std::memmove(targets[part].data(), sources[part].data(), std::min(sources[part].size(), targets[part].size()));
  }
}

VkDeviceSize DescriptorBuffer::startOf(uint32_t binding) const {
  if (!pair_.empty()) return binding * (pair_[1] - pair_[0]);
  return holdsPushes_ ? 0 : (binding + turn_) % op::BindBuffers::kTurns * kStep;
}

void DescriptorBuffer::bind(VkCommandBuffer commands, uint32_t turn, std::vector<VkDeviceSize> pair) {
  turn_ = turn;
  pair_ = std::move(pair);
  VkDescriptorBufferBindingPushDescriptorBufferHandleEXT pushes{
      VK_STRUCTURE_TYPE_DESCRIPTOR_BUFFER_BINDING_PUSH_DESCRIPTOR_BUFFER_HANDLE_EXT, nullptr, buffer_.buffer.handle};
  std::vector<VkDescriptorBufferBindingInfoEXT> infos(bindings_);
  for (uint32_t i = 0; i < bindings_; ++i)
    infos[i] = {VK_STRUCTURE_TYPE_DESCRIPTOR_BUFFER_BINDING_INFO_EXT, holdsPushes_ ? &pushes : nullptr,
                buffer_.address + startOf(i), kUsage | (holdsPushes_ ? kForPushes : 0)};
  DESCRY_CALL(device_, vkCmdBindDescriptorBuffersEXT, commands, bindings_, infos.data());
}

std::pair<uint32_t, VkDeviceSize> DescriptorBuffer::locate(const BufferSet& set, uint32_t setNumber) const {
  const uint32_t index = (pair_.empty() ? setNumber + turn_ : set.offset == pair_[1] ? 1 : 0) % bindings_;
  return {index, set.offset - startOf(index)};
}

}  // namespace descry

#include "device/resources.hpp"

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

namespace descry {
namespace {

// The largest offset alignment that a device may ask for.
constexpr VkDeviceSize kStride = 256;
constexpr VkDeviceSize kResourceBytes = 16;
constexpr VkDeviceSize kResultsOffset = Content::kResources * kStride;
constexpr VkDeviceSize kResultsBytes = Resources::kResultSlots * sizeof(uint32_t);
constexpr VkFormat kFormat = VK_FORMAT_R32_UINT;
constexpr VkImageSubresourceRange kWholeImage{VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1};

}  // namespace

Resources::Resources(Device& device) : device_(device), commands_(device) {
  createBuffer();
  for (uint32_t i = 0; i < Content::kResources; ++i) createImage();
  commands_.execute([this](VkCommandBuffer recording) { fillImages(recording); });
}

VkDeviceMemory Resources::allocate(const VkMemoryRequirements& needs, VkMemoryPropertyFlags properties) {
  VkPhysicalDeviceMemoryProperties memory{};
  DESCRY_CALL(device_.instance(), vkGetPhysicalDeviceMemoryProperties, device_.physical(), &memory);
  for (uint32_t type = 0; type < memory.memoryTypeCount; ++type) {
    if ((needs.memoryTypeBits >> type & 1) == 0 || (memory.memoryTypes[type].propertyFlags & properties) != properties)
      continue;
    const VkMemoryAllocateInfo info{
        .sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, .allocationSize = needs.size, .memoryTypeIndex = type};
    auto allocated = device_.create("vkAllocateMemory", device_.vk.vkAllocateMemory, "vkFreeMemory",
                                    device_.vk.vkFreeMemory, &info, nullptr);
    return memory_.emplace_back(required(std::move(allocated), "vkAllocateMemory")).handle;
  }
  throw CallFailed("vkAllocateMemory", VK_SUCCESS, "none of the memory types that the specification promises");
}

void Resources::createBuffer() {
  const VkBufferCreateInfo info{.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                                .size = kResultsOffset + kResultsBytes,
                                .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT |
                                         VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT |
                                         VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT};
  buffer_ = DESCRY_MUST_CREATE(device_, Buffer, &info);
  VkMemoryRequirements needs{};
  DESCRY_CALL(device_, vkGetBufferMemoryRequirements, device_.handle(), buffer_.handle, &needs);
  VkDeviceMemory memory = allocate(needs, VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT);
  DESCRY_REQUIRE(device_, vkBindBufferMemory, device_.handle(), buffer_.handle, memory, VkDeviceSize{0});
  void* mapped = nullptr;
  DESCRY_REQUIRE(device_, vkMapMemory, device_.handle(), memory, VkDeviceSize{0}, VK_WHOLE_SIZE, 0U, &mapped);
  words_ = static_cast<uint32_t*>(mapped);
  for (uint32_t i = 0; i < Content::kResources; ++i) {
    for (uint32_t texel = 0; texel < 4; ++texel)
      words_[i * kStride / sizeof(uint32_t) + texel] = Content::valueAt(i, texel);
    const VkBufferViewCreateInfo view{.sType = VK_STRUCTURE_TYPE_BUFFER_VIEW_CREATE_INFO,
                                      .buffer = buffer_.handle,
                                      .format = kFormat,
                                      .offset = i * kStride,
                                      .range = kResourceBytes};
    bufferViews_.push_back(DESCRY_MUST_CREATE(device_, BufferView, &view));
  }
}

void Resources::createImage() {
  const VkImageCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
      .imageType = VK_IMAGE_TYPE_2D,
      .format = kFormat,
      .extent = {2, 2, 1},
      .mipLevels = 1,
      .arrayLayers = 1,
      .samples = VK_SAMPLE_COUNT_1_BIT,
      .usage = VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT};
  VkImage image = images_.emplace_back(DESCRY_MUST_CREATE(device_, Image, &info)).handle;
  VkMemoryRequirements needs{};
  DESCRY_CALL(device_, vkGetImageMemoryRequirements, device_.handle(), image, &needs);
  DESCRY_REQUIRE(device_, vkBindImageMemory, device_.handle(), image, allocate(needs, 0), VkDeviceSize{0});
  const VkImageViewCreateInfo view{.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                                   .image = image,
                                   .viewType = VK_IMAGE_VIEW_TYPE_2D,
                                   .format = kFormat,
                                   .subresourceRange = kWholeImage};
  imageViews_.push_back(DESCRY_MUST_CREATE(device_, ImageView, &view));
}

void Resources::fillImages(VkCommandBuffer commands) {
  for (uint32_t i = 0; i < Content::kResources; ++i) {
    const VkImageMemoryBarrier toGeneral{.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                         .dstAccessMask = VK_ACCESS_TRANSFER_WRITE_BIT,
                                         .newLayout = VK_IMAGE_LAYOUT_GENERAL,
                                         .srcQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
                                         .dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
                                         .image = images_[i].handle,
                                         .subresourceRange = kWholeImage};
    DESCRY_CALL(device_, vkCmdPipelineBarrier, commands, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT,
                VK_PIPELINE_STAGE_TRANSFER_BIT, 0U, 0U, nullptr, 0U, nullptr, 1U, &toGeneral);
    const VkBufferImageCopy region{.bufferOffset = i * kStride,
                                   .imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                   .imageExtent = {2, 2, 1}};
    DESCRY_CALL(device_, vkCmdCopyBufferToImage, commands, buffer_.handle, images_[i].handle, VK_IMAGE_LAYOUT_GENERAL,
                1U, &region);
  }
}

std::span<uint32_t> Resources::results() const { return {words_ + kResultsOffset / sizeof(uint32_t), kResultSlots}; }

void Resources::write(VkDescriptorSet set, const op::Write& update) {
  const auto& [first, contents] = update;
  const Type type = contents.front().type;
  std::vector<VkDescriptorImageInfo> images;
  std::vector<VkDescriptorBufferInfo> buffers;
  std::vector<VkBufferView> views;
  std::vector<uint32_t> words;
  for (const Content& content : contents) {
    if (type == Type::InlineUniformBlock)
      words.push_back(content.value());
    else if (isIn(type, maskOf(Type::UniformTexelBuffer, Type::StorageTexelBuffer)))
      views.push_back(bufferViews_[content.resource].handle);
    else if (isIn(type, kDynamicTypes | maskOf(Type::UniformBuffer, Type::StorageBuffer)))
      buffers.push_back({buffer_.handle, content.resource * kStride, kResourceBytes});
    else
      images.push_back({isIn(type, kSamplerTypes) ? device_.samplers().plain[content.sampler] : VK_NULL_HANDLE,
                        type == Type::Sampler ? VK_NULL_HANDLE : imageViews_[content.resource].handle,
                        VK_IMAGE_LAYOUT_GENERAL});
  }
  const uint32_t count = static_cast<uint32_t>(contents.size()) * unitOf(type);
  const VkWriteDescriptorSetInlineUniformBlock block{
      .sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_INLINE_UNIFORM_BLOCK, .dataSize = count, .pData = words.data()};
  const VkWriteDescriptorSet write{.sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                   .pNext = words.empty() ? nullptr : &block,
                                   .dstSet = set,
                                   .dstBinding = first.binding,
                                   .dstArrayElement = first.element * unitOf(type),
                                   .descriptorCount = count,
                                   .descriptorType = vkTypeOf(type),
                                   .pImageInfo = images.data(),
                                   .pBufferInfo = buffers.data(),
                                   .pTexelBufferView = views.data()};
  DESCRY_CALL(device_, vkUpdateDescriptorSets, device_.handle(), 1U, &write, 0U, nullptr);
}

void Resources::copy(VkDescriptorSet source, VkDescriptorSet target, const op::Copy& update) {
  const auto& [from, to, count, unit] = update;
  const VkCopyDescriptorSet copy{VK_STRUCTURE_TYPE_COPY_DESCRIPTOR_SET,
                                 nullptr,
                                 source,
                                 from.binding,
                                 from.element * unit,
                                 target,
                                 to.binding,
                                 to.element * unit,
                                 count * unit};
  DESCRY_CALL(device_, vkUpdateDescriptorSets, device_.handle(), 0U, nullptr, 1U, &copy);
}

void Resources::writeHelpers(VkDescriptorSet set) {
  const VkDescriptorBufferInfo results{buffer_.handle, kResultsOffset, kResultsBytes};
  const VkWriteDescriptorSet output{.sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                    .dstSet = set,
                                    .descriptorCount = 1,
                                    .descriptorType = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
                                    .pBufferInfo = &results};
  DESCRY_CALL(device_, vkUpdateDescriptorSets, device_.handle(), 1U, &output, 0U, nullptr);
  write(set, {{.binding = 1}, {{.type = Type::SampledImage}}});
}

}  // namespace descry

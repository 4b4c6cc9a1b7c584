#include "device/resources.hpp"

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

namespace descry {
namespace {

constexpr VkDeviceSize kStride = Content::kStride;
constexpr VkDeviceSize kResourceBytes = 16;
constexpr VkDeviceSize kResultsOffset = Content::kResources * kStride;
constexpr VkDeviceSize kResultsBytes = kMostReadings * sizeof(uint32_t);
constexpr VkFormat kFormat = VK_FORMAT_R32_UINT;
constexpr VkImageSubresourceRange kWholeImage{VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1};

}  // namespace

Resources::Resources(Device& device) : device_(device), commands_(device) {
  createBuffer();
  for (uint32_t i = 0; i < Content::kResources; ++i) createImage();
  commands_.record([this](VkCommandBuffer recording) { fillImages(recording); });
  commands_.submit();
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

std::span<uint32_t> Resources::results() const { return {words_ + kResultsOffset / sizeof(uint32_t), kMostReadings}; }

VkDescriptorBufferInfo Resources::resultsBuffer() const { return {buffer_.handle, kResultsOffset, kResultsBytes}; }

VkDescriptorBufferInfo Resources::bufferOf(Content content) const {
  return {buffer_.handle, content.resource * kStride, kResourceBytes};
}

VkDescriptorImageInfo Resources::imageOf(Content content) const {
  return {isIn(content.type, kSamplerTypes) ? device_.samplers().plain[content.sampler] : VK_NULL_HANDLE,
          content.type == Type::Sampler ? VK_NULL_HANDLE : imageViews_[content.resource].handle,
          VK_IMAGE_LAYOUT_GENERAL};
}

}  // namespace descry

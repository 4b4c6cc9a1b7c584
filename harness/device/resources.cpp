#include "device/resources.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

namespace descry {
namespace {

constexpr VkDeviceSize kStride = Content::kStride;
// So that a uniform buffer may have all of it on any device.
static_assert(Content::kResources * kStride <= 16384);

}  // namespace

Resources::Resources(Device& device)
    : device_(device),
      commands_(device),
      buffer_(device, Content::kResources * kStride,
              VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT |
                  VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT |
                  VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT) {
  for (uint32_t i = 0; i < Content::kResources; ++i) {
    for (uint32_t texel = 0; texel < 4; ++texel)
      buffer_.words()[i * kStride / sizeof(uint32_t) + texel] = Content::valueAt(i, texel);
    const VkBufferViewCreateInfo view{VK_STRUCTURE_TYPE_BUFFER_VIEW_CREATE_INFO,
                                      nullptr,
                                      0,
                                      buffer_.buffer.handle,
                                      kTexelFormat,
                                      i * kStride,
                                      Content{}.range()};
    bufferViews_.push_back(DESCRY_MUST_CREATE(device_, BufferView, &view));
    images_.emplace_back(device, kTexelFormat, 2, VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT);
  }
  commands_.record([&](VkCommandBuffer commands) {
    for (uint32_t i = 0; i < Content::kResources; ++i) {
      images_[i].makeGeneral(device, commands);
      fill(commands, images_[i], VK_IMAGE_ASPECT_COLOR_BIT, i * kStride, 2);
    }
  });
  commands_.submit();
}

void Resources::fill(VkCommandBuffer commands, const Image& image, VkImageAspectFlags aspect, VkDeviceSize offset,
                     uint32_t side) {
  const VkBufferImageCopy region{
      .bufferOffset = offset, .imageSubresource = {aspect, 0, 0, 1}, .imageExtent = {side, side, 1}};
  DESCRY_CALL(device_, vkCmdCopyBufferToImage, commands, buffer_.buffer.handle, image.image.handle,
              VK_IMAGE_LAYOUT_GENERAL, 1U, &region);
}

void Resources::createPlanarImages() {
  constexpr uint32_t kSide = 4;
  constexpr VkDeviceSize kPlaneBytes = VkDeviceSize{kSide} * kSide;
  std::vector<Image> images;
  images.reserve(Content::kPlanarImages);
  for (uint32_t i = 0; i < Content::kPlanarImages; ++i)
    images.emplace_back(device_, kPlanarFormat, kSide, VK_IMAGE_USAGE_SAMPLED_BIT);
  commands_.record([&](VkCommandBuffer commands) {
    for (uint32_t i = 0; i < images.size(); ++i) {
      images[i].makeGeneral(device_, commands);
      for (uint32_t plane = 0; plane < 3; ++plane) {
        // In the room between two resources.
        const VkDeviceSize offset = i * kStride + (plane + 1) * kPlaneBytes;
        std::fill_n(buffer_.bytes + offset, kPlaneBytes, static_cast<std::byte>(Content::planeByte(i, plane)));
        fill(commands, images[i], VK_IMAGE_ASPECT_PLANE_0_BIT << plane, offset, plane == 0 ? kSide : kSide / 2);
      }
    }
  });
  commands_.submit();
  planarImages_ = std::move(images);
}

Canvas& Resources::canvas() { return canvas_ ? *canvas_ : canvas_.emplace(device_, commands_); }

void Resources::prepare(std::span<const op::Write> writes) {
  for (const op::Write& write : writes) {
    if (write.contents[0].type == Type::InputAttachment) canvas();
    if (write.contents[0].sampler == Content::kConverting && planarImages_.empty()) createPlanarImages();
  }
}

VkDescriptorBufferInfo Resources::bufferOf(Content content) const {
  if (content.isNull()) return {VK_NULL_HANDLE, 0, VK_WHOLE_SIZE};
  return {buffer_.buffer.handle, content.resource * kStride,
          content.filling == Filling::WholeSize ? VK_WHOLE_SIZE : content.range()};
}

VkDescriptorAddressInfoEXT Resources::addressOf(Content content) const {
  return {VK_STRUCTURE_TYPE_DESCRIPTOR_ADDRESS_INFO_EXT, nullptr,
          content.isNull() ? 0 : buffer_.address + content.resource * kStride,
          content.isNull() ? VK_WHOLE_SIZE : content.range(),
          isIn(content.type, kTexelTypes) ? kTexelFormat : VK_FORMAT_UNDEFINED};
}

VkBufferView Resources::viewOf(Content content) const {
  return content.isNull() ? VK_NULL_HANDLE : bufferViews_[content.resource].handle;
}

VkDescriptorImageInfo Resources::imageOf(Content content) const {
  VkDescriptorImageInfo info{.imageLayout = VK_IMAGE_LAYOUT_GENERAL};
  // That sampler is always immutable.
  if (content.sampler == Content::kConverting)
    info.imageView = planarImages_.at(content.resource).view.handle;
  else if (isIn(content.type, kSamplerTypes))
    info.sampler = device_.samplers().plain[content.sampler];
  if (content.type == Type::InputAttachment) info.imageView = canvas_.value().attachment(content.resource);
  if (!info.imageView && content.type != Type::Sampler && !content.isNull())
    info.imageView = images_[content.resource].view.handle;
  return info;
}

}  // namespace descry

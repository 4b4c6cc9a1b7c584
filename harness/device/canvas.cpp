#include "device/canvas.hpp"

#include <cstdint>
#include <vector>

namespace descry {

Canvas::Canvas(Device& device, Commands& commands)
    : device_(device), pixels_(device, kMostReadings * sizeof(uint32_t), VK_BUFFER_USAGE_TRANSFER_DST_BIT) {
  constexpr uint32_t kInputs = Content::kAttachments;
  constexpr VkImageUsageFlags kDrawnTo = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT;
  std::vector<VkImageView> views;
  std::vector<VkAttachmentReference> references;
  for (uint32_t i = 0; i <= kInputs; ++i) {
    const VkImageUsageFlags usage = kDrawnTo | (i < kInputs ? VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT : 0);
    views.push_back(images_.emplace_back(device, kTexelFormat, kSide, usage).view.handle);
    references.push_back({i, VK_IMAGE_LAYOUT_GENERAL});
  }
  const std::vector attachments(views.size(), VkAttachmentDescription{.format = kTexelFormat,
                                                                      .samples = VK_SAMPLE_COUNT_1_BIT,
                                                                      .initialLayout = VK_IMAGE_LAYOUT_GENERAL,
                                                                      .finalLayout = VK_IMAGE_LAYOUT_GENERAL});
  const VkSubpassDescription subpass{.inputAttachmentCount = kInputs,
                                     .pInputAttachments = references.data(),
                                     .colorAttachmentCount = 1,
                                     .pColorAttachments = &references.back()};
  const VkRenderPassCreateInfo pass{
      VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO, nullptr, 0, kInputs + 1, attachments.data(), 1, &subpass};
  renderPass_ = DESCRY_MUST_CREATE(device, RenderPass, &pass);
  const VkFramebufferCreateInfo frame{
      VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, nullptr, 0, renderPass(), kInputs + 1, views.data(), kSide, kSide, 1};
  framebuffer_ = DESCRY_MUST_CREATE(device, Framebuffer, &frame);
  commands.record([&](VkCommandBuffer recording) {
    for (uint32_t i = 0; i <= kInputs; ++i) {
      images_[i].makeGeneral(device, recording);
      fill(recording, images_[i], Content::valueAt(i, 0));
    }
  });
  commands.submit();
}

void Canvas::fill(VkCommandBuffer commands, const Image& image, uint32_t value) const {
  const VkClearColorValue colour{.uint32 = {value}};
  DESCRY_CALL(device_, vkCmdClearColorImage, commands, image.image.handle, VK_IMAGE_LAYOUT_GENERAL, &colour, 1U,
              &kWholeImage);
}

void Canvas::begin(VkCommandBuffer commands) const {
  const VkRenderPassBeginInfo info{
      VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO, nullptr, renderPass(), framebuffer_.handle, {{}, {kSide, kSide}}};
  DESCRY_CALL(device_, vkCmdBeginRenderPass, commands, &info, VK_SUBPASS_CONTENTS_INLINE);
}

void Canvas::fetch(VkCommandBuffer commands) const {
  const VkBufferImageCopy region{.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                 .imageExtent = {kSide, kSide, 1}};
  DESCRY_CALL(device_, vkCmdCopyImageToBuffer, commands, images_.back().image.handle, VK_IMAGE_LAYOUT_GENERAL,
              pixels_.buffer.handle, 1U, &region);
}

}  // namespace descry

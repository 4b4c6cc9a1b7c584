// A render pass in which each draw leaves what it has read in a pixel of its own.

//@ SIDE INPUTS canvas
/* The input attachments hold the values of the first resources. The colour attachment comes after them. */
enum { SIDE = 64, INPUTS = 4 };
struct {
  Storage attachments[INPUTS + 1], pixels;
  VkRenderPass pass;
  VkFramebuffer framebuffer;
  VkCommandBuffer clear, fetch; /* They run before and after the commands that draw. */
} canvas;

//@ create_canvas destroy_canvas
void clear_attachment(VkCommandBuffer buffer, uint32_t index, uint32_t value) {
  const VkClearColorValue colour = {.uint32 = {value}};
  const VkImageSubresourceRange whole = WHOLE_IMAGE;
  vkCmdClearColorImage(buffer, canvas.attachments[index].image, VK_IMAGE_LAYOUT_GENERAL, &colour, 1, &whole);
}

void create_canvas(void) {
  const VkAttachmentDescription attachment = {.format = VK_FORMAT_R32_UINT,
      .samples = VK_SAMPLE_COUNT_1_BIT,
      .initialLayout = VK_IMAGE_LAYOUT_GENERAL,
      .finalLayout = VK_IMAGE_LAYOUT_GENERAL};
  VkAttachmentDescription attachments[INPUTS + 1];
  VkAttachmentReference references[INPUTS + 1];
  VkImageView views[INPUTS + 1];
  create_buffer(&canvas.pixels, MOST_READS * sizeof(uint32_t), VK_BUFFER_USAGE_TRANSFER_DST_BIT);
  VkCommandBuffer set_up = begin_set_up();
  for (uint32_t i = 0; i <= INPUTS; ++i) {
    VkImageUsageFlags usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT;
    if (i < INPUTS) usage |= VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT;
    create_image(&canvas.attachments[i], set_up, VK_FORMAT_R32_UINT, SIDE, usage, NULL);
    clear_attachment(set_up, i, value_at(i, 0));
    attachments[i] = attachment, views[i] = canvas.attachments[i].view;
    references[i].attachment = i, references[i].layout = VK_IMAGE_LAYOUT_GENERAL;
  }
  finish_set_up(set_up);

  const VkSubpassDescription subpass = {
      0, VK_PIPELINE_BIND_POINT_GRAPHICS, INPUTS, references, 1, &references[INPUTS], NULL, NULL, 0, NULL};
  const VkRenderPassCreateInfo pass = {
      VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO, NULL, 0, INPUTS + 1, attachments, 1, &subpass, 0, NULL};
  MUST_GIVE(canvas.pass, vkCreateRenderPass(device, &pass, NULL, &canvas.pass));
  const VkFramebufferCreateInfo frame = {
      VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, NULL, 0, canvas.pass, INPUTS + 1, views, SIDE, SIDE, 1};
  MUST_GIVE(canvas.framebuffer, vkCreateFramebuffer(device, &frame, NULL, &canvas.framebuffer));

  clear_attachment(canvas.clear = begin_set_up(), INPUTS, NOTHING_READ);
  end_commands(canvas.clear);
  const VkBufferImageCopy region = {0, 0, 0, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1}, {0, 0, 0}, {SIDE, SIDE, 1}};
  canvas.fetch = begin_set_up();
  vkCmdCopyImageToBuffer(
      canvas.fetch, canvas.attachments[INPUTS].image, VK_IMAGE_LAYOUT_GENERAL, canvas.pixels.buffer, 1, &region);
  end_commands(canvas.fetch);
}

void destroy_canvas(void) {
  DESTROY(vkDestroyFramebuffer, canvas.framebuffer);
  DESTROY(vkDestroyRenderPass, canvas.pass);
  for (uint32_t i = 0; i <= INPUTS; ++i) destroy_storage(&canvas.attachments[i]);
  destroy_storage(&canvas.pixels);
}

//@ begin_pass end_pass
void begin_pass(void) {
  const VkRenderPassBeginInfo info = {
      VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO, NULL, canvas.pass, canvas.framebuffer, {{0, 0}, {SIDE, SIDE}}, 0, NULL};
  barrier(recording);
  vkCmdBeginRenderPass(recording, &info, VK_SUBPASS_CONTENTS_INLINE);
}

void end_pass(void) {
  vkCmdEndRenderPass(recording);
  barrier(recording);
}

// A render pass in which a draw leaves what it has read in a pixel.

//@ canvas create_canvas destroy_canvas
/* Four input attachments, which hold the values of the first four resources, and then the colour attachment. */
static struct {
  VkImage target;
  VkRenderPass pass;
  VkFramebuffer framebuffer;
} canvas;

static void create_canvas(void) {
  VkAttachmentDescription attachments[5];
  VkAttachmentReference references[5];
  begin_commands(ORDINARY);
  for (uint32_t i = 0; i < 5; ++i) {
    const VkImageUsageFlags usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT;
    const Image image = create_image(VK_FORMAT_R32_UINT, 64, usage | (i < 4 ? VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT : 0), NULL);
    const VkClearColorValue value = {.uint32 = {i < 4 ? 0xd5000 | i << 4 : 0xdeadbeef}};
    vkCmdClearColorImage(recording, canvas.target = image.image, VK_IMAGE_LAYOUT_GENERAL, &value, 1,
                         &(VkImageSubresourceRange){VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1});
    attachment_views[i] = image.view;
    references[i] = (VkAttachmentReference){i, VK_IMAGE_LAYOUT_GENERAL};
    attachments[i] = (VkAttachmentDescription){.format = VK_FORMAT_R32_UINT, .samples = VK_SAMPLE_COUNT_1_BIT,
                                               .initialLayout = VK_IMAGE_LAYOUT_GENERAL, .finalLayout = VK_IMAGE_LAYOUT_GENERAL};
  }
  end_commands();
  submit_commands();
  const VkSubpassDescription subpass = {0, VK_PIPELINE_BIND_POINT_GRAPHICS, 4, references, 1, references + 4, NULL, NULL, 0, NULL};
  const VkRenderPassCreateInfo pass = {VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO, NULL, 0, 5, attachments, 1, &subpass, 0, NULL};
  MUST(vkCreateRenderPass(device, &pass, NULL, &canvas.pass));
  const VkFramebufferCreateInfo frame = {
      VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, NULL, 0, canvas.pass, 5, attachment_views, 64, 64, 1};
  MUST(vkCreateFramebuffer(device, &frame, NULL, &canvas.framebuffer));
}

static void destroy_canvas(void) {
  vkDestroyFramebuffer(device, canvas.framebuffer, NULL);
  vkDestroyRenderPass(device, canvas.pass, NULL);
}

//@ graphics_pipeline
static VkPipeline graphics_pipeline(VkPipelineLayout layout, VkPipelineCreateFlags flags,
                                    VkPipelineShaderStageCreateInfo reading, VkPipelineShaderStageCreateInfo other) {
  const VkPipelineShaderStageCreateInfo stages[] = {reading, other};
  const VkPipelineVertexInputStateCreateInfo vertices = {.sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO};
  const VkPipelineInputAssemblyStateCreateInfo points = {.sType = VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO};
  const VkPipelineViewportStateCreateInfo view = {VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO, NULL, 0,
                                                  1, &(VkViewport){0, 0, 64, 64, 0, 1}, 1, &(VkRect2D){{0, 0}, {64, 64}}};
  const VkPipelineRasterizationStateCreateInfo raster = {
      .sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO, .lineWidth = 1};
  const VkPipelineMultisampleStateCreateInfo samples = {
      .sType = VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO, .rasterizationSamples = VK_SAMPLE_COUNT_1_BIT};
  const VkPipelineColorBlendStateCreateInfo blend = {
      .sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO, .attachmentCount = 1,
      .pAttachments = &(VkPipelineColorBlendAttachmentState){.colorWriteMask = VK_COLOR_COMPONENT_R_BIT}};
  const VkGraphicsPipelineCreateInfo info = {
      VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO, NULL, flags, 2, stages, &vertices, &points, NULL, &view, &raster,
      &samples, NULL, &blend, NULL, layout, canvas.pass, 0, VK_NULL_HANDLE, 0};
  MUST(vkCreateGraphicsPipelines(device, VK_NULL_HANDLE, 1, &info, NULL, &in_use.pipelines[in_use.pipeline_count]));
  for (int i = 0; i < 2; ++i) vkDestroyShaderModule(device, stages[i].module, NULL);
  return in_use.pipelines[in_use.pipeline_count++];
}

//@ begin_pass end_pass draw
static void begin_pass(void) {
  const VkRenderPassBeginInfo info = {
      VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO, NULL, canvas.pass, canvas.framebuffer, {{0, 0}, {64, 64}}, 0, NULL};
  barrier();
  vkCmdBeginRenderPass(recording, &info, VK_SUBPASS_CONTENTS_INLINE);
}

static void end_pass(void) { vkCmdEndRenderPass(recording), barrier(); }

static void draw(VkPipelineLayout layout, uint32_t element, uint32_t counts) {
  vkCmdPushConstants(recording, layout, READING_STAGES, 0, 8, (uint32_t[]){element, counts});
  vkCmdDraw(recording, 1, 1, 0, 0);
}

//@ fetch_pixel
static void fetch_pixel(void) {
  const VkBufferImageCopy region = {4, 0, 0, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1}, {1, 0, 0}, {1, 1, 1}};
  vkCmdCopyImageToBuffer(recording, canvas.target, VK_IMAGE_LAYOUT_GENERAL, results.buffer, 1, &region);
}

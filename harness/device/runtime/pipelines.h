// Pipelines whose shaders each read one descriptor.

//@ READING_STAGES
#define READING_STAGES (VK_SHADER_STAGE_COMPUTE_BIT | VK_SHADER_STAGE_VERTEX_BIT | VK_SHADER_STAGE_FRAGMENT_BIT)

//@ Shader stage_of
/* `element` is the index for a shader that does not take it from a push constant. */
typedef struct {
  VkShaderStageFlags stage;
  const uint32_t* code;
  size_t size;
  uint32_t array_size, element;
} Shader;

VkPipelineShaderStageCreateInfo stage_of(const Shader* shader) {
  static const VkSpecializationMapEntry entries[] = {{0, 0, 4}, {1, 4, 4}};
  const VkSpecializationInfo constants = {2, entries, 8, &shader->array_size};
  const VkShaderModuleCreateInfo source_code = {
      VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, NULL, 0, shader->size, shader->code};
  VkPipelineShaderStageCreateInfo info = {.sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
      .stage = (VkShaderStageFlagBits)shader->stage,
      .pName = "main",
      .pSpecializationInfo =
          (const VkSpecializationInfo*)memcpy(scratch(sizeof constants), &constants, sizeof constants)};
  MUST_GIVE(info.module, vkCreateShaderModule(device, &source_code, NULL, &info.module));
  return info;
}

//@ compute_pipeline
VkPipeline compute_pipeline(VkPipelineLayout layout, VkPipelineCreateFlags flags, const Shader* shader) {
  const VkComputePipelineCreateInfo info = {
      VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO, NULL, flags, stage_of(shader), layout, VK_NULL_HANDLE, 0};
  VkPipeline pipeline = VK_NULL_HANDLE;
  const VkResult result = vkCreateComputePipelines(device, VK_NULL_HANDLE, 1, &info, NULL, &pipeline);
  vkDestroyShaderModule(device, info.stage.module, NULL);
  must_succeed(result, "vkCreateComputePipelines");
  return pipeline;
}

//@ graphics_pipeline
/* The first of the two shaders reads. */
VkPipeline graphics_pipeline(VkPipelineLayout layout, VkPipelineCreateFlags flags, const Shader* shaders) {
  VkPipelineShaderStageCreateInfo stages[2];
  for (int i = 0; i < 2; ++i) stages[i] = stage_of(&shaders[i]);
  const VkPipelineVertexInputStateCreateInfo vertices = {
      .sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO};
  const VkPipelineInputAssemblyStateCreateInfo points = {
      .sType = VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO};
  const VkViewport viewport = {0, 0, SIDE, SIDE, 0, 1};
  const VkRect2D scissor = {{0, 0}, {SIDE, SIDE}};
  const VkPipelineViewportStateCreateInfo view = {
      VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO, NULL, 0, 1, &viewport, 1, &scissor};
  const VkPipelineRasterizationStateCreateInfo raster = {
      .sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO, .lineWidth = 1};
  const VkPipelineMultisampleStateCreateInfo samples = {
      .sType = VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO, .rasterizationSamples = VK_SAMPLE_COUNT_1_BIT};
  const VkPipelineColorBlendAttachmentState red = {.colorWriteMask = VK_COLOR_COMPONENT_R_BIT};
  const VkPipelineColorBlendStateCreateInfo blend = {
      .sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO, .attachmentCount = 1, .pAttachments = &red};
  const VkGraphicsPipelineCreateInfo info = {.sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
      .flags = flags,
      .stageCount = 2,
      .pStages = stages,
      .pVertexInputState = &vertices,
      .pInputAssemblyState = &points,
      .pViewportState = &view,
      .pRasterizationState = &raster,
      .pMultisampleState = &samples,
      .pColorBlendState = &blend,
      .layout = layout,
      .renderPass = canvas.pass};
  VkPipeline pipeline = VK_NULL_HANDLE;
  const VkResult result = vkCreateGraphicsPipelines(device, VK_NULL_HANDLE, 1, &info, NULL, &pipeline);
  for (int i = 0; i < 2; ++i) vkDestroyShaderModule(device, stages[i].module, NULL);
  must_succeed(result, "vkCreateGraphicsPipelines");
  return pipeline;
}

//@ request
/* Tells the next shader which element to read, and where to leave what it finds. */
void request(VkPipelineLayout layout, uint32_t element, uint32_t slot) {
  const uint32_t constants[] = {element, slot};
  results.words[slot] = NOTHING_READ;
  vkCmdPushConstants(recording, layout, READING_STAGES, 0, sizeof constants, constants);
}

#include "device/pipelines.hpp"

#include <cstdint>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "device/shader_code.hpp"

namespace descry {

Created<VkPipelineLayout> createPipelineLayout(Device& device, std::span<const VkDescriptorSetLayout> setLayouts) {
  const VkPushConstantRange request{kReadingStages, 0, 2 * sizeof(uint32_t)};
  const VkPipelineLayoutCreateInfo info{.sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
                                        .setLayoutCount = static_cast<uint32_t>(setLayouts.size()),
                                        .pSetLayouts = setLayouts.data(),
                                        .pushConstantRangeCount = 1,
                                        .pPushConstantRanges = &request};
  return DESCRY_CREATE(device, PipelineLayout, &info, nullptr);
}

SetLayoutSource::Handle SetLayoutSource::create(Device& device, const Layout& layout) {
  std::erase_if(pushed_, [](const auto& known) { return known.second.expired(); });
  for (const auto& [known, handle] : pushed_)
    if (known == layout) return handle.lock();
  Handle made = std::make_shared<const Created<VkDescriptorSetLayout>>(device.mustCreateLayout(layout));
  if (layout.has(kPushDescriptor)) pushed_.emplace_back(layout, made);
  return made;
}

Pipelines::Pipelines(Device& device, Resources& resources, SetLayoutSource& source, SetLayouts layouts,
                     DestroyEarly destroyEarly)
    : device_(device),
      resources_(resources),
      source_(source),
      layouts_(std::move(layouts)),
      destroyEarly_(destroyEarly),
      layout_(createLayout()) {}

Created<VkPipelineLayout> Pipelines::createLayout() {
  std::vector<VkDescriptorSetLayout> handles;
  const auto add = [&](const Layout& layout) {
    handles.push_back(setLayouts_.emplace_back(source_.create(device_, layout))->handle);
  };
  for (const Layout& layout : layouts_) add(layout);
  add(readerLayoutBeside(layouts_));
  Created<VkPipelineLayout> made = required(createPipelineLayout(device_, handles), "vkCreatePipelineLayout");
  if (destroyEarly_ != DestroyEarly::None) setLayouts_.clear();
  return made;
}

Created<VkShaderModule> Pipelines::createShader(const std::vector<uint32_t>& code) {
  const VkShaderModuleCreateInfo source{VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, nullptr, 0,
                                        code.size() * sizeof(uint32_t), code.data()};
  return DESCRY_MUST_CREATE(device_, ShaderModule, &source);
}

VkResult Pipelines::createGraphics(VkGraphicsPipelineCreateInfo info, VkPipelineShaderStageCreateInfo reading,
                                   VkPipeline* made) {
  const auto other = static_cast<VkShaderStageFlagBits>(reading.stage ^ kDrawingStages);
  const Created<VkShaderModule> partner = createShader(partnerCode(other));
  const VkPipelineShaderStageCreateInfo stages[] = {reading,
                                                    {reading.sType, nullptr, 0, other, partner.handle, "main"}};
  const VkPipelineVertexInputStateCreateInfo vertices{VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO};
  const VkPipelineInputAssemblyStateCreateInfo points{VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO};
  const VkViewport viewport{0, 0, Canvas::kSide, Canvas::kSide, 0, 1};
  const VkRect2D scissor{{}, {Canvas::kSide, Canvas::kSide}};
  const VkPipelineViewportStateCreateInfo view{
      VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO, nullptr, 0, 1, &viewport, 1, &scissor};
  const VkPipelineRasterizationStateCreateInfo raster{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO, .lineWidth = 1};
  const VkPipelineMultisampleStateCreateInfo samples{VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO, nullptr,
                                                     0, VK_SAMPLE_COUNT_1_BIT};
  const VkPipelineColorBlendAttachmentState red{.colorWriteMask = VK_COLOR_COMPONENT_R_BIT};
  const VkPipelineColorBlendStateCreateInfo blend{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO, .attachmentCount = 1, .pAttachments = &red};
  info = {VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
          nullptr,
          info.flags,
          2,
          stages,
          &vertices,
          &points,
          nullptr,
          &view,
          &raster,
          &samples,
          nullptr,
          &blend,
          nullptr,
          info.layout,
          resources_.canvas().renderPass()};
  return DESCRY_CALL(device_, vkCreateGraphicsPipelines, device_.handle(), VkPipelineCache{}, 1U, &info, nullptr, made);
}

VkPipeline Pipelines::pipelineFor(const op::Reading& reading) {
  const uint32_t element = reading.dynamic ? UINT32_MAX : reading.element;
  const uint32_t size = reading.type == Type::InlineUniformBlock ? 1 : reading.arraySize;
  Created<VkPipeline>& pipeline =
      byShader_[{reading.to.setNumber, reading.to.stages, reading.binding, static_cast<uint32_t>(reading.type), size,
                 element, static_cast<uint32_t>(reading.access), reading.firstAttachment}];
  if (pipeline) return pipeline.handle;

  const Created<VkShaderModule> shader = createShader(shaderCode(reading, static_cast<uint32_t>(layouts_.size())));
  const uint32_t constants[] = {size, reading.dynamic ? 0 : element};
  const VkSpecializationMapEntry entries[] = {{0, 0, 4}, {1, 4, 4}};
  const VkSpecializationInfo specialization{2, entries, sizeof constants, constants};
  const VkPipelineShaderStageCreateInfo stage{VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                                              nullptr,
                                              0,
                                              static_cast<VkShaderStageFlagBits>(reading.to.stages),
                                              shader.handle,
                                              "main",
                                              &specialization};
  const VkPipelineCreateFlags flags = isForBuffers(layouts_) ? VK_PIPELINE_CREATE_DESCRIPTOR_BUFFER_BIT_EXT : 0;
  const Created<VkPipelineLayout> shortLived =
      destroyEarly_ == DestroyEarly::PipelineLayouts ? createLayout() : Created<VkPipelineLayout>();
  const VkComputePipelineCreateInfo info{VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO, nullptr, flags, stage,
                                         shortLived ? shortLived.handle : handle()};
  pipeline = Created<VkPipeline>(device_, "vkDestroyPipeline", device_.vk.vkDestroyPipeline, nullptr);
  pipeline.result = reading.to.draws()
                        ? createGraphics({.flags = flags, .layout = info.layout}, stage, &pipeline.handle)
                        : DESCRY_CALL(device_, vkCreateComputePipelines, device_.handle(), VkPipelineCache{}, 1U, &info,
                                      nullptr, &pipeline.handle);
  requireSuccess(pipeline.result, reading.to.draws() ? "vkCreateGraphicsPipelines" : "vkCreateComputePipelines");
  return pipeline.handle;
}

}  // namespace descry

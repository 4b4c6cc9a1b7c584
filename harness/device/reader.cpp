#include "device/reader.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "device/shader_code.hpp"
#include "validity/pool_sizing.hpp"

namespace descry {
namespace {

constexpr size_t kLayoutsKept = 4;

}  // namespace

Reader::Reader(Device& device)
    : device_(device),
      resources_(device),
      helperLayout_(required(device.createLayout(readerLayout()), "vkCreateDescriptorSetLayout")) {
  // With room to spare: whether an exact pool serves is for the rules to say.
  const Pool roomy = exactPool(needsOf({readerLayout()}, {.sets = {{}, {}}}, device.capabilities()), {});
  helperPool_ = required(device.createPool(roomy), "vkCreateDescriptorPool");
  const Allocated allocated = device.allocate(helperPool_.handle, {&helperLayout_.handle, 1}, {.sets = {{}}}, false);
  requireSuccess(allocated.result, "vkAllocateDescriptorSets");
  helperSet_ = allocated.sets[0];
  resources_.writeHelpers(helperSet_);
}

Reader::Pipelines& Reader::pipelinesFor(const Layout& layout) {
  for (const std::unique_ptr<Pipelines>& pipelines : recent_)
    if (pipelines->layout == layout) return *pipelines;
  if (recent_.size() == kLayoutsKept) recent_.erase(recent_.begin());
  auto pipelines = std::make_unique<Pipelines>(
      Pipelines{layout, required(device_.createLayout(layout), "vkCreateDescriptorSetLayout")});
  const VkDescriptorSetLayout sets[] = {pipelines->setLayout.handle, helperLayout_.handle};
  const VkPushConstantRange request{VK_SHADER_STAGE_COMPUTE_BIT, 0, 2 * sizeof(uint32_t)};
  const VkPipelineLayoutCreateInfo info{
      VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, nullptr, 0, 2, sets, 1, &request};
  pipelines->pipelineLayout = DESCRY_MUST_CREATE(device_, PipelineLayout, &info);
  return *recent_.emplace_back(std::move(pipelines));
}

VkPipeline Reader::pipelineFor(Pipelines& pipelines, const Reading& reading) {
  const uint32_t element = reading.dynamic ? UINT32_MAX : reading.place.element;
  const uint32_t size = reading.type == Type::InlineUniformBlock ? 1 : reading.arraySize;
  Created<VkPipeline>& pipeline =
      pipelines.byShader[{reading.place.binding, static_cast<uint32_t>(reading.type), size, element}];
  if (pipeline) return pipeline.handle;

  const std::vector<uint32_t> code =
      shaderCode(reading.type, reading.place.binding, reading.place.element, reading.dynamic);
  const VkShaderModuleCreateInfo source{.sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
                                        .codeSize = code.size() * sizeof(uint32_t),
                                        .pCode = code.data()};
  const Created<VkShaderModule> shader = DESCRY_MUST_CREATE(device_, ShaderModule, &source);
  const uint32_t constants[] = {size, reading.dynamic ? 0 : element};
  const VkSpecializationMapEntry entries[] = {{0, 0, 4}, {1, 4, 4}};
  const VkSpecializationInfo specialization{2, entries, sizeof constants, constants};
  const VkComputePipelineCreateInfo info{.sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
                                         .stage = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, nullptr, 0,
                                                   VK_SHADER_STAGE_COMPUTE_BIT, shader.handle, "main", &specialization},
                                         .layout = pipelines.pipelineLayout.handle};
  pipeline = Created<VkPipeline>(device_, "vkDestroyPipeline", device_.vk.vkDestroyPipeline, nullptr);
  pipeline.result = DESCRY_CALL(device_, vkCreateComputePipelines, device_.handle(), VkPipelineCache{}, 1U, &info,
                                nullptr, &pipeline.handle);
  requireSuccess(pipeline.result, "vkCreateComputePipelines");
  return pipeline.handle;
}

std::vector<uint32_t> Reader::read(const Layout& layout, std::span<const Reading> readings,
                                   std::span<const VkDescriptorSet> sets) {
  Pipelines& pipelines = pipelinesFor(layout);
  VkPipelineLayout pipelineLayout = pipelines.pipelineLayout.handle;
  std::vector<uint32_t> dynamicOffsets;
  for (const Binding& b : layout.bindings)
    if (isIn(b.type, kDynamicTypes)) dynamicOffsets.resize(dynamicOffsets.size() + b.count);

  std::vector<uint32_t> values;
  while (values.size() < readings.size()) {
    const auto part =
        readings.subspan(values.size(), std::min<size_t>(readings.size() - values.size(), Resources::kResultSlots));
    const std::span<uint32_t> results = resources_.results().first(part.size());
    std::ranges::fill(results, kNothingRead);
    resources_.commands().execute([&](VkCommandBuffer commands) {
      for (uint32_t slot = 0; slot < part.size(); ++slot) {
        const VkDescriptorSet both[] = {sets[values.size() + slot], helperSet_};
        const uint32_t request[] = {part[slot].place.element, slot};
        DESCRY_CALL(device_, vkCmdBindPipeline, commands, VK_PIPELINE_BIND_POINT_COMPUTE,
                    pipelineFor(pipelines, part[slot]));
        DESCRY_CALL(device_, vkCmdBindDescriptorSets, commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipelineLayout, 0U, 2U,
                    both, static_cast<uint32_t>(dynamicOffsets.size()), dynamicOffsets.data());
        DESCRY_CALL(device_, vkCmdPushConstants, commands, pipelineLayout, kComputeStage, 0U, uint32_t{sizeof request},
                    request);
        DESCRY_CALL(device_, vkCmdDispatch, commands, 1U, 1U, 1U);
      }
    });
    values.insert(values.end(), results.begin(), results.end());
  }
  return values;
}

void recordTrivialCommands(Device& device) {
  Commands commands(device);
  commands.record([](VkCommandBuffer) {});
}

}  // namespace descry

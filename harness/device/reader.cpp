#include "device/reader.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <utility>
#include <variant>
#include <vector>

#include "device/shader_code.hpp"
#include "validity/pool_sizing.hpp"

namespace descry {
namespace {

constexpr size_t kLayoutsKept = 6;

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
  const VkDescriptorBufferInfo results = resources_.resultsBuffer();
  const VkWriteDescriptorSet output{.sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                    .dstSet = helperSet_,
                                    .descriptorCount = 1,
                                    .descriptorType = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
                                    .pBufferInfo = &results};
  DESCRY_CALL(device, vkUpdateDescriptorSets, device.handle(), 1U, &output, 0U, nullptr);
  update(device, resources_, {.writes = {{{.binding = 1}, {{.type = Type::SampledImage}}}}},
         [&](SetRef) { return helperSet_; });
}

Reader::Pipelines& Reader::pipelinesFor(const std::vector<Layout>& layouts) {
  for (const std::unique_ptr<Pipelines>& pipelines : recent_)
    if (pipelines->layouts == layouts) return *pipelines;
  if (recent_.size() == kLayoutsKept) recent_.erase(recent_.begin());
  auto pipelines = std::make_unique<Pipelines>(Pipelines{layouts});
  std::vector<VkDescriptorSetLayout> sets;
  sets.reserve(layouts.size() + 1);
  for (const Layout& layout : layouts)
    sets.push_back(
        pipelines->setLayouts.emplace_back(required(device_.createLayout(layout), "vkCreateDescriptorSetLayout"))
            .handle);
  sets.push_back(helperLayout_.handle);
  const VkPushConstantRange request{VK_SHADER_STAGE_COMPUTE_BIT, 0, 2 * sizeof(uint32_t)};
  const VkPipelineLayoutCreateInfo info{VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
                                        nullptr,
                                        0,
                                        static_cast<uint32_t>(sets.size()),
                                        sets.data(),
                                        1,
                                        &request};
  pipelines->pipelineLayout = DESCRY_MUST_CREATE(device_, PipelineLayout, &info);
  return *recent_.emplace_back(std::move(pipelines));
}

VkPipeline Reader::pipelineFor(Pipelines& pipelines, const op::Reading& reading) {
  const uint32_t element = reading.dynamic ? UINT32_MAX : reading.element;
  const uint32_t size = reading.type == Type::InlineUniformBlock ? 1 : reading.arraySize;
  Created<VkPipeline>& pipeline =
      pipelines.byShader[{reading.setNumber, reading.binding, static_cast<uint32_t>(reading.type), size, element}];
  if (pipeline) return pipeline.handle;

  const std::vector<uint32_t> code = shaderCode(reading, static_cast<uint32_t>(pipelines.layouts.size()));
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

struct Reader::Recording {
  void bind(uint32_t firstSet, std::span<const VkDescriptorSet> sets, std::span<const uint32_t> offsets) const {
    DESCRY_CALL(device, vkCmdBindDescriptorSets, commands, VK_PIPELINE_BIND_POINT_COMPUTE, layout, firstSet,
                static_cast<uint32_t>(sets.size()), sets.data(), static_cast<uint32_t>(offsets.size()), offsets.data());
  }

  void operator()(const op::Bind& command) const {
    std::vector<VkDescriptorSet> sets(command.sets.size());
    std::ranges::transform(command.sets, sets.begin(), handleOf);
    bind(command.firstSet, sets, command.dynamicOffsets);
  }

  void operator()(const op::Push& push) {
    const Writes writes(reader.resources_, push.writes, handleOf);
    if (!push.packing) {
      DESCRY_CALL(device, vkCmdPushDescriptorSetKHR, commands, VK_PIPELINE_BIND_POINT_COMPUTE, layout, push.setNumber,
                  static_cast<uint32_t>(writes.all().size()), writes.all().data());
      return;
    }
    const VkDescriptorUpdateTemplateCreateInfo info{
        .templateType = VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_PUSH_DESCRIPTORS_KHR,
        .pipelineBindPoint = VK_PIPELINE_BIND_POINT_COMPUTE,
        .pipelineLayout = layout,
        .set = push.setNumber};
    Template made(device, info, writes, *push.packing);
    DESCRY_CALL(device, vkCmdPushDescriptorSetWithTemplateKHR, commands, made.object.handle, layout, push.setNumber,
                made.data.data());
    templates.push_back(std::move(made.object));
  }

  void operator()(const op::Reading& reading) {
    const uint32_t request[] = {reading.element, readings};
    reader.resources_.results()[readings++] = kNothingRead;
    DESCRY_CALL(device, vkCmdBindPipeline, commands, VK_PIPELINE_BIND_POINT_COMPUTE,
                reader.pipelineFor(pipelines, reading));
    DESCRY_CALL(device, vkCmdPushConstants, commands, layout, kComputeStage, 0U, uint32_t{sizeof request}, request);
    DESCRY_CALL(device, vkCmdDispatch, commands, 1U, 1U, 1U);
  }

  Reader& reader;
  Pipelines& pipelines;
  const SetHandles& handleOf;
  Device& device = reader.device_;
  VkPipelineLayout layout = pipelines.pipelineLayout.handle;
  VkCommandBuffer commands = VK_NULL_HANDLE;
  uint32_t readings = 0;
  std::vector<Created<VkDescriptorUpdateTemplate>> templates;
};

std::vector<uint32_t> Reader::read(const std::vector<Layout>& layouts, const op::Read& read,
                                   const SetHandles& handleOf) {
  Recording recording{*this, pipelinesFor(layouts), handleOf};
  resources_.commands().record([&](VkCommandBuffer commands) {
    recording.commands = commands;
    recording.bind(static_cast<uint32_t>(layouts.size()), {&helperSet_, 1}, {});
    for (const op::Command& command : read.commands) std::visit(recording, command);
  });
  if (!read.beforeSubmit.empty()) update(device_, resources_, read.beforeSubmit, handleOf);
  resources_.commands().submit();
  const std::span<uint32_t> results = resources_.results().first(recording.readings);
  return {results.begin(), results.end()};
}

void recordTrivialCommands(Device& device) {
  Commands commands(device);
  commands.record([](VkCommandBuffer) {});
}

}  // namespace descry

#include "device/pipelines.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "device/arguments.hpp"
#include "device/shader_code.hpp"
#include "model/program/program.hpp"

namespace descry {
namespace {

using Shader = Runtime::Shader;

Value<const VkPipelineLayoutCreateInfo*> infoOf(Caller& c, std::span<const Owned<VkDescriptorSetLayout>> layouts) {
  const auto request = [&](uint32_t) {
    return c.row<VkPushConstantRange>(Value(kReadingStages, "READING_STAGES"), 0U, 8U);
  };
  const auto handles = c.list(TYPE(VkDescriptorSetLayout), layouts.size(), [&](uint32_t i) { return *layouts[i]; });
  return c.structure(TYPE(VkPipelineLayoutCreateInfo), "pipeline_info", S_TYPE(PIPELINE_LAYOUT_CREATE_INFO), kNull, 0U,
                     countOf(layouts), handles, 1U, c.list(TYPE(VkPushConstantRange), 1, request));
}

Owned<VkDescriptorSetLayout> ownSetLayout(Caller& c, const Layout& layout) {
  std::erase_if(c.pushLayouts, [](const auto& known) { return known.second.expired(); });
  for (const auto& [known, handle] : c.pushLayouts)
    if (known == layout) return handle.lock();
  Owned<VkDescriptorSetLayout> made = mustCreateLayout(c, layout);
  if (layout.has(kPushDescriptor)) c.pushLayouts.emplace_back(layout, made);
  return made;
}

Owned<VkPipelineLayout> createForReading(Caller& c, PipelineLayout& made) {
  for (const Layout& layout : made.layouts) made.setLayouts.push_back(ownSetLayout(c, layout));
  Owned<VkPipelineLayout> handle = c.mustCreate<PFN_vkCreatePipelineLayout>(
      op::CreatePipelineLayout::kCalls[0], op::CreatePipelineLayout::kBesides[0], TYPE(VkPipelineLayout),
      "pipeline_layout", infoOf(c, std::span(made.setLayouts).last(made.layouts.size())));
  if (made.destroyEarly != DestroyEarly::None) made.setLayouts.clear();
  return handle;
}

Value<Shader> shaderOf(Caller& c, uint32_t stage, const std::vector<uint32_t>& code, std::string_view purpose,
                       uint32_t arraySize, uint32_t element) {
  const Value words(code.data(), c.transcript ? c.transcript->spirv(code, purpose) : "");
  return c.row<Shader>(c.flags(kStageNames, stage), words,
                       Value(code.size() * sizeof(uint32_t), c.text("sizeof {}", words.text)),
                       c.said("array_size", arraySize), c.said("element", element));
}

Owned<VkPipeline> compile(Caller& c, PipelineLayout& layout, const Reading& reading) {
  constexpr std::string_view kDeeds[] = {"reads", "reads and then overwrites", "measures", "samples"};
  const SetSlot& to = reading.to;
  const uint32_t other = to.stages ^ kDrawingStages;
  prepareFor(c, reading);
  const Owned<VkPipelineLayout> handle =
      layout.destroyEarly == DestroyEarly::PipelineLayouts ? createForReading(c, layout) : layout.handle;
  const std::vector<uint32_t> code = shaderCode(reading, countOf(layout.layouts) - 1);
  const std::vector<uint32_t> partner = to.draws() ? partnerCode(other) : std::vector<uint32_t>();
  const auto shaders = c.array(TYPE(Shader), "shaders", to.draws() ? 2 : 1, [&](uint32_t i) {
    if (i == 1) return shaderOf(c, other, partner, "only completes a graphics pipeline", 1, 0);
    return shaderOf(c, to.stages, code,
                    c.text("{} one element of set {}, binding {}, as {}", kDeeds[static_cast<size_t>(reading.access)],
                           to.setNumber, reading.binding, nameOf(reading.type)),
                    reading.arraySize, reading.element);
  });
  const Value<VkPipelineCreateFlags> flags =
      isForBuffers(layout.layouts) ? Value<VkPipelineCreateFlags>(NAMED(VK_PIPELINE_CREATE_DESCRIPTOR_BUFFER_BIT_EXT))
                                   : NAMED(0U);
  const Value<VkPipeline> pipeline = to.draws() ? RUNTIME(c, graphics_pipeline, *handle, flags, shaders)
                                                : RUNTIME(c, compute_pipeline, *handle, flags, shaders);
  return c.own(c.let(TYPE(VkPipeline), "pipeline", pipeline), "vkDestroyPipeline");
}

}  // namespace

void make(Caller& c, const op::CreatePipelineLayout& create) {
  const auto made = std::make_shared<PipelineLayout>();
  if (!create.forReading) {
    std::vector<Owned<VkDescriptorSetLayout>> layouts;
    layouts.reserve(create.setLayouts.size());
    for (const Ref creation : create.setLayouts) layouts.push_back(c.kept<Owned<VkDescriptorSetLayout>>(creation));
    made->handle =
        c.tryToCreate<PFN_vkCreatePipelineLayout>(TYPE(VkPipelineLayout), "pipeline_layout", infoOf(c, layouts));
    if (made->handle) c.keep(made);
    return;
  }
  made->layouts = copiesOf(setLayoutsOf(c.operations, create));
  made->destroyEarly = create.destroyEarly;
  std::vector<std::shared_ptr<PipelineLayout>>& recent = c.pipelineLayouts;
  const auto known = std::find_if(recent.rbegin(), recent.rend(), [&](const auto& other) {
    return other->layouts == made->layouts && other->destroyEarly == made->destroyEarly;
  });
  if (known == recent.rend()) {
    made->handle = createForReading(c, *made);
    recent.push_back(made);
  } else {
    std::rotate(recent.rbegin(), known, known + 1);
  }
  c.keep(recent.back());
}

void make(Caller& c, const op::CreatePipeline& create) {
  PipelineLayout& layout = pipelineLayoutAt(c, create.reading.to.layout);
  Reading reading = create.reading;
  reading.to.layout = kNoRef;
  if (reading.type == Type::InlineUniformBlock) reading.arraySize = 1;
  if (!layout.pipelines.contains(reading)) layout.pipelines.emplace(reading, compile(c, layout, reading));
  c.keep(layout.pipelines[reading]);
}

}  // namespace descry

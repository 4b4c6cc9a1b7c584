#include "repro/c_commands.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "device/shader_code.hpp"
#include "program/calls.hpp"
#include "program/program.hpp"
#include "repro/c_values.hpp"

namespace descry {
namespace {

std::string pointOf(const op::Target& to) {
  return sprint("VK_PIPELINE_BIND_POINT_{}", to.draws() ? "GRAPHICS" : "COMPUTE");
}

// By Verb.
constexpr std::pair<const char*, const char*> kInfos[] = {
    {"VkBindDescriptorSetsInfoKHR", "BIND_DESCRIPTOR_SETS_INFO_KHR"},
    {"VkSetDescriptorBufferOffsetsInfoEXT", "SET_DESCRIPTOR_BUFFER_OFFSETS_INFO_EXT"},
    {"VkBindDescriptorBufferEmbeddedSamplersInfoEXT", "BIND_DESCRIPTOR_BUFFER_EMBEDDED_SAMPLERS_INFO_EXT"},
    {"VkPushDescriptorSetInfoKHR", "PUSH_DESCRIPTOR_SET_INFO_KHR"},
    {"VkPushDescriptorSetWithTemplateInfoKHR", "PUSH_DESCRIPTOR_SET_WITH_TEMPLATE_INFO_KHR"}};

}  // namespace

std::string deviceFunction(std::string_view call) {
  const bool linked =
      !call.ends_with("KHR") && !call.ends_with("EXT") && !call.ends_with('2') && !call.starts_with("vkCmdPush");
  return linked ? std::string(call) : sprint("DEVICE_FUNCTION({})", call);
}

struct CommandCode::Recording {
  bool inBuffers(const op::Target& to) const {
    return isForBuffers(setLayoutsOf(code.operations, read.layouts[to.layout]));
  }

  std::string createLayout(uint32_t index) const {
    const std::vector<Ref>& creations = read.layouts[index];
    const auto info = [&](Ref ref) {
      return ref == kNoRef ? "NULL" : code.infoOf(*layoutOf(code.operations, code.operations[ref]));
    };
    return sprint(
        "pipeline_layout_of({}, (const VkDescriptorSetLayoutCreateInfo*[]){{{}}}, {}, /* destroy_early */ {:d})",
        creations.size(), listOf(creations, info),
        inBuffers({.layout = index}) ? "VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT" : "0",
        read.destroyEarly != DestroyEarly::None);
  }

  const std::string& layoutFor(const op::Target& to) {
    const auto [found, added] = layouts.try_emplace(to.layout);
    if (added)
      body.add(sprint("const VkPipelineLayout {} = {};", found->second = body.fresh("pipeline_layout"),
                      createLayout(to.layout)));
    return found->second;
  }

  // `first` stands in the place of the bind point or the stages.
  void command(Verb verb, const op::Target& to, const std::string& rest, std::string first = {}) {
    if (first.empty()) first = takesStages(to.spelling) ? stagesText(to.stages) : pointOf(to);
    std::string arguments = sprint("{}, {}, /* set */ {}{}", first, layoutFor(to), to.setNumber, rest);
    const auto& [type, name] = kInfos[static_cast<size_t>(verb)];
    if (takesStages(to.spelling)) arguments = sprint("&({}){{VK_STRUCTURE_TYPE_{}, NULL, {}}}", type, name, arguments);
    body.add(sprint("{}(recording, {});", deviceFunction(callOf(verb, to.spelling)), arguments));
  }

  void operator()(const op::Bind& bind) {
    const Verb verb = verbOf(bind, inBuffers(bind.to));
    if (verb == Verb::BindSamplers) return command(verb, bind.to, "");
    const auto nameOf = [&](SetRef set) {
      return set ? code.setOf(set) : verb == Verb::BindSets ? "helper.set" : "heap.helper";
    };
    if (verb == Verb::BindSets) {
      const std::string offsets = listOf(bind.dynamicOffsets, [](uint32_t offset) { return std::to_string(offset); });
      return command(
          verb, bind.to,
          sprint(", {}, (VkDescriptorSet[]){{{}}}, {}, {}", bind.sets.size(), listOf(bind.sets, nameOf),
                 bind.dynamicOffsets.size(), offsets.empty() ? "NULL" : sprint("(uint32_t[]){{{}}}", offsets)));
    }
    std::vector<std::string> indices;
    std::vector<std::string> offsets;
    for (uint32_t number = bind.to.setNumber; const SetRef set : bind.sets) {
      indices.push_back(sprint("index_for({}, {})", nameOf(set), number));
      offsets.push_back(sprint("offset_of({}, {})", nameOf(set), number++));
    }
    command(verb, bind.to,
            sprint(", {}, (uint32_t[]){{{}}}, (VkDeviceSize[]){{{}}}", indices.size(), join(indices, ", "),
                   join(offsets, ", ")));
  }

  void operator()(const op::BindBuffers& bind) const {
    const std::string pair = listOf(bind.sets, [&](SetRef set) { return code.setOf(set) + ".offset"; });
    body.add(sprint("bind_buffers(/* turn */ {}, {});", bind.turn, pair.empty() ? "0, 0" : pair));
  }

  void operator()(const op::Push& push) {
    layoutFor(push.to);
    if (!push.packing)
      return command(Verb::Push, push.to, sprint(", {}, {}", push.writes.size(), code.writesOf(push.writes)));
    const std::string made =
        code.templateOf(push.writes, *push.packing,
                        sprint("VK_NULL_HANDLE, {}, {}, {}", pointOf(push.to), layoutFor(push.to), push.to.setNumber));
    body.add(sprint("keep_template({}.handle);", made));
    if (latestPush && sharesTemplate(push, *latestPush))
      body.add(sprint("memcpy({0}.data, {1}.data, {1}.size);", latestTemplate, made));
    else
      latestTemplate = made;
    latestPush = &push;
    command(Verb::PushWithTemplate, push.to, sprint(", {}.data", latestTemplate), latestTemplate + ".handle");
    body.add(sprint("memset({0}.data, 0, {0}.size);", latestTemplate));
  }

  std::string stageOf(uint32_t stage, const std::vector<uint32_t>& spirv, std::string_view purpose, uint32_t element,
                      uint32_t size) const {
    constexpr size_t kInOneLine = 9;
    std::string words;
    for (size_t count = 0; const uint32_t word : spirv)
      words += sprint("{}{:#010x},", count++ % kInOneLine == 0 ? "\n    " : " ", word);
    const auto [shader, added] = owner.shaders_.try_emplace(words, sprint("shader{}", owner.shaders_.size()));
    if (added)
      owner.pieces_.define(shader->second, sprint("/* SPIR-V that {}. */\nstatic const uint32_t {}[] = {{{}\n}};",
                                                  purpose, shader->second, words));
    return sprint("stage_of({0}, {1}, sizeof {1}, /* element */ {2}, /* of */ {3})", stagesText(stage), shader->second,
                  element, size);
  }

  const std::string& pipelineFor(const op::Reading& reading) {
    constexpr const char* kDeeds[] = {"reads", "reads and then overwrites", "measures", "samples"};
    const op::Target& to = reading.to;
    std::string stages = stageOf(
        to.stages, shaderCode(reading, static_cast<uint32_t>(read.layouts[to.layout].size())),
        sprint("{} one element of set {}, binding {}, as {}", kDeeds[static_cast<size_t>(reading.access)], to.setNumber,
               reading.binding, nameOf(reading.type)),
        reading.dynamic ? 0 : reading.element, reading.type == Type::InlineUniformBlock ? 1 : reading.arraySize);
    if (const uint32_t other = to.stages ^ kDrawingStages; to.draws())
      stages += ", " + stageOf(other, partnerCode(other), "only completes a graphics pipeline", 0, 1);
    const auto [found, added] = pipelines.try_emplace({to.layout, stages});
    if (!added) return found->second;
    const bool destroysLayout = read.destroyEarly == DestroyEarly::PipelineLayouts;
    body.add(sprint("const VkPipeline {} = {}_pipeline({}, {}, {});", found->second = body.fresh("pipeline"),
                    to.draws() ? "graphics" : "compute", destroysLayout ? createLayout(to.layout) : layoutFor(to),
                    inBuffers(to) ? "VK_PIPELINE_CREATE_DESCRIPTOR_BUFFER_BIT_EXT" : "0", stages));
    if (destroysLayout) body.add("destroy_latest_layout();");
    return found->second;
  }

  void enterOrLeavePass(bool draws) {
    if (std::exchange(inPass, draws) != draws) body.add(draws ? "begin_pass();" : "end_pass();");
  }

  void operator()(const op::Reading& reading) {
    const std::string& layout = layoutFor(reading.to);
    const std::string& pipeline = pipelineFor(reading);
    enterOrLeavePass(reading.to.draws());
    if (std::exchange(bound[inPass ? 1 : 0], pipeline) != pipeline)
      body.add(sprint("vkCmdBindPipeline(recording, {}, {});", pointOf(reading.to), pipeline));
    body.add(sprint("{}({}, /* element */ {}, /* counts */ {:d});", inPass ? "draw" : "dispatch", layout,
                    reading.element, &reading == std::get_if<op::Reading>(&read.commands.back())));
  }

  CommandCode& owner;
  const op::Read& read;
  const DescriptorCode& code = owner.code_;
  Body& body = code.body;
  std::map<uint32_t, std::string> layouts;
  std::map<std::pair<uint32_t, std::string>, std::string> pipelines;
  std::string bound[2];
  bool inPass = false;
  const op::Push* latestPush = nullptr;  // With a template.
  std::string latestTemplate;
};

std::string CommandCode::add(const op::Read& read) {
  Recording recording{*this, read};
  const bool pushes =
      std::ranges::any_of(read.commands, [](const op::Command& c) { return std::holds_alternative<op::Push>(c); });
  code_.body.add(pushes ? "begin_commands(FOR_PUSHES);" : "begin_commands(ORDINARY);");
  for (const op::Command& command : read.commands) std::visit(recording, command);
  const bool drewLast = recording.inPass;
  recording.enterOrLeavePass(false);
  if (drewLast) code_.body.add("fetch_pixel();");
  code_.body.add("end_commands();");
  for (const op::Update& late : read.beforeSubmit) code_.add(late);
  return "finish_reading()";
}

}  // namespace descry

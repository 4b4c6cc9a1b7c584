// The calls that each command makes.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include "device/arguments.hpp"

namespace descry {
namespace {

// Makes the call in the spelling that the command has. With maintenance6, the arguments go into a structure.
// Without that in the headers, no device has the feature.
#ifdef VK_KHR_maintenance6
#define SPELLED(function, Info, TYPE_NAME, first, firstWithStages, ...)                                      \
  takesStages(to.spelling)                                                                                   \
      ? c.vulkan<void(VKAPI_PTR*)(VkCommandBuffer, const Info*)>(                                            \
            c.call(), STATE(c, recording),                                                                   \
            c.structure(TYPE(Info), "command_info", S_TYPE(TYPE_NAME), kNull, firstWithStages, __VA_ARGS__)) \
      : c.vulkan<PFN_##function>(c.call(), STATE(c, recording), first, __VA_ARGS__)
#else
#define SPELLED(function, Info, TYPE_NAME, first, firstWithStages, ...) \
  ((void)(firstWithStages), c.vulkan<PFN_##function>(c.call(), STATE(c, recording), first, __VA_ARGS__))
#endif

void enterOrLeavePass(Caller& c, bool draws) {
  if (std::exchange(c.inPass, draws) != draws) draws ? RUNTIME(c, begin_pass) : RUNTIME(c, end_pass);
}

void record(Caller& c, const op::Begin&) {
  prepareResources(c);
  c.reads.clear();
  c.inPass = false;
  RUNTIME(c, begin_recording);
}

void record(Caller& c, const op::Bind& bind) {
  const SetSlot& to = bind.to;
  const auto stages = c.flags(kStageNames, to.stages);
  const auto& layout = *pipelineLayoutAt(c, to.layout).handle;
  const auto number = c.said("set", to.setNumber);
  const uint32_t count = countOf(bind.sets);
  if (bind.verb == Verb::BindSamplers) {
    SPELLED(vkCmdBindDescriptorBufferEmbeddedSamplersEXT, VkBindDescriptorBufferEmbeddedSamplersInfoEXT,
            BIND_DESCRIPTOR_BUFFER_EMBEDDED_SAMPLERS_INFO_EXT, pointOf(to), stages, layout, number);
  } else if (bind.verb == Verb::SetOffsets) {
    const auto setAt = [&](uint32_t i) { return bind.sets[i] ? bufferSetOf(c, bind.sets[i]) : STATE(c, heap.reader); };
    const auto indices =
        c.list(TYPE(uint32_t), count, [&](uint32_t i) { return RUNTIME(c, index_for, setAt(i), to.setNumber + i); });
    const auto offsets = c.list(TYPE(VkDeviceSize), count,
                                [&](uint32_t i) { return RUNTIME(c, offset_of, setAt(i), to.setNumber + i); });
    SPELLED(vkCmdSetDescriptorBufferOffsetsEXT, VkSetDescriptorBufferOffsetsInfoEXT,
            SET_DESCRIPTOR_BUFFER_OFFSETS_INFO_EXT, pointOf(to), stages, layout, number, count, indices, offsets);
  } else {
    const auto sets = c.list(TYPE(VkDescriptorSet), count, [&](uint32_t i) {
      if (bind.sets[i]) return handleOf(c, bind.sets[i]);
      PREPARE(c, reader, infoOf(c, readerLayout()));
      return STATE(c, reader.set);
    });
    const auto offsets =
        c.list(TYPE(uint32_t), bind.dynamicOffsets.size(), [&](uint32_t i) { return bind.dynamicOffsets[i]; });
    SPELLED(vkCmdBindDescriptorSets, VkBindDescriptorSetsInfoKHR, BIND_DESCRIPTOR_SETS_INFO_KHR, pointOf(to), stages,
            layout, number, count, sets, countOf(bind.dynamicOffsets), offsets);
  }
}

void record(Caller& c, const op::BindBuffers& bind) {
  prepareHeap(c);
  const auto offsetAt = [&](size_t i) {
    if (bind.sets.empty()) return Value<VkDeviceSize>(0, "0");
    const Value<Runtime::BufferSet> set = bufferSetOf(c, bind.sets.at(i));
    return Value(set.value.offset, c.text("{}.offset", set.text));
  };
  RUNTIME(c, bind_buffers, c.said("turn", bind.turn), offsetAt(0), offsetAt(1));
}

void record(Caller& c, const op::Push& push) {
  const SetSlot& to = push.to;
  const auto& layout = *pipelineLayoutAt(c, to.layout).handle;
  const auto number = c.said("set", to.setNumber);
  if (push.updateTemplate == kNoRef) {
    const auto writes = writesOf(c, push.writes);
    SPELLED(vkCmdPushDescriptorSetKHR, VkPushDescriptorSetInfoKHR, PUSH_DESCRIPTOR_SET_INFO_KHR, pointOf(to),
            c.flags(kStageNames, to.stages), layout, number, countOf(push.writes), writes);
    return;
  }
  const Template& made = packed(c, push.updateTemplate, push.writes);
  SPELLED(vkCmdPushDescriptorSetWithTemplateKHR, VkPushDescriptorSetWithTemplateInfoKHR,
          PUSH_DESCRIPTOR_SET_WITH_TEMPLATE_INFO_KHR, *made.handle, *made.handle, layout, number, made.data);
  RUNTIME(c, wipe, made.data, made.size);
}

void record(Caller& c, const op::BindPipeline& bind) {
  const SetSlot& to = std::get<op::CreatePipeline>(c.operations[bind.pipeline].what).reading.to;
  enterOrLeavePass(c, to.draws());
  VULKAN(c, vkCmdBindPipeline, STATE(c, recording), pointOf(to), *c.kept<Owned<VkPipeline>>(bind.pipeline));
}

void record(Caller& c, const op::Read& read) {
  const Reading& reading = read.reading;
  enterOrLeavePass(c, reading.to.draws());
  RUNTIME(c, request, *pipelineLayoutAt(c, reading.to.layout).handle, c.said("element", reading.element),
          c.said("slot", countOf(c.reads)));
  c.reads.push_back(c.ref());
  if (reading.to.draws())
    VULKAN(c, vkCmdDraw, STATE(c, recording), 1U, 1U, 0U, 0U);
  else
    VULKAN(c, vkCmdDispatch, STATE(c, recording), 1U, 1U, 1U);
}

void record(Caller& c, const op::End&) {
  enterOrLeavePass(c, false);
  RUNTIME(c, end_commands, STATE(c, recording));
}

void record(Caller& c, const op::Submit&) {
  const auto draws = [&](Ref read) { return std::get<op::Read>(c.operations[read].what).reading.to.draws(); };
  std::vector<Value<VkCommandBuffer>> buffers = {STATE(c, recording)};
  if (std::ranges::any_of(c.reads, draws)) buffers = {STATE(c, canvas.clear), buffers[0], STATE(c, canvas.fetch)};
  RUNTIME(c, submit_and_wait, countOf(buffers),
          c.list(TYPE(VkCommandBuffer), buffers.size(), [&](uint32_t i) { return buffers[i]; }));
  for (size_t slot = 0; slot < c.reads.size(); ++slot) {
    const Value<uint32_t*> words = draws(c.reads[slot]) ? STATE(c, canvas.pixels.words) : STATE(c, results.words);
    c.effectOf(c.reads[slot]).number = c.term(Token::Kind::Value, "value", c.at(words, slot), c.reads[slot]);
  }
}

}  // namespace

void makeCommand(Caller& c) {
  const auto each = [&]<typename Kind>(const Kind& kind) {
    if constexpr (op::Command<Kind> || std::is_same_v<Kind, op::Begin>) record(c, kind);
  };
  std::visit(each, c.operations.back().what);
}

}  // namespace descry

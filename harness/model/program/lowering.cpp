#include "model/program/lowering.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "base/algorithms.hpp"
#include "model/program/program.hpp"

namespace descry {
namespace {

std::vector<Write> entriesFor(std::span<const Write> writes) {
  return mapped(writes, [](const Write& write) { return Write{write.first, {{write.type()}}, write.count()}; });
}

void lowerBinding(const Step& step, SetSlot to, const std::function<SetRef(uint32_t)>& setAt, Sink& sink) {
  const std::vector<const Layout*> layouts = setLayoutsAt(sink.operations(), to.layout);
  const bool inBuffers = !layouts.empty() && layouts[0]->has(kDescriptorBuffer);
  op::Bind bind{to, verbToBind(step.sets.size(), inBuffers)};
  uint64_t offsets = 0;
  for (const uint32_t index : step.sets) {
    const SetRef set = bind.sets.emplace_back(setAt(index));
    offsets += layoutOf(sink.operations(), set).dynamicBuffers();
  }
  bind.dynamicOffsets.resize(static_cast<size_t>(std::min<uint64_t>(offsets, kLargeRequest)));
  CommandBuffer commands(sink);
  if (step.kind == Step::Kind::Buffers) return commands.record(op::BindBuffers{to.layout, 0, bind.sets});
  if (inBuffers) commands.record(op::BindBuffers{to.layout});
  commands.record(std::move(bind));
}

}  // namespace

Ref lower(Update update, Sink& sink) {
  const SetRef set = update.writes.empty() ? update.copies.at(0).to.set : update.writes[0].first.set;
  if (!update.packing) {
    const bool inBuffer = sink.operations()[set.allocation].as<op::Reserve>() != nullptr;
    return sink.add({op::Update{std::move(update.writes), std::move(update.copies), inBuffer}});
  }
  for (Write& write : update.writes) write.first.set = {};
  const Ref made = sink.add(
      {op::CreateTemplate{requestOf(sink.operations(), set).layout, {}, entriesFor(update.writes), *update.packing}});
  const Ref used = sink.add({op::UpdateWithTemplate{made, set, std::move(update.writes)}});
  sink.add({op::Destroy{made}});
  return used;
}

void CommandBuffer::record(op::Bind bind) {
  bind.commandBuffer = begin_;
  sink_.add({std::move(bind)});
}

void CommandBuffer::record(op::BindBuffers bind) {
  bind.commandBuffer = begin_;
  sink_.add({std::move(bind)});
}

void CommandBuffer::record(Pushes pushes) {
  if (pushes.packing) {
    op::CreateTemplate wanted{kNoRef, pushes.to, entriesFor(pushes.writes), *pushes.packing};
    // As in an engine, a push like the last has the same template, and its data at the same address.
    if (wanted != latestTemplate_) templates_.push_back(sink_.add({wanted}));
    latestTemplate_ = std::move(wanted);
  }
  sink_.add({op::Push{pushes.to, std::move(pushes.writes), pushes.packing ? templates_.back() : kNoRef, begin_}});
}

void CommandBuffer::record(const Reading& reading) {
  Reading shader = reading;
  if (shader.dynamic) shader.element = 0;
  if (!pipelines_.contains(shader)) pipelines_.emplace(shader, sink_.add({op::CreatePipeline{shader}}));
  const Ref pipeline = pipelines_[shader];
  // Binding a pipeline again may hide that a driver has missed a change.
  Bound& bound = bound_[reading.to.draws() ? 1 : 0];
  if (bound.pipeline != pipeline) bound = {pipeline, sink_.add({op::BindPipeline{pipeline, begin_}})};
  reads_.push_back(sink_.add({op::Read{reading, bound.by, begin_}}));
}

Ref CommandBuffer::submit(std::span<const Update> late) {
  const Ref end = sink_.add({op::End{begin_}});
  for (const Update& update : late) lower(update, sink_);
  const Ref submission = sink_.add({op::Submit{end, begin_}});
  for (const Ref made : templates_) sink_.add({op::Destroy{made}});
  return submission;
}

std::optional<Packing> packingOf(const Step& step) {
  if (!step.templated) return std::nullopt;
  return Packing{step.padding, step.padding, step.kind == Step::Kind::Write && step.spelling == Spelling::Alias,
                 step.destroyEarly != DestroyEarly::None, step.repeats};
}

void lower(const Step& step, std::span<const Step> parts, Ref pipelineLayout,
           const std::function<SetRef(uint32_t)>& setAt, Sink& sink) {
  using enum Step::Kind;
  const SetSlot to{step.to.set, pipelineLayout, step.stages, step.spelling};
  const SetRef set = step.isUpdate() ? setAt(step.to.set) : SetRef{};
  Update update{.packing = packingOf(step)};
  for (const Step& part : step.isUpdate() || step.kind == Push ? parts : parts.first(0)) {
    const Place first{set, part.to.binding, part.to.element};
    if (step.kind != Copy) {
      update.writes.push_back({first, {{.type = part.type, .filling = part.filling}}, part.count});
      continue;
    }
    const Place from{part.from.set == part.to.set ? set : setAt(part.from.set), part.from.binding, part.from.element};
    const Binding* source = layoutOf(sink.operations(), from.set).find(from.binding);
    update.copies.push_back({from, first, part.count, source ? source->unit() : 1});
  }
  if (step.isUpdate() && !update.empty()) lower(update, sink);
  if (step.kind == Push) CommandBuffer(sink).record(Pushes{to, update.writes, update.packing});
  if (step.kind == Bind || step.kind == Buffers) lowerBinding(step, to, setAt, sink);
  if (step.kind == Read) sink.add({op::CreatePipeline{{to, step.to.binding}}});
  if (step.kind == Submit) sink.add({op::CreatePipelineLayout{.destroyEarly = step.destroyEarly}});
}

}  // namespace descry

#include "model/usage/command_order.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "model/program/program.hpp"
#include "model/usage/operation_usage.hpp"

namespace descry {

const SetLayouts& CommandOrder::layoutsAt(std::span<const Operation> earlier, Ref pipelineLayout) {
  if (!bound_.has(pipelineLayout)) bound_.add(pipelineLayout, copiesOf(setLayoutsAt(earlier, pipelineLayout)));
  return bound_.layoutAt(pipelineLayout);
}

std::string_view CommandOrder::bind(std::span<const Operation> earlier, Verb verb, SetSlot to, size_t count) {
  const bool inBuffers = isForBuffers(layoutsAt(earlier, to.layout));
  for (size_t i = 0; i < std::max<size_t>(count, 1); ++i, ++to.setNumber) bound_.bind(to, 0);
  if (!bound_.hasBuffers() && inBuffers && verb != Verb::BindSamplers) return "no descriptor buffer is bound";
  const bool bothPoints = to.draws() && (to.stages & kComputeStage) != 0;
  return !bothPoints || (takesStages(to.spelling) && verb != Verb::PushWithTemplate)
             ? ""
             : "that command has only one bind point";
}

std::string_view CommandOrder::read(std::span<const Operation> earlier, const Reading& reading) {
  if (++reads_ > kMostReadings) return "too many reads in one command buffer";
  SetSlot reader = reading.to;
  reader.setNumber = static_cast<uint32_t>(layoutsAt(earlier, reader.layout).size() - 1);
  return bound_.at(reading.to) && bound_.at(reader) ? "" : "a read of a set that is not bound";
}

std::string_view CommandOrder::change(std::span<const Operation> earlier, Place first, uint32_t count) {
  const Layout& layout = layoutOf(earlier, first.set);
  invalidated_ |= std::ranges::count(sets_, first.set) != 0 && !changesAfterBind(layout, first.binding);
  const uint32_t length = layout.find(first.binding)->length(requestOf(earlier, first.set).count);
  return layout.has(kDescriptorBuffer) && first.element + count > length ? "an update rolls over in a descriptor buffer"
                                                                         : "";
}

std::string_view CommandOrder::follow(std::span<const Operation> earlier, const Operation& operation) {
  if (operation.as<op::Begin>()) {
    *this = {};
    commandBuffer_ = static_cast<Ref>(earlier.size());
  }
  if (const Ref commandBuffer = commandBufferOf(operation); commandBuffer != kNoRef && commandBuffer != commandBuffer_)
    return "that command buffer has been abandoned";
  if (operation.as<op::BindBuffers>()) bound_.bindBuffers();
  if (const auto* command = operation.as<op::Bind>()) {
    uint64_t offsets = 0;
    for (const SetRef set : command->sets) offsets += set ? layoutOf(earlier, set).dynamicBuffers() : 0;
    if (offsets != command->dynamicOffsets.size()) return "the dynamic offsets do not fit the sets";
    sets_.insert(sets_.end(), command->sets.begin(), command->sets.end());
    return bind(earlier, command->verb, command->to, command->sets.size());
  }
  if (const auto* push = operation.as<op::Push>()) return bind(earlier, push->verb(), push->to, 1);
  if (const auto* command = operation.as<op::Read>()) return read(earlier, command->reading);
  std::string_view why;
  const auto changes = [&](Place first, uint32_t count) { why = std::max(why, change(earlier, first, count)); };
  if (const auto* update = operation.as<op::Update>()) {
    for (const Write& write : update->writes) changes(write.first, write.count());
    for (const Copy& copy : update->copies) changes(copy.to, copy.count);
  }
  if (const auto* update = operation.as<op::UpdateWithTemplate>())
    for (const Write& write : update->writes) changes({update->set, write.first.binding}, 0);
  return operation.as<op::Submit>() && invalidated_ ? "a binding was updated while it was bound" : why;
}

}  // namespace descry

#include "rules/probe/series.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "model/case/names.hpp"
#include "model/usage/operation_usage.hpp"

namespace descry {

bool mayRead(Probe& probe) {
  const Settings& settings = probe.settings();
  if (!settings.takesCommands())
    throw RuleStop{Verdict::NotApplicable, "the device cannot run shaders: " + settings.noShaders};
  if (settings.fatalDispatch) probe.adopt(*settings.fatalDispatch);
  return !settings.fatalDispatch;
}

uint32_t usualStageOf(const Binding& binding) {
  for (const uint32_t stage : {kComputeStage, kFragmentStage, kVertexStage})
    if ((binding.stages & stage) != 0) return stage;
  return 0;
}

std::vector<Spelling> spellingsOf(const Capabilities& device, Verb verb) {
  std::vector<Spelling> offered;
  for (const Spelling spelling : kSpellings)
    if (offers(device, verb, spelling)) offered.push_back(spelling);
  return offered;
}

std::string spelled(std::string_view symptom, Spelling spelling) {
  if (spelling == Spelling::Usual) return std::string(symptom);
  return sprint("{}_{}", symptom, kSpellingNames.nameOf(static_cast<uint32_t>(spelling)));
}

bool Series::use(const Slots& slots) {
  std::vector<Ref> creations;
  uint32_t flags = 0;
  for (const uint32_t slot : slots) {
    creations.push_back(slot == kEmptySlot ? kNoRef : scene_.creationOf(slot));
    if (slot != kEmptySlot) flags |= scene_.layoutAt(slot).flags & kDescriptorBuffer;
  }
  const auto index = static_cast<uint32_t>(std::ranges::find(layouts_, creations) - layouts_.begin());
  if (index == layouts_.size()) {
    SetLayouts layouts;
    for (const uint32_t slot : slots) layouts.push_back(slot == kEmptySlot ? Layout{flags} : scene_.layoutAt(slot));
    if (!fitBesideReader(layouts, scene_.capabilities())) return false;
    layouts.push_back(readerLayoutBeside(layouts));
    model_.add(index, std::move(layouts));
    layouts_.push_back(std::move(creations));
  }
  layout_ = index;
  return true;
}

void Series::bindBuffers(const std::vector<size_t>& pair) {
  turn_ += model_.hasBuffers() ? 1 : 0;
  op::BindBuffers bind{layout_, turn_ % op::BindBuffers::kTurns};
  for (const size_t set : pair) bind.sets.push_back(scene_.handleOf(set));
  commands_.emplace_back(std::move(bind));
  model_.bindBuffers();
}

std::vector<SetSlot> Series::targets(Verb verb, uint32_t setNumber, bool together) {
  if (verb != Verb::BindSamplers && isForBuffers(model_.layoutAt(layout_)) && !model_.hasBuffers()) bindBuffers();
  const Spelling used = offers(scene_.capabilities(), verb, spelling) ? spelling : Spelling::Usual;
  const uint32_t usable = stages & (scene_.capabilities().draws ? kReadingStages : kComputeStage);
  std::vector<SetSlot> all;
  if (together && takesStages(used) && usable != 0) return {{setNumber, layout_, usable, used}};
  for (const uint32_t point : {kComputeStage, kDrawingStages})
    if ((usable & point) != 0) all.push_back({setNumber, layout_, usable & point, used});
  return all;
}

void Series::noteBound(const SetSlot& to, Bound bound) {
  model_.bind(to, bound_.size());
  bound_.push_back(std::move(bound));
}

std::vector<uint32_t> Series::offsetsFor(size_t set, uint32_t shift, size_t before) const {
  const Contents& contents = scene_.contents();
  std::vector<uint32_t> offsets;
  for (size_t binding = 0; binding < contents.layoutOf(set).bindings.size(); ++binding) {
    if (!isIn(contents.bindingAt({set, binding}).type, kDynamicTypes)) continue;
    for (uint32_t element = 0; element < contents.size(set, binding); ++element) {
      // Each lands on a later resource, and differs from those beside it.
      const Content& content = contents.at({set, binding, element});
      const bool moves = shift != 0 && content.isDefined() && content.filling == Filling::Resource;
      const size_t steps = moves ? (shift + before + offsets.size()) % (Content::kResources - content.resource) : 0;
      offsets.push_back(static_cast<uint32_t>(steps) * Content::kStride);
    }
  }
  return offsets;
}

void Series::bind(uint32_t firstSet, const std::vector<size_t>& sets, uint32_t shift) {
  const Verb verb = verbToBind(sets.size(), isForBuffers(model_.layoutAt(layout_)));
  for (SetSlot to : targets(verb, firstSet)) {
    op::Bind bind{to, verb};
    for (const size_t given : sets) {
      const size_t set = scene_.shown(given);
      const std::vector<uint32_t> offsets = offsetsFor(set, shift, bind.dynamicOffsets.size());
      bind.sets.push_back(scene_.handleOf(set));
      bind.dynamicOffsets.insert(bind.dynamicOffsets.end(), offsets.begin(), offsets.end());
      noteBound(to, {set, offsets});
      ++to.setNumber;
    }
    commands_.emplace_back(std::move(bind));
  }
}

void Series::bindSamplers(uint32_t setNumber) {
  const size_t set = scene_.contents().addSet(model_.layoutAt(layout_)[setNumber], 0, "the embedded samplers");
  for (const SetSlot& to : targets(Verb::BindSamplers, setNumber)) {
    noteBound(to, {set});
    commands_.emplace_back(op::Bind{to, Verb::BindSamplers});
  }
}

std::optional<size_t> Series::setAt(SetSlot to, uint32_t stage) const {
  to.stages = stage;
  const std::optional<size_t> index = model_.at(to);
  return index ? std::optional(bound_[*index].set) : std::nullopt;
}

void Series::push(uint32_t setNumber, const std::vector<Pushed>& writes, std::optional<Packing> packing) {
  Contents& contents = scene_.contents();
  const SetSlot here{setNumber, layout_};
  const auto isShared = [&] { return setAt(here, kComputeStage) == setAt(here, kVertexStage); };
  for (const SetSlot& to : targets(packing ? Verb::PushWithTemplate : Verb::Push, setNumber, !packing && isShared())) {
    // What a push does not overwrite stays, at its own bind point.
    const std::optional<size_t> before = setAt(to, to.stages);
    const size_t set = !before      ? contents.addSet(model_.layoutAt(layout_)[setNumber], 0, "the pushed set")
                       : isShared() ? contents.clone(*before)
                                    : *before;
    Pushes push{to, {}, packing};
    for (const auto& [binding, element, count, type, filling] : writes)
      push.writes.push_back({{{}, contents.bindingAt({set, binding}).binding, element},
                             contents.write({set, binding, element}, count, type, filling)});
    noteBound(to, {set});
    commands_.emplace_back(std::move(push));
  }
}

bool Series::skipsShaders() const {
  const Settings& settings = scene_.probe().settings();
  return settings.dropsCommands && (scene_.brief || settings.fuzzing) &&
         !scene_.probe().isAmong(settings.fuzzing ? kIdleShadersWhenFuzzing : kIdleShaders);
}

std::optional<Series::Unread> Series::read(uint32_t setNumber, size_t binding, Access access) {
  const Contents& contents = scene_.contents();
  const SetLayouts& layouts = model_.layoutAt(layout_);
  const Layout& layout = layouts[setNumber];
  Binding b = layout.isSorted() ? layout.bindings.at(binding) : layout.sorted().bindings.at(binding);
  b.stages &= stages;
  if (b.stages == 0) return Unread::Invisible;
  if (access != Access::Load) b.stages &= kComputeStage;
  if (b.stages == 0) return Unread::OnlyInCompute;
  const SetSlot to{setNumber, layout_, usualStageOf(b)};
  const std::optional<size_t> index = to.stages == 0 ? std::nullopt : model_.at(to);
  if (!index) return Unread::Unbound;
  const auto [set, offsets] = bound_[*index];
  const bool dynamic = access == Access::Load && indexesDynamically(b, scene_.capabilities());
  std::vector<uint32_t> elements = contents.sample(set, binding, dynamic);
  if (elements.empty()) {
    // Input attachments are only read in the order in which the suite's render pass has them.
    const bool written = contents.size(set, binding) > 0 && contents.at({set, binding}).isDefined();
    const bool attached = written && contents.at({set, binding}).type == Type::InputAttachment;
    return attached || (b.count > 0 && !isReadable(b, layout.flags)) ? Unread::OtherKind : Unread::Undefined;
  }
  if (access != Access::Load)
    std::erase_if(elements, [&](uint32_t element) {
      const Content& content = contents.at({set, binding, element});
      return !isIn(content.type, access == Access::Store ? kStorageTypes : kStorageTypes & kBufferTypes) ||
             content.isNull() != (access == Access::Store);
    });
  std::erase_if(elements, [&](uint32_t element) {
    return !scene_.capabilities().canRead(contents.at({set, binding, element}).type);
  });
  if (!dynamic && !elements.empty() && (scene_.brief || access != Access::Load)) elements = {elements.back()};
  if (elements.empty()) return Unread::OtherKind;
  if (expected_.size() + elements.size() > kMostReadings) return Unread::TooMany;

  if (const SetSlot reader{static_cast<uint32_t>(layouts.size() - 1), layout_, to.stages}; !model_.at(reader)) {
    if (isForBuffers(layouts) && !model_.hasBuffers()) bindBuffers();
    noteBound(reader, {SIZE_MAX});
    commands_.emplace_back(op::Bind{reader, verbToBind(1, isForBuffers(layouts)), {SetRef{}}});
  }
  size_t firstOffset = 0;
  for (const Binding& before : std::span(contents.layoutOf(set).bindings).first(binding))
    firstOffset += isIn(before.type, kDynamicTypes) ? before.count : 0;
  if (skipsShaders()) return std::nullopt;
  for (const uint32_t element : elements) {
    Content content = contents.at({set, binding, element});
    const uint32_t offset = isIn(content.type, kDynamicTypes) ? offsets[firstOffset + element] : 0;
    content.resource = static_cast<uint8_t>(content.resource + offset / Content::kStride);
    Reading reading{to,
                    b.binding,
                    element,
                    content.type,
                    contents.size(set, binding),
                    dynamic,
                    b.converts() ? Access::Convert : access};
    if (content.type == Type::InputAttachment)
      reading.arraySize = element + 1, reading.firstAttachment = content.resource - element;
    expected_.push_back(
        {reading, {set, binding, element}, access == Access::Length ? content.range() / 4 : content.value(), offset});
    commands_.emplace_back(reading);
  }
  return std::nullopt;
}

std::string Series::describe(const Expected& expected) const {
  const auto& [reading, spot, value, offset] = expected;
  std::string text = sprint("{}{:#x} in {} ({})", reading.access == Access::Length ? "a length in words of " : "",
                            value, scene_.contents().describe(spot), nameOf(reading.type));
  if (model_.layoutAt(reading.to.layout).size() > 2) text += sprint(" at set number {}", reading.to.setNumber);
  if (offset != 0) text += sprint(" with a dynamic offset of {}", offset);
  if (reading.to.draws()) text += sprint(" in the {} stage", kStageNames.nameOf(reading.to.stages));
  return text;
}

Ref Series::run(std::vector<Ref>& reads) {
  Sink& sink = scene_.allocations();
  std::vector<Ref> made;
  made.reserve(layouts_.size());
  for (const std::vector<Ref>& setLayouts : layouts_)
    made.push_back(sink.add({op::CreatePipelineLayout{setLayouts, true, destroyEarly_}}));
  CommandBuffer buffer(sink);
  const auto record = [&](auto command) {
    if constexpr (requires { command.to; })
      command.to.layout = made[command.to.layout];
    else
      command.layout = made[command.layout];
    buffer.record(std::move(command));
  };
  try {
    for (const auto& command : commands_) std::visit(record, command);
  } catch (const LeftOut& left) {
    // Drivers may run commands only as they are submitted, so a command buffer that reads nothing is not worth that
    // risk.
    if (buffer.reads().empty()) throw;
    scene_.probe().goOnWithout(left);
  }
  reads = buffer.reads();
  return buffer.submit(late_);
}

bool Series::verify(std::string_view symptom, std::string_view after) {
  if (scene_.failed) return false;
  if (commands_.empty() || (expected_.empty() && !skipsShaders() && !evenUnread)) {
    for (const Update& late : late_) scene_.perform(late);
    return true;
  }
  Probe& probe = scene_.probe();
  std::vector<Ref> reads;
  const Done submission = probe.done(run(reads));
  if (probe.settings().dropsCommands) {
    probe.settle(Verdict::NotApplicable, "called, not read: " + probe.settings().noShaders);
    return true;
  }
  for (size_t i = 0; i < reads.size(); ++i) {
    const Expected& expected = expected_[i];
    const Term value = probe.done(reads[i]).term(Token::Kind::Value);
    if (probe.holds(descry::after(resultOf(submission), value == expected.value))) continue;
    const auto seen = static_cast<uint32_t>(value.value);
    scene_.failed = true;
    if (probe.settings().idleDispatch) {
      Finding& finding = scene_.allocations().fail(kNothingRuns, describe(expected), "the shader wrote nothing");
      finding.call = "vkCmdDispatch";
      finding.note =
          "The plainest dispatch writes nothing either. For a device that runs no shaders, pass --no-shaders.";
      return false;
    }
    const std::string owner = expected.offset == 0 ? scene_.contents().whose(seen, expected.reading.type) : "";
    scene_.allocations().fail(std::string(symptom), sprint("{}, after {}", describe(expected), after),
                              sprint("{:#x}{}", seen, owner.empty() ? "" : ", which belongs to " + owner));
    return false;
  }
  return true;
}

}  // namespace descry

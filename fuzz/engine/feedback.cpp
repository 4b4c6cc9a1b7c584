#include "engine/feedback.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "base/text.hpp"

namespace descry::fuzz {
namespace {

uint32_t magnitude(uint64_t value) { return static_cast<uint32_t>(std::bit_width(value)); }

// 0, 1, a few, and then what fits 8, 16 and 32 bits.
uint32_t sizeClass(uint64_t value) {
  return value < 2 ? magnitude(value) : 2U + (value > 16) + (value > 255) + (value > 65535);
}

template <typename Value>
uint32_t comparison(Value a, Value b) {
  return a < b ? 0 : a == b ? 1 : 2;
}

}  // namespace

template <typename... Parts>
void Feedback::mark(std::string_view family, Parts... parts) {
  uint64_t hash = kHashSeed;
  for (const char letter : family) hash = hash * 31 + static_cast<uint8_t>(letter);
  ((hash = hashed(hash, static_cast<uint64_t>(parts))), ...);
  const auto index = static_cast<uint32_t>(hashed(hash, 0) * 0x9e3779b97f4a7c15 >> (64 - std::countr_zero(kCounters)));
  // Never above 1: how often a thing happens says nothing new.
  counters_[index] = 1;
}

void Feedback::noteAnswer(uint32_t rule, const Layout& layout, const Answer& answer) {
  const Binding* variable = layout.variable();
  const size_t type = variable ? static_cast<size_t>(variable->type) : kTypeCount;
  mark("answer", rule, answer.supported(), type);
  mark("answer with flags", answer.supported(), type, layout.flags);
  const std::optional<uint32_t> max = answer.max();
  if (!variable || !max) return;
  mark("maximum", type, magnitude(*max));
  mark("maximum and request", type, comparison(variable->count, *max), layout.flags);
}

void Feedback::noteLayout(const Layout& layout) {
  mark("length", magnitude(layout.bindings.size()), layout.isSorted(), layout.variable() != nullptr);
  mark("highest number", magnitude(layout.highestBindingNumber()), layout.variable() != nullptr);
  mark("encoding", layout.encoding.flags, layout.encoding.lists, layout.encoding.listsFirst, layout.encoding.khr);
  // Only the ends of a long layout count, or one long layout would stand for hundreds of short ones.
  constexpr size_t kEnd = 4;
  const Binding* variable = layout.variable();
  for (size_t i = 0; i < layout.bindings.size(); ++i) {
    if (i >= kEnd && i + kEnd < layout.bindings.size()) continue;
    const Binding& b = layout.bindings[i];
    mark("flags", b.type, b.flags);
    mark("count", b.type, sizeClass(b.count / b.unit()), b.isVariable(),
         b.hasImmutableSamplers() ? b.samplers : Samplers::None);
    if (variable && variable != &b) mark("beside variable", b.type, variable->type, &b < variable);
    for (const Type listed : b.mutableTypes) mark("listed", listed, sizeClass(b.mutableTypes.size()), b.isVariable());
  }
}

void Feedback::noteAllocation(const Case& c) {
  const std::vector<SetRequest>& sets = c.batch.sets;
  mark("pool", c.poolStyle.flags, c.poolStyle.split, c.poolStyle.lists);
  if (c.pool)
    for (const PoolSize& size : c.pool->sizes) mark("pool size", size.type, sizeClass(size.count));
  mark("batch", magnitude(sets.size()), c.layouts.size(), c.batch.counts);
  for (size_t i = 0; i < sets.size(); ++i) {
    const Binding* variable = c.layouts[sets[i].layout].variable();
    if (variable) mark("set", variable->type, sizeClass(sets[i].count), sets[i].count == variable->count);
    if (i == 0) continue;
    const SetRequest& before = sets[i - 1];
    mark("next set", variable != nullptr, c.layouts[before.layout].variable() != nullptr,
         before.layout == sets[i].layout, comparison(before.count, sets[i].count));
  }
  const bool equalSets = std::ranges::adjacent_find(sets, std::not_equal_to()) == sets.end();
  for (size_t i = 2; i < c.steps.size(); ++i) {
    const Step* last = &c.steps[i];
    mark("steps", last[-2].kind, last[-1].kind, last->kind, last[-1].pool == last->pool, equalSets);
  }
}

void Feedback::noteResult(const Case& c, const CaseResult& result) {
  for (const Layout& layout : c.layouts) noteLayout(layout);
  if (!c.batch.sets.empty()) noteAllocation(c);
  mark("vuid", hashOf(c.invalid), c.layouts[0].flags);
  for (size_t rule = 0; rule < result.rules.size(); ++rule)
    mark("verdict", rule, result.rules[rule].verdict, c.profile.without.bits, c.profile.apiMinor, c.profile.robust);
  std::array<uint8_t, TraitSet().size()> present{};
  size_t count = 0;
  const size_t plain = plainTraits().count();
  for (size_t trait = 0; trait < plain; ++trait)
    if (result.traits[trait]) present[count++] = static_cast<uint8_t>(trait);
  for (size_t i = 0; i < count; ++i)
    for (size_t j = 0; j <= i; ++j) mark("traits", present[i], present[j]);
}

void Feedback::noteWrites(const std::vector<Write>& writes, uint32_t way) {
  for (const Write& write : writes)
    lastWay_[static_cast<size_t>(write.type())] = way << 1 | (write.first.element > 0 ? 1 : 0);
}

void Feedback::noteCommand(uint64_t kind, const SetSlot& to, bool templated) {
  at_ = to;
  last_ = {kind, last_[0]};
  mark("command", kind, to.spelling, to.stages, magnitude(to.setNumber), templated);
}

void Feedback::noteRead(const Reading& reading) {
  mark("reading", reading.type, reading.to.stages, reading.access, reading.to.setNumber > 0);
  mark("read after", reading.type, lastWay_[static_cast<size_t>(reading.type)], lastWay_.back() != 0);
  mark("read under", last_[0], last_[1] % 8, comparison(reading.to.setNumber, at_.setNumber),
       reading.to.draws() == at_.draws(), reading.to.layout == at_.layout);
}

void Feedback::noteOperation(const Operation& operation) {
  if (operation.as<op::Begin>()) last_ = {}, at_ = {};
  recorded_ = operation.as<op::End>() || (recorded_ && !operation.as<op::Submit>());
  const uint32_t way = recorded_ ? 3 : 1;
  if (const auto* update = operation.as<op::Update>()) {
    mark("update", way, magnitude(update->writes.size()), magnitude(update->copies.size()));
    noteWrites(update->writes, way);
    for (const Copy& copy : update->copies) {
      mark("copy", copy.unit, sizeClass(copy.count), copy.from.element > 0, copy.to.element > 0,
           copy.from.set == copy.to.set);
      lastWay_.back() = way;
    }
  } else if (const auto* templated = operation.as<op::UpdateWithTemplate>()) {
    mark("update", way + 1, magnitude(templated->writes.size()), 0);
    noteWrites(templated->writes, way + 1);
  } else if (const auto* create = operation.as<op::CreateTemplate>(); create && create->setLayout != kNoRef) {
    const Packing& packing = create->packing;
    mark("template", sizeClass(packing.padding), packing.repeats, packing.destroysLayout, packing.alias);
  } else if (const auto* layout = operation.as<op::CreatePipelineLayout>()) {
    mark("pipeline layout", magnitude(layout->setLayouts.size()), layout->destroyEarly);
  } else if (const auto* bind = operation.as<op::Bind>(); bind && (bind->sets.size() != 1 || bind->sets[0])) {
    noteCommand((bind->sets.size() > 1 ? 4U : 0U) | (bind->dynamicOffsets.empty() ? 0U : 8U), bind->to, false);
  } else if (operation.as<op::BindBuffers>()) {
    noteCommand(1, {}, false);
  } else if (const auto* push = operation.as<op::Push>()) {
    noteCommand(push->writes.size() > 1 ? 6 : 2, push->to, push->verb() == Verb::PushWithTemplate);
    noteWrites(push->writes, push->verb() == Verb::PushWithTemplate ? 6 : 5);
  } else if (const auto* read = operation.as<op::Read>()) {
    noteRead(read->reading);
  }
}

void Feedback::noteProgram(const CaseResult& result) {
  static const TraitSet ofSteps = traitFamily("step");
  lastWay_ = {};
  recorded_ = false;
  const size_t plain = plainTraits().count();
  for (size_t step = 0; step < plain; ++step)
    for (size_t trait = 0; result.traits[step] && ofSteps[step] && trait <= step; ++trait)
      if (result.traits[trait]) mark("traits", step, trait);
}

}  // namespace descry::fuzz

// The calls that each operation makes, apart from commands.
#include "model/program/calls.hpp"

#include <cstdint>
#include <optional>
#include <span>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include "device/arguments.hpp"
#include "device/pipelines.hpp"
#include "model/program/program.hpp"
#include "model/usage/operation_usage.hpp"

namespace descry {
namespace {

using Output = Runtime::Output;
using Asker = Runtime::Asker;
using Extent = Runtime::Extent;
using BufferSet = Runtime::BufferSet;

// By what damage_to gives.
constexpr const char* kDamages[] = {
    nullptr, "the input structures were changed", "pNext of an output structure was changed",
    "sType of an output structure was changed", "bytes outside the output structures were changed"};

Value<uint32_t> prefilled(Caller& c, uint32_t value) {
  return {value, value == Prefill::kUnlikely ? "UNWRITTEN" : c.text("{}", value)};
}

// Gives whether to look for damage. A reproducer only does if that is its point.
bool placeInputs(Caller& c, Placement placement) {
  const bool watched = placement == Placement::Guarded && (!c.transcript || c.checks(Token::Kind::Damaged));
  c.place(placement, watched);
  return watched;
}

void make(Caller& c, const op::Query& query) {
  using Support = VkDescriptorSetLayoutSupport;
  using Variable = VkDescriptorSetVariableDescriptorCountLayoutSupport;
  const bool watched = placeInputs(c, query.placement);
  const bool chained = chainsMax(query.layout, c.capabilities);
  const auto info = infoOf(c, query.layout);
  Value<Output*> output;
  Value<Variable*> variable = kNull;
  Value<Support*> support;
  if (watched) {
    output = c.variable(TYPE(Output), "output");
    RUNTIME(c, mark_output, output, chained, prefilled(c, query.prefill.supported), prefilled(c, query.prefill.max));
    variable = MEMBER_ADDRESS(c, output, variable);
    support = MEMBER_ADDRESS(c, output, support);
    c.seal();
  } else {
    if (chained)
      variable = c.variable(TYPE(VkDescriptorSetVariableDescriptorCountLayoutSupport), "variable",
                            c.row<Variable>(S_TYPE(DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_LAYOUT_SUPPORT), kNull,
                                            prefilled(c, query.prefill.max)));
    support = c.variable(
        TYPE(VkDescriptorSetLayoutSupport), "support",
        c.row<Support>(S_TYPE(DESCRIPTOR_SET_LAYOUT_SUPPORT), variable, prefilled(c, query.prefill.supported)));
  }
  c.vulkan<PFN_vkGetDescriptorSetLayoutSupport>(c.call(), c.device(), info, support);
  const Value<uint32_t> supported = MEMBER(c, support, supported);
  const Value<uint32_t> max = chained ? MEMBER(c, variable, maxVariableDescriptorCount) : NAMED(0U);
  c.effect().answer = {c.term(Token::Kind::Supported, {}, supported), chained ? &max.value : nullptr};
  c.term(Token::Kind::Maximum, "max", Value(0, c.text("{} == VK_TRUE ? {} : 0", supported.text, max.text)));
  if (watched)
    c.effect().damage =
        kDamages[c.term(Token::Kind::Damaged, "damage", RUNTIME(c, damage_to, output, chained, c.inputsChanged()))];
}

void make(Caller& c, const op::QueryInThreads& threads) {
  const auto askerOf = [&](uint32_t i) {
    const Ref query = threads.queries[i];
    const Layout& layout = *layoutOf(c.operations, c.operations[query]);
    const char* name = callOf(c.operations, c.operations[query], c.capabilities.apiMinor);
    const Value function(reinterpret_cast<PFN_vkGetDescriptorSetLayoutSupport>(
                             c.dispatch() ? c.dispatch()->addressOf(name, true) : nullptr),
                         name);
    // A run has many cases in which to meet a race, and a reproducer only this one.
    const Value<uint32_t> share(roundsFor(layout), "100000");
    return c.row<Asker>(function, c.device(), infoOf(c, layout), share, int{chainsMax(layout, c.capabilities)},
                        c.termOf(query, Token::Kind::Supported), c.termOf(query, Token::Kind::Maximum), 0, kNull);
  };
  const Value<Asker*> askers = c.list(TYPE(Asker), threads.queries.size(), askerOf);
  const auto ask = [&] {
    return c.let(TYPE(uint32_t), "changed", RUNTIME(c, ask_in_threads, countOf(threads.queries), askers));
  };
  const Value<uint32_t> changed = c.dispatch() ? c.dispatch()->during(c.call(), ask) : ask();
  if (!c.checks(Token::Kind::Changed)) c.write("(void){};", changed.text);
  c.effect().number = c.term(Token::Kind::Changed, {}, changed);
  for (const Asker& asker : std::span(askers.value, threads.queries.size()))
    c.effect().changed.push_back(asker.changed != 0
                                     ? std::optional(Answer(asker.supported, asker.chained != 0 ? &asker.max : nullptr))
                                     : std::nullopt);
}

void make(Caller& c, const op::CreateLayout& create) {
  if (create.query != kNoRef)
    c.write("if ({} != VK_TRUE) return refused();", c.termOf(create.query, Token::Kind::Supported).text);
  const bool watched = placeInputs(c, create.placement);
  const auto info = infoOf(c, create.layout);
  c.seal();
  if (auto layout = c.tryToCreate<PFN_vkCreateDescriptorSetLayout>(TYPE(VkDescriptorSetLayout), "layout", info))
    c.keep(std::move(layout));
  if (watched) c.effect().damage = kDamages[c.term(Token::Kind::Damaged, "damage", c.inputsChanged())];
  if (create.placement == Placement::Revocable) c.revokeInputs();
}

void make(Caller& c, const op::Locate& locate) {
  const auto& layout = *c.kept<Owned<VkDescriptorSetLayout>>(locate.layout);
  const auto bytes = locate.binding ? c.variable(TYPE(VkDeviceSize), "offset", NAMED(UINT64_MAX / 2))
                                    : c.variable(TYPE(VkDeviceSize), "size", Value<VkDeviceSize>(0, "0"));
  if (locate.binding)
    VULKAN(c, vkGetDescriptorSetLayoutBindingOffsetEXT, c.device(), layout, *locate.binding, bytes);
  else
    VULKAN(c, vkGetDescriptorSetLayoutSizeEXT, c.device(), layout, bytes);
  c.effect().number = c.term(Token::Kind::Bytes, {}, c.at(bytes));
}

void make(Caller& c, const op::CreatePool& create) {
  c.place(Placement::Guarded);
  if (auto pool = c.tryToCreate<PFN_vkCreateDescriptorPool>(TYPE(VkDescriptorPool), "pool", infoOf(c, create.pool)))
    c.keep(std::move(pool));
}

void make(Caller& c, const op::Allocate& allocate) {
  c.place(Placement::Guarded);
  const uint32_t count = countOf(allocate.batch.sets);
  const auto info = infoOf(c, allocate);
  const Value<VkDescriptorSet*> sets = c.outputs(TYPE(VkDescriptorSet), "sets", count, c.checks(Token::Kind::Handles));
  const bool succeeded = c.attempt([&] { return VULKAN(c, vkAllocateDescriptorSets, c.device(), info, sets); }).value;
  c.effect().number = c.term(Token::Kind::Handles, "not_null", RUNTIME(c, count_handles, sets, count));
  std::vector<Value<VkDescriptorSet>> handles;
  handles.reserve(count);
  for (uint32_t i = 0; i < count; ++i)
    c.effect().values.push_back(handles.emplace_back(c.at(sets, i)).value != VK_NULL_HANDLE ? 1 : 0);
  if (succeeded) c.keep(std::move(handles));
}

void make(Caller& c, const op::Reserve& reserve) {
  prepareHeap(c);
  c.reserved = true;
  std::vector<Value<BufferSet>> sets;
  for (const SetRequest& request : reserve.batch.sets) {
    Layout layout = *layoutOf(c.operations, c.operations[request.layout]);
    const bool variable = layout.variable() != nullptr;
    std::erase_if(layout.bindings, [](const Binding& b) { return b.count == 0; });
    const auto extentOf = [&](uint32_t i) {
      const Binding& b = layout.bindings[i];
      std::optional<Value<VkDeviceSize>> stride;
      for (const Type type : TypeList::fromMask(b.types()))
        stride = stride ? RUNTIME(c, larger, *stride, sizeOf(c, type)) : Value<VkDeviceSize>(sizeOf(c, type));
      return c.row<Extent>(c.said("binding", b.binding), b.count, b.length(request.count),
                           b.converts() ? c.capabilities.ycbcrDescriptorCount : 1, c.type(b.type), stride.value(), 0U);
    };
    const Value<BufferSet> set =
        c.let(TYPE(BufferSet), "set",
              RUNTIME(c, reserve_set, *c.kept<Owned<VkDescriptorSetLayout>>(request.layout), variable,
                      countOf(layout.bindings), c.array(TYPE(Extent), "extents", layout.bindings.size(), extentOf)));
    c.write("NEED({}.extents, \"a larger descriptor buffer\");", set.text);
    if (set.value.extents || c.transcript) sets.push_back(set);
    c.effect().number += c.effect().values.emplace_back(set.value.extents ? 1 : 0);
  }
  c.keep(std::move(sets));
}

void make(Caller& c, const op::Free& free) {
  const auto sets =
      c.list(TYPE(VkDescriptorSet), free.sets.size(), [&](uint32_t i) { return handleOf(c, free.sets[i]); });
  c.attempt([&] {
    return VULKAN(c, vkFreeDescriptorSets, c.device(), *c.kept<Owned<VkDescriptorPool>>(free.pool), countOf(free.sets),
                  sets);
  });
}

void make(Caller& c, const op::Reset& reset) {
  c.attempt(
      [&] { return VULKAN(c, vkResetDescriptorPool, c.device(), *c.kept<Owned<VkDescriptorPool>>(reset.pool), 0U); });
}

void updateBuffer(Caller& c, const op::Update& update) {
  const Value<int*> overran =
      c.checks(Token::Kind::Damaged) || !c.transcript ? c.variable(TYPE(int), "overran", NAMED(0)) : kNull;
  for (const Write& write : update.writes) {
    const Value<int> put = RUNTIME(c, put_descriptors, bufferSetOf(c, write.first.set),
                                   c.said("binding", write.first.binding), c.said("element", write.first.element),
                                   c.type(write.type()), sizeOf(c, write.type()), write.count(), picksOf(c, write));
    c.write("{}{};", overran.value ? c.text("{} |= ", c.at(overran).text) : "", put.text);
    if (overran.value) *overran.value |= put.value;
  }
  for (const auto& [from, to, count, unit] : update.copies)
    RUNTIME(c, copy_descriptors, bufferSetOf(c, from.set), from.binding, from.element, bufferSetOf(c, to.set),
            to.binding, to.element, count);
  if (overran.value && c.term(Token::Kind::Damaged, {}, c.at(overran)) != 0)
    c.effect().damage = "bytes outside the descriptor were changed";
}

void make(Caller& c, const op::Update& update) {
  if (update.inBuffer) return updateBuffer(c, update);
  const auto writes = writesOf(c, update.writes);
  const auto copies = c.array(TYPE(VkCopyDescriptorSet), "copies", update.copies.size(), [&](uint32_t i) {
    const auto& [from, to, count, unit] = update.copies[i];
    return c.row<VkCopyDescriptorSet>(S_TYPE(COPY_DESCRIPTOR_SET), kNull, handleOf(c, from.set), from.binding,
                                      from.element * unit, handleOf(c, to.set), to.binding, to.element * unit,
                                      count * unit);
  });
  VULKAN(c, vkUpdateDescriptorSets, c.device(), countOf(update.writes), writes, countOf(update.copies), copies);
}

void make(Caller& c, const op::CreateTemplate& create) {
  const bool pushes = create.setLayout == kNoRef;
  Owned<VkDescriptorSetLayout> layout;
  if (!pushes)
    layout = create.packing.destroysLayout
                 ? mustCreateLayout(c, *layoutOf(c.operations, c.operations[create.setLayout]))
                 : c.kept<Owned<VkDescriptorSetLayout>>(create.setLayout);
  Template made;
  const auto entries = entriesOf(c, create, made.size);
  const auto info =
      c.structure(TYPE(VkDescriptorUpdateTemplateCreateInfo), "template_info",
                  S_TYPE(DESCRIPTOR_UPDATE_TEMPLATE_CREATE_INFO), kNull, 0U, countOf(create.entries), entries,
                  pushes ? NAMED(VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_PUSH_DESCRIPTORS_KHR)
                         : NAMED(VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_DESCRIPTOR_SET),
                  pushes ? kNullHandle<VkDescriptorSetLayout> : *layout,
                  pushes ? pointOf(create.pushesTo) : Value(VkPipelineBindPoint{}, "0"),
                  pushes ? *pipelineLayoutAt(c, create.pushesTo.layout).handle : kNullHandle<VkPipelineLayout>,
                  create.pushesTo.setNumber);
  made.handle = c.mustCreate<PFN_vkCreateDescriptorUpdateTemplate>(c.call(), c.undoing(),
                                                                   TYPE(VkDescriptorUpdateTemplate), "template", info);
  made.data = c.let(TYPE(void*), "data", RUNTIME(c, scratch, made.size));
  if (c.transcript && !c.transcript->needed) c.write("(void){};", made.data.text);
  c.keep(std::move(made));
}

void make(Caller& c, const op::UpdateWithTemplate& update) {
  const Template& made = packed(c, update.updateTemplate, update.writes);
  c.vulkan<PFN_vkUpdateDescriptorSetWithTemplate>(c.call(), c.device(), handleOf(c, update.set), *made.handle,
                                                  made.data);
}

void make(Caller& c, const op::Destroy& destroy) { c.forget(destroy.object); }

// Whoever owns the device opens and closes it.
void make(Caller&, const op::Open&) {}
void make(Caller&, const op::Close&) {}

}  // namespace

void makeCalls(Caller& c) {
  const auto each = [&]<typename Kind>(const Kind& kind) {
    if constexpr (op::Command<Kind> || std::is_same_v<Kind, op::Begin>)
      makeCommand(c);
    else
      make(c, kind);
  };
  std::visit(each, c.operations.back().what);
}

}  // namespace descry

#include "model/usage/operation_usage.hpp"

#include <algorithm>
#include <concepts>
#include <cstdint>
#include <map>
#include <span>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "model/program/program.hpp"
#include "model/usage/use_usage.hpp"

namespace descry {
namespace {

Feature dynamicIndexingOf(Type type) {
  using enum Type;
  constexpr std::pair<TypeMask, Feature> kFeatures[] = {
      {kSamplerTypes | maskOf(SampledImage), Feature::shaderSampledImageArrayDynamicIndexing},
      {maskOf(StorageImage), Feature::shaderStorageImageArrayDynamicIndexing},
      {maskOf(UniformTexelBuffer), Feature::shaderUniformTexelBufferArrayDynamicIndexing},
      {maskOf(StorageTexelBuffer), Feature::shaderStorageTexelBufferArrayDynamicIndexing},
      {maskOf(UniformBuffer, UniformBufferDynamic), Feature::shaderUniformBufferArrayDynamicIndexing},
      {maskOf(StorageBuffer, StorageBufferDynamic), Feature::shaderStorageBufferArrayDynamicIndexing}};
  for (const auto& [types, feature] : kFeatures)
    if (isIn(type, types)) return feature;
  return Feature::None;
}

Violations unless(bool valid, std::string_view cause) { return valid ? Violations{} : Violations{{"", cause}}; }

// A VUID holds for one command or structure, and not for those that do the same in another way.
Violations withVuidsIf(bool apply, Violations violations) {
  for (Violation& violation : violations) violation.vuid = apply ? violation.vuid : "";
  return violations;
}

constexpr std::string_view kHasNoSets = "a layout that has no sets is used as if it had";
bool hasSets(const Layout& layout) { return !layout.has(kPushDescriptor | kEmbeddedImmutableSamplers); }

Violations violationsOfWrite(const Write& write, const Layout& layout, uint32_t variableCount,
                             const Capabilities& device) {
  const Run to{layout, variableCount, write.first.binding, write.first.element, write.count()};
  const bool anyNull = std::ranges::any_of(write.contents, &Content::isNull);
  return violationsOfWrite(to, write.type(), anyNull ? Filling::Null : write.contents[0].filling, device);
}

// The first that any of the items has.
template <typename Item>
Violations ofEach(const std::vector<Item>& items, const auto& judge) {
  for (const Item& item : items)
    if (Violations found = judge(item); !found.empty()) return found;
  return {};
}

template <typename Kind, typename... Kinds>
concept OneOf = (std::same_as<Kind, Kinds> || ...);

struct Usage {
  const Layout& layoutAt(Ref creation) const { return std::get<op::CreateLayout>(earlier[creation].what).layout; }
  const Pool& poolAt(Ref creation) const { return std::get<op::CreatePool>(earlier[creation].what).pool; }

  Run runAt(Place place, uint64_t count) const {
    return {layoutOf(earlier, place.set), requestOf(earlier, place.set).count, place.binding, place.element, count};
  }

  Violations operator()(const op::Query& query) const { return violationsOf(query.layout, device); }
  Violations operator()(const op::CreatePool& create) const { return violationsOf(create.pool, device); }

  Violations operator()(const op::CreateLayout& create) const {
    if (create.query == kNoRef) return violationsOf(create.layout, device);
    return unless(*layoutOf(earlier, earlier[create.query]) == create.layout, "the query was about another layout");
  }

  Violations operator()(const op::Locate& locate) const {
    return unless(layoutAt(locate.layout).has(kDescriptorBuffer), "the layout is not for a descriptor buffer");
  }

  Violations operator()(const op::Allocate& allocate) const {
    std::vector<Layout> layouts;
    std::map<Ref, uint32_t> positions;
    Batch batch = allocate.batch;
    for (SetRequest& set : batch.sets) {
      const auto [position, added] = positions.emplace(set.layout, layouts.size());
      if (added) layouts.push_back(layoutAt(set.layout));
      set.layout = position->second;
    }
    if (allocate.withCounts && !device.has(Feature::VK_EXT_descriptor_indexing_))
      return {{"", "a count structure", Feature::VK_EXT_descriptor_indexing_}};
    return violationsOf(layouts, batch, poolAt(allocate.pool), device);
  }

  Violations operator()(const op::Free& free) const {
    return unless((poolAt(free.pool).flags & kPoolFreeSet) != 0, "the pool does not allow freeing");
  }

  Violations operator()(const op::Reserve& reserve) const {
    if (!device.has(Feature::bufferDeviceAddress)) return {{"", "a descriptor buffer", Feature::bufferDeviceAddress}};
    return ofEach(reserve.batch.sets, [&](const SetRequest& set) {
      return unless(layoutAt(set.layout).has(kDescriptorBuffer) && hasSets(layoutAt(set.layout)), kHasNoSets);
    });
  }

  Violations ofWrite(const Write& write, SetRef set) const {
    return violationsOfWrite(write, layoutOf(earlier, set), requestOf(earlier, set).count, device);
  }

  Violations operator()(const op::Update& update) const {
    Violations found = ofEach(update.writes, [&](const Write& write) { return ofWrite(write, write.first.set); });
    if (found.empty())
      found = ofEach(update.copies, [&](const Copy& copy) {
        return violationsOfCopy(runAt(copy.from, copy.count), runAt(copy.to, copy.count), copy.from.set == copy.to.set);
      });
    return withVuidsIf(!update.inBuffer, found);
  }

  Violations operator()(const op::CreateTemplate& create) const {
    if (create.setLayout != kNoRef)
      return violationsOfTemplate(layoutAt(create.setLayout), create.packing.alias, device);
    if (create.packing.alias && !device.has(Feature::VK_KHR_descriptor_update_template_))
      return {{"", "the KHR form of a template", Feature::VK_KHR_descriptor_update_template_}};
    return ofCommand(Verb::PushWithTemplate, create.pushesTo, {});
  }

  Violations operator()(const op::UpdateWithTemplate& update) const {
    return withVuidsIf(false, ofEach(update.writes, [&](const Write& write) { return ofWrite(write, update.set); }));
  }

  Violations operator()(const op::CreatePipelineLayout& create) const {
    if (create.destroyEarly == DestroyEarly::PipelineLayouts && !device.has(Feature::maintenance4))
      return {{"", "a pipeline that outlives its layout", Feature::maintenance4}};
    SetLayouts layouts = copiesOf(setLayoutsOf(earlier, create));
    if (!create.forReading) return violationsOfPipelineLayout(layouts, device);
    layouts.pop_back();
    return unless(fitBesideReader(std::move(layouts), device), "no shader can read that pipeline layout");
  }

  Violations operator()(const op::CreatePipeline& create) const {
    const auto& [to, number, element, type, arraySize, dynamic, access, firstAttachment] = create.reading;
    const std::vector<const Layout*> layouts = setLayoutsAt(earlier, to.layout);
    const Binding* binding = to.setNumber < layouts.size() ? layouts[to.setNumber]->find(number) : nullptr;
    if (!binding || (binding->stages & to.stages) != to.stages)
      return {{"", "a read of a binding that the pipeline layout does not show to that stage"}};
    if (!device.canRead(type)) return {{"", "no shader of this device can read that type"}};
    return unless(!dynamic || indexesDynamically(*binding, device), "no shader can index that dynamically");
  }

  Violations ofCommand(Verb verb, const SetSlot& to, std::span<const Layout* const> sets) const {
    return withVuidsIf(to.spelling == Spelling::Usual,
                       violationsOfCommand(verb, to, setLayoutsAt(earlier, to.layout), sets, device));
  }

  Violations ofBound(SetRef set, bool inBuffers) const {
    const auto* allocate = set ? earlier[set.allocation].as<op::Allocate>() : nullptr;
    if (set && !hasSets(layoutOf(earlier, set))) return {{"", kHasNoSets}};
    return unless(!set || (allocate ? !inBuffers && (poolAt(allocate->pool).flags & kPoolHostOnly) == 0 : inBuffers),
                  "that set cannot be bound with that pipeline layout");
  }

  Violations operator()(const op::Bind& bind) const {
    Violations found = ofEach(bind.sets, [&](SetRef set) { return ofBound(set, bind.verb != Verb::BindSets); });
    std::vector<const Layout*> sets;
    sets.reserve(bind.sets.size());
    for (const SetRef set : bind.sets)
      sets.push_back(set ? &layoutOf(earlier, set) : setLayoutsAt(earlier, bind.to.layout).back());
    return found.empty() ? ofCommand(bind.verb, bind.to, sets) : found;
  }

  Violations operator()(const op::BindBuffers& bind) const {
    const std::vector<const Layout*> layouts = setLayoutsAt(earlier, bind.layout);
    if (layouts.empty() || !layouts[0]->has(kDescriptorBuffer))
      return {{"", "descriptor buffers, under a pipeline layout without them"}};
    return ofEach(bind.sets, [&](SetRef set) { return ofBound(set, true); });
  }

  Violations operator()(const op::Push& push) const {
    if (Violations found = ofCommand(push.verb(), push.to, {}); !found.empty()) return found;
    const Layout& layout = *setLayoutsAt(earlier, push.to.layout)[push.to.setNumber];
    return withVuidsIf(push.verb() == Verb::Push,
                       ofEach(push.writes, [&](const Write& w) { return violationsOfWrite(w, layout, 0, device); }));
  }

  Violations operator()(const op::Read& read) const {
    return unless(read.reading.element < read.reading.arraySize, "a read past the end of its array");
  }

  // Nothing in their arguments can be wrong.
  Violations operator()(const OneOf<op::QueryInThreads, op::Reset, op::Begin, op::BindPipeline, op::End, op::Submit,
                                    op::Destroy, op::Open, op::Close> auto&) const {
    return {};
  }

  std::span<const Operation> earlier;
  const Capabilities& device;
};

}  // namespace

Violations violationsOf(std::span<const Operation> earlier, const Operation& operation, const Capabilities& device) {
  return std::visit(Usage{earlier, device}, operation.what);
}

bool fitBesideReader(SetLayouts layouts, const Capabilities& device) {
  if (layouts.size() > kMostSetsRead || (isForBuffers(layouts) && !device.has(Feature::bufferDeviceAddress)) ||
      std::ranges::any_of(layouts, [](const Layout& layout) { return layout.has(kPerStage | kIndirectBindable); }))
    return false;
  layouts.push_back(readerLayoutBeside(layouts));
  return violationsOfPipelineLayout(layouts, device).empty();
}

uint32_t mostSetsBesideReader(const Capabilities& device) {
  return std::clamp(device.limits[Limit::maxBoundDescriptorSets] - 1, 1U, kMostSetsRead);
}

bool changesAfterBind(const Layout& layout, uint32_t number) {
  const Binding* binding = layout.find(number);
  return binding && ((binding->flags & kUpdateAfterBind) != 0 || layout.has(kDescriptorBuffer));
}

bool indexesDynamically(const Binding& binding, const Capabilities& device) {
  return !binding.converts() && std::ranges::all_of(TypeList::fromMask(binding.types()), [&](Type type) {
    const Feature feature = dynamicIndexingOf(type);
    return feature != Feature::None && device.has(feature);
  });
}

}  // namespace descry

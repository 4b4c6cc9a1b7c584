#include "validity/operation_usage.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <span>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "program/program.hpp"
#include "validity/bound_sets.hpp"
#include "validity/use_usage.hpp"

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

Violations violationsOfWrite(const op::Write& write, const Layout& layout, uint32_t variableCount,
                             const Capabilities& device) {
  const Run to{layout, variableCount, write.first.binding, write.first.element, write.contents.size()};
  const bool anyNull = std::ranges::any_of(write.contents, &Content::isNull);
  return violationsOfWrite(to, write.contents.at(0).type, anyNull ? Filling::Null : write.contents[0].filling, device);
}

// Each says what is wrong with its command, after those before it.
struct CommandUsage {
  Violations common(Verb verb, const op::Target& to, std::span<const Layout* const> sets) {
    const SetLayouts& layouts = bound.layoutAt(to.layout);
    Violations found = violationsOfCommand(verb, to, layouts, sets, device);
    if (!found.empty()) return found;
    for (op::Target each = to; each.setNumber < to.setNumber + std::max<size_t>(sets.size(), 1); ++each.setNumber)
      bound.bind(each, 0);
    const bool bothPoints = to.draws() && (to.stages & kComputeStage) != 0;
    return unless((bound.hasBuffers() || !isForBuffers(layouts) || verb == Verb::BindSamplers) &&
                      (!bothPoints || (takesStages(to.spelling) && verb != Verb::PushWithTemplate)),
                  "no such command can be recorded");
  }

  Violations operator()(const op::Bind& bind) {
    const SetLayouts& layouts = bound.layoutAt(bind.to.layout);
    std::vector<const Layout*> sets;
    uint64_t offsets = 0;
    for (const SetRef set : bind.sets)
      offsets += sets.emplace_back(set ? &layoutOf(earlier, set) : &layouts.back())->dynamicBuffers();
    if (offsets != bind.dynamicOffsets.size()) return {{"", "the dynamic offsets do not fit the sets"}};
    return common(verbOf(bind, isForBuffers(layouts)), bind.to, sets);
  }

  Violations operator()(const op::BindBuffers&) {
    bound.bindBuffers();
    return {};
  }

  Violations operator()(const op::Push& push) {
    if (push.packing && push.packing->alias && !device.has(Feature::VK_KHR_descriptor_update_template_))
      return {{"", "the KHR form of a template", Feature::VK_KHR_descriptor_update_template_}};
    Violations found = common(verbOf(push), push.to, {});
    for (size_t i = 0; found.empty() && i < push.writes.size(); ++i)
      found = violationsOfWrite(push.writes[i], bound.layoutAt(push.to.layout)[push.to.setNumber], 0, device);
    return found;
  }

  Violations operator()(const op::Reading& reading) {
    const SetLayouts& layouts = bound.layoutAt(reading.to.layout);
    const Binding* binding = layouts.at(reading.to.setNumber).find(reading.binding);
    op::Target reader = reading.to;
    reader.setNumber = static_cast<uint32_t>(layouts.size() - 1);
    return unless(++readings <= kMostReadings && bound.at(reading.to) && bound.at(reader) && binding &&
                      (binding->stages & reading.to.stages) != 0 && reading.element < reading.arraySize &&
                      (!reading.dynamic || indexesDynamically(*binding, device)),
                  "no shader can read that");
  }

  std::span<const Operation> earlier;
  const Capabilities& device;
  BoundSets bound;
  uint32_t readings = 0;
};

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
    const auto hasSets = [&](const SetRequest& set) {
      return (layoutAt(set.layout).flags & (kDescriptorBuffer | kPushDescriptor | kEmbeddedImmutableSamplers)) ==
             kDescriptorBuffer;
    };
    return unless(std::ranges::all_of(reserve.batch.sets, hasSets) && device.has(Feature::bufferDeviceAddress),
                  "no descriptor buffer can hold that set");
  }

  Violations operator()(const op::Update& update) const {
    const bool inBuffer = isInBuffer(earlier, update);
    const auto suits = [&](const Run& run) {
      return run.layout.has(kDescriptorBuffer) == inBuffer &&
             (!inBuffer || run.element + run.count <= run.layout.find(run.binding)->length(run.variableCount));
    };
    for (const op::Write& write : update.writes) {
      const Run to = runAt(write.first, write.contents.size());
      Violations found = violationsOfWrite(write, to.layout, to.variableCount, device);
      if (found.empty() && update.packing) found = violationsOfTemplate(to.layout, update.packing->alias, device);
      if (!found.empty()) return found;
      if (!suits(to) || (update.packing && (write.first.set != update.writes[0].first.set || !update.copies.empty())))
        return {{"", "no one call can make that update"}};
    }
    for (const op::Copy& copy : update.copies) {
      const Run from = runAt(copy.from, copy.count);
      const Run to = runAt(copy.to, copy.count);
      if (Violations found = violationsOfCopy(from, to, copy.from.set == copy.to.set); !found.empty()) return found;
      if (!suits(from) || !suits(to)) return {{"", "no one call can make that update"}};
    }
    return {};
  }

  Violations operator()(const op::CreatePipelineLayout& create) const {
    return violationsOfPipelineLayout(setLayoutsOf(earlier, create.setLayouts), device);
  }

  Violations operator()(const op::Read& read) const {
    const auto mayChange = [&](Place place) { return changesAfterBind(layoutOf(earlier, place.set), place.binding); };
    for (const op::Update& late : read.beforeSubmit) {
      if (!std::ranges::all_of(late.writes, mayChange, &op::Write::first) ||
          !std::ranges::all_of(late.copies, mayChange, &op::Copy::to))
        return {{"", "a binding that is bound cannot be updated"}};
      if (Violations found = (*this)(late); !found.empty()) return found;
    }
    if (read.destroyEarly == DestroyEarly::PipelineLayouts && !device.has(Feature::maintenance4))
      return {{"", "a pipeline that outlives its layout", Feature::maintenance4}};
    CommandUsage usage{earlier, device};
    for (const std::vector<Ref>& creations : read.layouts) {
      const SetLayouts layouts = setLayoutsOf(earlier, creations);
      if (!fitBesideReader(layouts, device)) return {{"", "no shader can read that pipeline layout"}};
      usage.bound.add(layouts);
    }
    for (const op::Command& command : read.commands)
      if (Violations found = std::visit(usage, command); !found.empty()) return found;
    return {};
  }

  Violations operator()(const auto&) const { return {}; }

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

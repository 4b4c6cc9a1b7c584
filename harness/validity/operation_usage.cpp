#include "validity/operation_usage.hpp"

#include <algorithm>
#include <cstdint>
#include <map>
#include <span>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "program/program.hpp"
#include "validity/counting.hpp"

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

uint64_t roomFrom(uint32_t binding, const Layout& layout, uint32_t variableCount) {
  uint64_t room = 0;
  for (const Binding& b : layout.bindings)
    if (b.binding >= binding) room += (b.isVariable() ? variableCount : b.count) / b.unit();
  return room;
}

const Binding* findBinding(const Layout& layout, uint32_t number) {
  const auto found = std::ranges::find(layout.bindings, number, &Binding::binding);
  return found == layout.bindings.end() ? nullptr : &*found;
}

// Each says whether its command is valid after those before it.
struct CommandUsage {
  bool operator()(const op::Bind& bind) {
    uint64_t offsets = 0;
    for (uint32_t number = bind.firstSet; const SetRef set : bind.sets) {
      if (number >= layouts.size() || read.setLayouts[number] != requestOf(earlier, set).layout) return false;
      for (const Binding& b : layouts[number].bindings) offsets += isIn(b.type, kDynamicTypes) ? b.count : 0;
      defined[number++] = true;
    }
    return offsets == bind.dynamicOffsets.size();
  }

  bool operator()(const op::Push& push) {
    const Layout& layout = layouts.at(push.setNumber);
    defined[push.setNumber] = true;
    return layout.has(kPushDescriptor) && device.has(Feature::VK_KHR_push_descriptor_) &&
           (!push.packing || device.apiMinor >= 1) && std::ranges::all_of(push.writes, [&](const op::Write& write) {
             return write.first.element + write.contents.size() <= roomFrom(write.first.binding, layout, 0);
           });
  }

  bool operator()(const op::Reading& reading) {
    const Binding* binding = findBinding(layouts.at(reading.setNumber), reading.binding);
    return ++readings <= kMostReadings && defined[reading.setNumber] && binding &&
           reading.element < reading.arraySize && (!reading.dynamic || indexesDynamically(*binding, device));
  }

  std::span<const Operation> earlier;
  const Capabilities& device;
  const op::Read& read;
  std::vector<Layout> layouts = setLayoutsOf(earlier, read);
  std::vector<bool> defined = std::vector<bool>(layouts.size());
  uint32_t readings = 0;
};

struct Usage {
  const Layout& layoutAt(Ref creation) const { return std::get<op::CreateLayout>(earlier[creation].what).layout; }
  const Pool& poolAt(Ref creation) const { return std::get<op::CreatePool>(earlier[creation].what).pool; }

  // Whether the set has `count` descriptors from that place on.
  bool holds(Place place, uint64_t count) const {
    const SetRequest set = requestOf(earlier, place.set);
    return place.element + count <= roomFrom(place.binding, layoutAt(set.layout), set.count);
  }

  bool allowsTemplate(const Layout& layout) const {
    return device.apiMinor >= 1 && !isIn(Type::Mutable, layout.types());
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

  Violations operator()(const op::Update& update) const {
    for (const op::Write& write : update.writes) {
      if (!holds(write.first, write.contents.size())) return {{"", "a write runs past the end of its set"}};
      if (update.packing && (write.first.set != update.writes[0].first.set || !update.copies.empty() ||
                             !allowsTemplate(layoutAt(requestOf(earlier, write.first.set).layout))))
        return {{"", "no template can make that update"}};
    }
    return unless(std::ranges::all_of(
                      update.copies, [&](const op::Copy& c) { return holds(c.from, c.count) && holds(c.to, c.count); }),
                  "a copy runs past the end of a set");
  }

  Violations operator()(const op::Read& read) const {
    const auto mayChange = [&](Place place) {
      const Binding* binding = findBinding(layoutAt(requestOf(earlier, place.set).layout), place.binding);
      return binding && (binding->flags & kUpdateAfterBind) != 0;
    };
    if (!std::ranges::all_of(read.beforeSubmit.writes, mayChange, &op::Write::first) ||
        !std::ranges::all_of(read.beforeSubmit.copies, mayChange, &op::Copy::to))
      return {{"", "a binding that is bound cannot be updated"}};
    CommandUsage usage{earlier, device, read};
    if (!fitBesideReader(usage.layouts, device) ||
        !std::ranges::all_of(read.commands, [&](const op::Command& command) { return std::visit(usage, command); }))
      return {{"", "no shader can read that"}};
    return (*this)(read.beforeSubmit);
  }

  Violations operator()(const auto&) const { return {}; }

  std::span<const Operation> earlier;
  const Capabilities& device;
};

}  // namespace

Violations violationsOf(std::span<const Operation> earlier, const Operation& operation, const Capabilities& device) {
  return std::visit(Usage{earlier, device}, operation.what);
}

bool fitBesideReader(std::span<const Layout> layouts, const Capabilities& device) {
  Layout all = readerLayout();
  for (const Layout& layout : layouts) {
    all.flags |= layout.flags & kUpdateAfterBindPool;
    all.bindings.insert(all.bindings.end(), layout.bindings.begin(), layout.bindings.end());
  }
  return layouts.size() <= kMostSetsRead && fitsAPipelineLayout(all, device);
}

bool indexesDynamically(const Binding& binding, const Capabilities& device) {
  return std::ranges::all_of(binding.type == Type::Mutable ? binding.mutableTypes : TypeList{binding.type},
                             [&](Type type) {
                               const Feature feature = dynamicIndexingOf(type);
                               return feature != Feature::None && device.has(feature);
                             });
}

}  // namespace descry

#include "validity/operation_usage.hpp"

#include <algorithm>
#include <cstdint>
#include <map>
#include <span>
#include <string_view>
#include <utility>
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

struct Usage {
  const Layout& layoutAt(Ref creation) const { return std::get<op::CreateLayout>(earlier[creation].what).layout; }
  const Pool& poolAt(Ref creation) const { return std::get<op::CreatePool>(earlier[creation].what).pool; }

  // Whether the set has `count` descriptors from that place on.
  bool holds(Place place, uint64_t count) const {
    const SetRequest set = requestOf(earlier, place.set);
    uint64_t room = 0;
    for (const Binding& b : layoutAt(set.layout).bindings)
      if (b.binding >= place.binding) room += (b.isVariable() ? set.count : b.count) / b.unit();
    return place.element + count <= room;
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

  Violations operator()(const op::Write& write) const {
    return unless(holds(write.first, write.contents.size()), "a write runs past the end of its set");
  }

  Violations operator()(const op::Copy& copy) const {
    return unless(holds(copy.from, copy.count) && holds(copy.to, copy.count), "a copy runs past the end of a set");
  }

  Violations operator()(const op::Read& read) const {
    const Layout& layout = layoutAt(requestOf(earlier, read.readings.at(0).place.set).layout);
    const auto isValid = [&](const Reading& reading) {
      const auto binding = std::ranges::find(layout.bindings, reading.place.binding, &Binding::binding);
      return binding != layout.bindings.end() && reading.place.element < reading.arraySize &&
             (!reading.dynamic || indexesDynamically(*binding, device));
    };
    return unless(fitsBesideReader(layout, device) && std::ranges::all_of(read.readings, isValid),
                  "no shader can read that");
  }

  Violations operator()(const auto&) const { return {}; }

  std::span<const Operation> earlier;
  const Capabilities& device;
};

}  // namespace

Violations violationsOf(std::span<const Operation> earlier, const Operation& operation, const Capabilities& device) {
  return std::visit(Usage{earlier, device}, operation.what);
}

bool fitsBesideReader(Layout layout, const Capabilities& device) {
  for (const Binding& binding : readerLayout().bindings) layout.bindings.push_back(binding);
  return fitsAPipelineLayout(layout, device);
}

bool indexesDynamically(const Binding& binding, const Capabilities& device) {
  return std::ranges::all_of(binding.type == Type::Mutable ? binding.mutableTypes : TypeList{binding.type},
                             [&](Type type) {
                               const Feature feature = dynamicIndexingOf(type);
                               return feature != Feature::None && device.has(feature);
                             });
}

}  // namespace descry

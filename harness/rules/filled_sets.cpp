#include "rules/filled_sets.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "validity/operation_usage.hpp"

namespace descry {
namespace {

bool isReadable(const Binding& b) {
  const bool immutable = b.hasImmutableSamplers();
  return b.count > 0 && (b.stages & kComputeStage) != 0 && !(immutable && b.samplers == Samplers::Ycbcr) &&
         (immutable || !FilledSets::writableTypes(b).empty());
}

// Two or three sets of one of the plan's layouts, so that each has a neighbour.
Case planForLayout(const Case& plan, uint32_t layout) {
  Case single{.name = plan.name,
              .profile = plan.profile,
              .layouts = {plan.layouts[layout]},
              .poolStyle = plan.poolStyle,
              .readBack = true};
  for (size_t i = 0; i < plan.batch.sets.size() && single.batch.sets.size() < 3; ++i)
    if (plan.batch.sets[i].layout == layout)
      single.batch.sets.push_back({0, single.layouts[0].variable() ? plan.batch.effectiveCount(i) : 0});
  if (single.batch.sets.size() == 1) single.batch = repeated(single.batch, 2);
  return single;
}

// A pool with room to spare: whether an exact one serves is for other rules to say.
std::vector<SetRef> allocateRoomily(Allocations& allocations) {
  const Batch batch = allocations.plan().batch;
  Batch roomy = repeated(batch, 2);
  if (const Binding* variable = allocations.plan().layouts[0].variable()) roomy.sets.back().count = variable->count;
  allocations.open(allocations.poolFor(roomy));
  return allocations.mustAllocate(batch);
}

}  // namespace

TypeList FilledSets::writableTypes(const Binding& binding) {
  if (binding.hasImmutableSamplers() && (binding.type == Type::Sampler || binding.samplers == Samplers::Ycbcr))
    return {};
  return TypeList::fromMask((binding.type == Type::Mutable ? binding.mutableTypes.mask() : maskOf(binding.type)) &
                            kReadableTypes);
}

void FilledSets::forEach(Probe& probe, const Case& c, bool (*wanted)(const Layout&), void (*check)(FilledSets&)) {
  if (!wantsReadBack(c, probe.settings()) || std::ranges::none_of(c.layouts, wanted)) return;
  if (!probe.settings().noShaders.empty())
    throw RuleStop{Verdict::NotApplicable, "the device cannot run shaders: " + probe.settings().noShaders};
  std::optional<Case> plan = detailedPlanFor(probe, c);
  for (uint32_t i = 0; plan && i < plan->layouts.size(); ++i) {
    // What a shader should read is worked out from immutableSamplerOf, element by element.
    for (Binding& b : plan->layouts[i].bindings)
      if (b.samplers == Samplers::Equal) b.samplers = Samplers::Plain;
    Layout readable = plan->layouts[i];
    readable.flags &= ~kHostOnlyPool;
    if (!wanted(readable) || readable.has(kPerStage) || std::ranges::none_of(readable.bindings, isReadable)) continue;
    if (!fitsBesideReader(readable, probe.capabilities())) {
      probe.settle(Verdict::NotApplicable,
                   "the layout is beyond the limits of a pipeline layout, so no shader can read it");
      continue;
    }
    Case single = planForLayout(*plan, i);
    single.poolStyle.flags &= ~kPoolHostOnly;
    if (!canAfford(probe, single.layouts, single.batch)) {
      probe.settle(Verdict::Inconclusive, "the sets would not fit the memory budget");
      continue;
    }
    if (const std::optional<Finding>& fatal = probe.settings().fatalDispatch) {
      probe.adopt(*fatal);
      return;
    }
    probe.attempt([&] {
      FilledSets sets(probe, single, readable);
      check(sets);
    });
  }
}

FilledSets::FilledSets(Probe& probe, const Case& plan, const Layout& readable)
    : probe_(probe), sorted_(readable.sorted()), allocations_(probe, plan), sets_(allocateRoomily(allocations_)) {
  if (plan.layouts[0] != readable) {
    Case copy = plan;
    copy.layouts[0] = readable;
    copiedSets_ = allocateRoomily(copies_.emplace(probe, copy));
  }
  for (const SetRequest& request : plan.batch.sets) {
    auto& set = contents_.emplace_back();
    for (const Binding& b : bindings()) set.emplace_back((b.isVariable() ? request.count : b.count) / b.unit());
  }
  std::vector<size_t> readables;
  for (size_t index = 0; index < bindings().size(); ++index) {
    const Binding& b = bindings()[index];
    if (isReadable(b)) readables.push_back(index);
    const TypeList types = writableTypes(b);
    for (size_t set = 0; set < setCount(); ++set) {
      if (!types.empty()) fill(set, index, *types.begin());
      for (uint32_t element = 0; types.empty() && isReadable(b) && element < size(set, index); ++element)
        store({set, index, element}, {Type::Sampler});
    }
  }
  edges_.clear();
  const size_t last = readables.size() - 1;
  for (const size_t position : {size_t{0}, last / 2, (last + 2) / 2, last}) watch(readables[std::min(position, last)]);
}

void FilledSets::watch(size_t binding) {
  if (isReadable(bindings()[binding]) && std::ranges::find(watched_, binding) == watched_.end())
    watched_.push_back(binding);
}

FilledSets::Spot FilledSets::next(Spot spot) const {
  for (++spot.element; spot.binding < bindings().size() && spot.element >= size(spot.set, spot.binding);
       spot.element = 0)
    ++spot.binding;
  return spot;
}

void FilledSets::store(Spot spot, Content content) {
  const Binding& b = bindings().at(spot.binding);
  if (b.hasImmutableSamplers()) content.sampler = static_cast<uint8_t>(immutableSamplerOf(b.binding, spot.element));
  contents_[spot.set][spot.binding][spot.element] = content;
}

void FilledSets::markEdge(Spot spot) {
  for (const uint32_t element : {spot.element - 1, spot.element})
    if (spot.binding < bindings().size() && element < size(spot.set, spot.binding))
      edges_.emplace(spot.set, spot.binding, element);
}

void FilledSets::write(Spot first, uint32_t count, Type type) {
  if (count == 0) return;
  std::vector<Content> written;
  Spot spot = first;
  for (; written.size() < count; spot = next(spot)) {
    const Content& old = contents_[spot.set].at(spot.binding)[spot.element];
    Content content{type};
    do {
      ++serial_;
      content.resource = static_cast<uint8_t>(serial_ % Content::kResources);
      // With a period that is no power of two, and for an immutable one never the sampler that must stay.
      content.sampler = static_cast<uint8_t>(serial_ % 7 % kPlainSamplers);
    } while (content.resource == old.resource || content.sampler == old.sampler ||
             (bindings()[spot.binding].hasImmutableSamplers() &&
              content.sampler == immutableSamplerOf(bindings()[spot.binding].binding, spot.element)));
    store(spot, written.emplace_back(content));
  }
  markEdge(first);
  markEdge(spot);
  allocations_.perform({op::Write{placeOf(first), std::move(written)}});
}

void FilledSets::copy(Spot from, Spot to, uint32_t count) {
  if (count == 0) return;
  allocations_.perform({op::Copy{placeOf(from), placeOf(to), count, bindings()[to.binding].unit()}});
  markEdge(to);
  // Only a place whose value changes can show that the copy reached it.
  Spot lastChanged = to;
  for (; count > 0; --count, from = next(from), to = next(to)) {
    const Content& content = contents_[from.set].at(from.binding)[from.element];
    if (content.value() != contents_[to.set].at(to.binding)[to.element].value()) lastChanged = to;
    store(to, content);
  }
  edges_.emplace(lastChanged.set, lastChanged.binding, lastChanged.element);
  markEdge(to);
}

const std::vector<SetRef>& FilledSets::setsForShader() {
  if (!copies_) return sets_;
  for (size_t set = 0; set < setCount(); ++set) {
    for (const size_t index : watched_) {
      const Binding& b = bindings()[index];
      if (size(set, index) > 0 && !writableTypes(b).empty())
        allocations_.perform(
            {op::Copy{placeOf({set, index}), {copiedSets_[set], b.binding, 0}, size(set, index), b.unit()}});
    }
  }
  return copiedSets_;
}

bool FilledSets::verify(std::string_view symptom, std::string_view after) {
  const std::vector<SetRef>& sets = setsForShader();
  std::vector<Reading> readings;
  std::vector<Spot> spots;
  for (size_t set = 0; set < setCount(); ++set) {
    for (const size_t index : watched_) {
      const Binding& b = bindings()[index];
      const uint32_t count = size(set, index);
      const bool dynamic = indexesDynamically(b, probe_.capabilities());
      std::set<uint32_t> elements = {0, count - 1};
      // Where an index of 8 or 16 bits would wrap. With dynamic indexing, more readings cost no more pipelines.
      if (dynamic) elements.insert({1, 2, 3, count / 2, 255, 256, 65535, 65536});
      for (auto edge = edges_.lower_bound({set, index, 0}); edge != edges_.lower_bound({set, index + 1, 0}); ++edge)
        elements.insert(std::get<2>(*edge));
      for (const uint32_t element : elements) {
        if (element >= count) break;
        readings.push_back({{sets[set], b.binding, element}, contents_[set][index][element].type, count, dynamic});
        spots.push_back({set, index, element});
      }
    }
  }
  edges_.clear();
  if (readings.empty()) return true;
  const Done read = allocations_.perform({op::Read{readings}});
  const std::vector<uint32_t>& values = read.values;
  for (size_t i = 0; i < values.size(); ++i) {
    const Content& content = contents_[spots[i].set][spots[i].binding][spots[i].element];
    if (probe_.holds(read.term(Token::Kind::Value, i) == content.value())) continue;
    allocations_.fail(std::string(symptom),
                      sprint("{:#x} in set {}, binding {}, {} {} ({}), after {}", content.value(), spots[i].set,
                             readings[i].place.binding, content.type == Type::InlineUniformBlock ? "word" : "element",
                             spots[i].element, nameOf(content.type), after),
                      sprint("{:#x}", values[i]));
    return false;
  }
  return true;
}

Case trivialRead() {
  return {.name = "trivial_dispatch",
          .layouts = {{.bindings = {{.type = Type::StorageBuffer}}}},
          .batch = {.sets = {{}, {}}},
          .readBack = true};
}

bool runsTrivialDispatch(Probe& probe, const Case& trivial) {
  Allocations allocations(probe, trivial);
  const Place place{allocateRoomily(allocations)[0]};
  allocations.perform({op::Write{place, {{.type = Type::StorageBuffer, .resource = 1}}}});
  // Any value will do, 0 too: whether it is the right one is for the rules to say.
  return allocations.perform({op::Read{{{place, Type::StorageBuffer}}}}).values.at(0) != kNothingRead;
}

}  // namespace descry

#include "rules/contents.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <set>
#include <string>
#include <tuple>
#include <vector>

#include "base/text.hpp"

namespace descry {

TypeList writableTypes(const Binding& binding) {
  if (binding.hasImmutableSamplers() && (binding.type == Type::Sampler || binding.samplers == Samplers::Ycbcr))
    return {};
  return TypeList::fromMask((binding.type == Type::Mutable ? binding.mutableTypes.mask() : maskOf(binding.type)) &
                            kReadableTypes);
}

bool isReadable(const Binding& binding) {
  const bool immutable = binding.hasImmutableSamplers();
  return binding.count > 0 && (binding.stages & kComputeStage) != 0 &&
         !(immutable && binding.samplers == Samplers::Ycbcr) && (immutable || !writableTypes(binding).empty());
}

void Contents::addSet(uint32_t variableCount) {
  const size_t set = setCount();
  sets_.emplace_back();
  for (size_t index = 0; const Binding& b : bindings_) {
    sets_[set].emplace_back((b.isVariable() ? variableCount : b.count) / b.unit());
    if (isReadable(b) && writableTypes(b).empty())
      for (uint32_t element = 0; element < size(set, index); ++element) store({set, index, element}, {Type::Sampler});
    ++index;
  }
}

Spot Contents::next(Spot spot) const {
  for (++spot.element; spot.binding < bindings_.size() && spot.element >= size(spot.set, spot.binding);
       spot.element = 0)
    ++spot.binding;
  return spot;
}

void Contents::store(Spot spot, Content content) {
  const Binding& b = bindings_.at(spot.binding);
  if (b.hasImmutableSamplers()) content.sampler = static_cast<uint8_t>(immutableSamplerOf(b.binding, spot.element));
  sets_[spot.set][spot.binding][spot.element] = content;
}

void Contents::markEdge(Spot spot) {
  for (const uint32_t element : {spot.element - 1, spot.element})
    if (spot.binding < bindings_.size() && element < size(spot.set, spot.binding))
      edges_.emplace(spot.set, spot.binding, element);
}

std::vector<Content> Contents::write(Spot first, uint32_t count, Type type) {
  std::vector<Content> written;
  Spot spot = first;
  for (; written.size() < count; spot = next(spot)) {
    const Content& old = at(spot);
    const Binding& b = bindings_[spot.binding];
    Content content{type};
    do {
      ++serial_;
      content.resource = static_cast<uint8_t>(serial_ % Content::kResources);
      // With a period that is no power of two, and for an immutable one never the sampler that must stay.
      content.sampler = static_cast<uint8_t>(serial_ % 7 % kPlainSamplers);
    } while (content.resource == old.resource || content.sampler == old.sampler ||
             (b.hasImmutableSamplers() && content.sampler == immutableSamplerOf(b.binding, spot.element)));
    store(spot, written.emplace_back(content));
  }
  markEdge(first);
  markEdge(spot);
  return written;
}

void Contents::copy(Spot from, Spot to, uint32_t count) {
  markEdge(to);
  // Only a place whose value changes can show that the copy reached it.
  Spot lastChanged = to;
  for (; count > 0; --count, from = next(from), to = next(to)) {
    if (at(from).value() != at(to).value()) lastChanged = to;
    store(to, at(from));
  }
  edges_.emplace(lastChanged.set, lastChanged.binding, lastChanged.element);
  markEdge(to);
}

std::set<uint32_t> Contents::sample(size_t set, size_t binding, bool dynamic) const {
  const uint32_t count = size(set, binding);
  std::set<uint32_t> elements = {0, count - 1};
  // Where a narrow index would wrap. With dynamic indexing, more readings cost no more pipelines.
  if (dynamic) elements.insert({1, 2, 3, count / 2, 255, 256, 1023, 1024, 4095, 4096, 65535, 65536});
  for (auto edge = edges_.lower_bound({set, binding, 0}); edge != edges_.lower_bound({set, binding + 1, 0}); ++edge)
    elements.insert(std::get<2>(*edge));
  elements.erase(elements.lower_bound(count), elements.end());
  return elements;
}

std::vector<size_t> Contents::sampleOfBindings() const {
  std::vector<size_t> readable;
  for (size_t index = 0; index < bindings_.size(); ++index)
    if (isReadable(bindings_[index])) readable.push_back(index);
  const size_t last = readable.size() - 1;
  std::set<size_t> chosen;
  for (const size_t position : {size_t{0}, last / 2, (last + 2) / 2, last})
    chosen.insert(readable.at(std::min(position, last)));
  return {chosen.begin(), chosen.end()};
}

std::string Contents::describe(Spot spot) const {
  return sprint("set {}, binding {}, {} {}", spot.set, bindings_[spot.binding].binding,
                at(spot).type == Type::InlineUniformBlock ? "word" : "element", spot.element);
}

std::string Contents::whose(uint32_t value, Type type) const {
  std::vector<Spot> owners;
  for (size_t set = 0; set < setCount(); ++set)
    for (size_t binding = 0; binding < bindings_.size(); ++binding)
      for (uint32_t element = 0; element < size(set, binding); ++element)
        if (const Content& content = at({set, binding, element}); content.type == type && content.value() == value)
          owners.push_back({set, binding, element});
  return owners.size() == 1 ? describe(owners[0]) : "";
}

}  // namespace descry

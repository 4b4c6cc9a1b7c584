#include "model/usage/contents.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "base/text.hpp"

namespace descry {
namespace {

bool holdsSamplersFromTheStart(const Binding& b, uint32_t layoutFlags) {
  return b.type == Type::Sampler && b.hasImmutableSamplers() && !b.converts() && writableTypes(b, layoutFlags).empty();
}

}  // namespace

bool isReadable(const Binding& binding, uint32_t layoutFlags) {
  return binding.count > 0 && (binding.stages & kReadingStages) != 0 &&
         (holdsSamplersFromTheStart(binding, layoutFlags) || !writableTypes(binding, layoutFlags).empty());
}

bool isReadable(const Layout& layout) {
  return std::ranges::any_of(layout.bindings, [&](const Binding& b) { return isReadable(b, layout.flags); });
}

std::vector<size_t> sampleOfBindings(const Layout& sorted) {
  std::vector<size_t> readable;
  for (size_t index = 0; index < sorted.bindings.size(); ++index)
    if (isReadable(sorted.bindings[index], sorted.flags)) readable.push_back(index);
  if (const size_t last = readable.size() - 1; readable.size() > 4)
    return {readable[0], readable[last / 2], readable[last / 2 + 1], readable[last]};
  return readable;
}

size_t Contents::addSet(const Layout& layout, uint32_t variableCount, std::string name) {
  const size_t index = sets_.size();
  Set& set = sets_.emplace_back(Set{layout.sorted(), std::move(name)});
  for (const Binding& b : set.layout.bindings) {
    const size_t rank = set.held.size();
    set.held.emplace_back(b.length(variableCount));
    if (holdsSamplersFromTheStart(b, layout.flags))
      for (uint32_t element = 0; element < size(index, rank); ++element) store({index, rank, element}, {Type::Sampler});
  }
  return index;
}

size_t Contents::clone(size_t set) {
  sets_.push_back(sets_[set]);
  return sets_.size() - 1;
}

size_t Contents::rankOf(size_t set, uint32_t number) const {
  return static_cast<size_t>(layoutOf(set).find(number) - layoutOf(set).bindings.data());
}

TypeList Contents::writableTypes(size_t set, size_t binding) const {
  return descry::writableTypes(bindingAt({set, binding}), layoutOf(set).flags);
}

Spot Contents::next(Spot spot) const {
  for (++spot.element; spot.binding < sets_[spot.set].held.size() && spot.element >= size(spot.set, spot.binding);
       spot.element = 0)
    ++spot.binding;
  return spot;
}

void Contents::store(Spot spot, Content content) {
  const Binding& b = bindingAt(spot);
  if (b.hasImmutableSamplers() && !b.converts())
    content.sampler = static_cast<uint8_t>(immutableSamplerOf(b.binding, spot.element));
  sets_[spot.set].held[spot.binding][spot.element] = content;
}

void Contents::markEdge(Spot spot) {
  for (const uint32_t element : {spot.element - 1, spot.element})
    if (spot.binding < sets_[spot.set].held.size() && element < size(spot.set, spot.binding))
      edges_.emplace(spot.set, spot.binding, element);
}

Content Contents::choose(Spot spot, Content content, uint32_t firstAttachment) {
  const Content& old = at(spot);
  const Binding& b = bindingAt(spot);
  if (content.type == Type::InputAttachment) {
    // The elements of an array are consecutive attachments.
    const uint32_t room = Content::kAttachments + 1 - std::min(size(spot.set, spot.binding), Content::kAttachments);
    content.resource = static_cast<uint8_t>((firstAttachment % room + spot.element) % Content::kAttachments);
    return content;
  }
  do {
    ++serial_;
    content.resource = static_cast<uint8_t>(serial_ % (b.converts() ? Content::kPlanarImages : Content::kResources));
    // With a period that is no power of two, and for an immutable one never the sampler that must stay.
    content.sampler = static_cast<uint8_t>(serial_ % 11 % kPlainSamplers);
  } while (content.resource == old.resource || content.sampler == old.sampler ||
           (b.hasImmutableSamplers() && content.sampler == immutableSamplerOf(b.binding, spot.element)));
  if (b.converts()) content.sampler = Content::kConverting;
  return content;
}

std::vector<Content> Contents::write(Spot first, uint32_t count, Type type, Filling filling, bool alike) {
  // A descriptor buffer has to be given the immutable samplers.
  const bool asHeld = layoutOf(first.set).has(kDescriptorBuffer) && !layoutOf(first.set).has(kPushDescriptor);
  const uint32_t firstAttachment = ++serial_;
  std::vector<Content> written;
  Spot spot = first;
  for (; written.size() < count; spot = next(spot)) {
    const Content content =
        alike && !written.empty() ? written[0] : choose(spot, {.type = type, .filling = filling}, firstAttachment);
    store(spot, written.emplace_back(content));
    if (asHeld) written.back() = at(spot);
  }
  markEdge(first);
  markEdge(spot);
  return written;
}

bool Contents::canCopy(Spot from, Spot to, uint32_t count) const {
  for (; count > 0; --count, from = next(from), to = next(to))
    if (bindingAt(from).type == Type::Mutable && bindingAt(to).type != Type::Mutable &&
        at(from).type != bindingAt(to).type)
      return false;
  return true;
}

void Contents::copy(Spot from, Spot to, uint32_t count) {
  markEdge(to);
  // Only a place whose value changes can show that the copy reached it.
  Spot lastChanged = to;
  for (; count > 0; --count, from = next(from), to = next(to)) {
    if (at(from).value() != at(to).value()) lastChanged = to;
    if (edges_.contains({from.set, from.binding, from.element})) edges_.emplace(to.set, to.binding, to.element);
    store(to, at(from));
  }
  edges_.emplace(lastChanged.set, lastChanged.binding, lastChanged.element);
  markEdge(to);
}

std::vector<uint32_t> Contents::sample(size_t set, size_t binding, bool dynamic) const {
  const std::vector<Content>& held = sets_[set].held[binding];
  const auto count = static_cast<uint32_t>(held.size());
  if (count == 0) return {};
  // A shader uses all of an array, unless it is partially bound. Each in a descriptor buffer is, and none that is
  // pushed.
  const Layout& layout = layoutOf(set);
  const bool partly = !layout.has(kPushDescriptor) &&
                      (layout.has(kDescriptorBuffer) || (layout.bindings[binding].flags & kPartiallyBound) != 0);
  if (!partly && std::ranges::any_of(held, [&](Content c) { return c.type != held[0].type; })) return {};

  std::set<uint32_t> elements = {0, count - 1};
  // Where a narrow index would wrap. With dynamic indexing, more readings cost no more pipelines.
  if (dynamic) elements.insert({1, 2, 3, count / 2, 255, 256, 1023, 1024, 4095, 4096, 65535, 65536});
  for (auto edge = edges_.lower_bound({set, binding, 0}); edge != edges_.lower_bound({set, binding + 1, 0}); ++edge)
    elements.insert(std::get<2>(*edge));
  const auto isOutOfTurn = [&](uint32_t element) {
    // Only a binding of that type has its attachments in the render pass.
    if (held[element].type == Type::InputAttachment && layout.bindings[binding].type == Type::Mutable) return true;
    for (uint32_t i = 0; held[element].type == Type::InputAttachment && i < element; ++i)
      if (held[i].type != Type::InputAttachment || held[i].resource + 1 != held[i + 1].resource) return true;
    return false;
  };
  std::erase_if(elements, [&](uint32_t element) {
    return element >= count || !held[element].isDefined() || isOutOfTurn(element);
  });
  return {elements.begin(), elements.end()};
}

std::string Contents::describe(Spot spot) const {
  return sprint("{}, binding {}, {} {}", sets_[spot.set].name, bindingAt(spot).binding,
                bindingAt(spot).type == Type::InlineUniformBlock ? "word" : "element", spot.element);
}

std::string Contents::whose(uint32_t value, Type type) const {
  std::vector<Spot> owners;
  for (size_t set = 0; set < sets_.size(); ++set)
    for (size_t binding = 0; binding < sets_[set].held.size(); ++binding)
      for (uint32_t element = 0; element < size(set, binding); ++element)
        if (const Content& content = at({set, binding, element}); content.type == type && content.value() == value)
          owners.push_back({set, binding, element});
  return owners.size() == 1 ? describe(owners[0]) : "";
}

}  // namespace descry

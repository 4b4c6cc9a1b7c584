#include "model/usage/pool_sizing.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "base/text.hpp"

namespace descry {
namespace {

constexpr size_t kInlineIndex = static_cast<size_t>(Type::InlineUniformBlock);

// A pool's mutable entries must be equal or disjoint, so lists that overlap share their union.
void addMutable(Needs& needs, Needs::MutableEntry added) {
  std::erase_if(needs.mutables, [&](const Needs::MutableEntry& entry) {
    if ((entry.types & added.types) == 0) return false;
    added = {added.types | entry.types, added.count + entry.count};
    return true;
  });
  needs.mutables.push_back(added);
}

void addEntries(Pool& pool, PoolSize size, uint64_t count, bool split) {
  constexpr uint64_t kLargest = 0xfffffffc;
  const uint32_t unit = unitOf(size.type);
  count = (count + unit - 1) / unit * unit;
  // Uneven parts, so that a driver that keeps only the first or the last falls short.
  uint64_t part = split ? std::max<uint64_t>(count / unit / 3, 1) * unit : count;
  for (; count > 0 && pool.sizes.size() < kMaxSets; count -= size.count, part = count) {
    size.count = static_cast<uint32_t>(std::min(part, kLargest));
    pool.sizes.push_back(size);
  }
}

std::array<uint64_t, kTypeCount> descriptorsIn(const Pool& pool) {
  std::array<uint64_t, kTypeCount> available{};
  for (const PoolSize& size : pool.sizes) available[static_cast<size_t>(size.type)] += size.count;
  return available;
}

}  // namespace

uint64_t Needs::weight() const {
  uint64_t total = sets;
  for (size_t i = 0; i < kTypeCount; ++i) total += i == kInlineIndex ? descriptors[i] / 16 : descriptors[i];
  return total;
}

Needs needsOf(const std::vector<Layout>& layouts, const Batch& batch, const Capabilities& device) {
  Needs needs{.sets = static_cast<uint32_t>(batch.sets.size())};
  for (size_t i = 0; i < batch.sets.size(); ++i) {
    const Layout& layout = layouts[batch.sets[i].layout];
    if (layout.has(kUpdateAfterBindPool)) needs.poolFlags |= kPoolUpdateAfterBind;
    if (layout.has(kHostOnlyPool)) needs.poolFlags |= kPoolHostOnly;
    for (const Binding& b : layout.bindings) {
      uint64_t count = b.isVariable() ? batch.effectiveCount(i) : b.count;
      if (b.type == Type::CombinedImageSampler && b.samplers == Samplers::Ycbcr) count *= device.ycbcrDescriptorCount;
      if (b.type == Type::InlineUniformBlock) {
        ++needs.inlineBindings;
        count = (count + 3) / 4 * 4;
      }
      if (b.type == Type::Mutable && count > 0) addMutable(needs, {b.mutableTypes.mask(), count});
      needs.descriptors[static_cast<size_t>(b.type)] += count;
    }
  }
  return needs;
}

Pool exactPool(const Needs& needs, const PoolStyle& style) {
  Pool pool{.flags = needs.poolFlags | style.flags, .maxSets = std::max(needs.sets, 1U)};
  pool.inlineBindings = static_cast<uint32_t>(std::min<uint64_t>(needs.inlineBindings, UINT32_MAX));
  for (const TypeFacts& facts : kTypes) {
    const uint64_t count = needs.descriptors[static_cast<size_t>(facts.type)];
    if (facts.type != Type::Mutable || style.lists == PoolStyle::Lists::Absent) {
      addEntries(pool, {.type = facts.type}, count, style.split);
    } else if (style.lists == PoolStyle::Lists::Superset) {
      TypeMask types = kRequiredMutableTypes;
      for (const Needs::MutableEntry& entry : needs.mutables) types |= entry.types;
      addEntries(pool, {Type::Mutable, 0, TypeList::fromMask(types)}, count, style.split);
    } else {
      for (const Needs::MutableEntry& entry : needs.mutables)
        addEntries(pool, {Type::Mutable, 0, TypeList::fromMask(entry.types)}, entry.count, style.split);
    }
  }
  return pool;
}

Pool poolOf(const Case& c, const Capabilities& device) {
  return c.pool ? *c.pool : exactPool(needsOf(c.layouts, c.pooled(), device), c.poolStyle);
}

bool hasDescriptorsFor(const Pool& pool, const Needs& needs) {
  return std::ranges::equal(descriptorsIn(pool), needs.descriptors, std::greater_equal<>());
}

std::string Shortage::text() const {
  if (of == Of::Sets)
    return sprint("the pool has room for {} (max_sets), and must hold {}", counted(has, "set"), grouped(needs));
  std::string what = of == Of::InlineBindings           ? counted(has, "inline block binding") + " (inline_bindings)"
                     : type == Type::InlineUniformBlock ? counted(has, "byte") + " of inline_uniform_block"
                     : type == Type::Mutable            ? counted(has, "mutable descriptor")
                                                        : counted(has, nameOf(type));
  std::vector<std::string> names;
  for (const Type entry : TypeList::fromMask(listed)) names.emplace_back(nameOf(entry));
  if (!names.empty()) what += " for " + join(names, "|");
  return sprint("the pool has {}, and the sets need {} on this device", what, grouped(needs));
}

std::vector<Shortage> shortagesOf(const Pool& pool, const Needs& needs) {
  std::vector<Shortage> found;
  const auto add = [&](const Shortage& shortage) {
    if (shortage.has < shortage.needs) found.push_back(shortage);
  };
  const auto covers = [](const PoolSize& size, TypeMask types) {
    return size.type == Type::Mutable && (size.mutableTypes.empty() || (types & ~size.mutableTypes.mask()) == 0);
  };
  for (const Needs::MutableEntry& entry : needs.mutables) {
    // Everything that draws on the same entries must fit them together.
    const auto source = std::ranges::find_if(pool.sizes, [&](const PoolSize& s) { return covers(s, entry.types); });
    Shortage shortage{.type = Type::Mutable};
    for (const PoolSize& size : pool.sizes) shortage.has += covers(size, entry.types) ? size.count : 0;
    for (const Needs::MutableEntry& other : needs.mutables) {
      if (source == pool.sizes.end() ? &other != &entry : !covers(*source, other.types)) continue;
      shortage.listed |= other.types;
      shortage.needs += other.count;
    }
    if (std::ranges::count(found, shortage.listed, &Shortage::listed) == 0) add(shortage);
  }
  const std::array<uint64_t, kTypeCount> available = descriptorsIn(pool);
  for (size_t i = 0; i < kTypeCount; ++i)
    if (kTypes[i].type != Type::Mutable)
      add({.type = kTypes[i].type, .has = available[i], .needs = needs.descriptors[i]});
  add({.of = Shortage::Of::InlineBindings, .has = pool.inlineBindings, .needs = needs.inlineBindings});
  add({.of = Shortage::Of::Sets, .has = pool.maxSets, .needs = needs.sets});
  return found;
}

bool serves(const Pool& pool, const Needs& needs) { return shortagesOf(pool, needs).empty(); }

bool passesCounts(const std::vector<Layout>& layouts, const Batch& batch) {
  if (batch.counts != Batch::Counts::Given) return batch.counts != Batch::Counts::Absent;
  return std::ranges::any_of(batch.sets,
                             [&](const SetRequest& set) { return set.count != 0 || layouts[set.layout].variable(); });
}

}  // namespace descry

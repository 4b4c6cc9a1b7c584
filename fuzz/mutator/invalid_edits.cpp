#include <algorithm>

#include "model/usage/pool_sizing.hpp"
#include "mutator/edits.hpp"

namespace descry::fuzz {
namespace {

void spoilPool(const Editor& e, Case& c) {
  Pool pool = poolOf(c, e.device);
  if (pool.sizes.empty()) pool.sizes.push_back({someType(e), 4});
  switch (e.random.below(5)) {
    case 0:
      pool.flags ^= 1U << e.random.below(5);
      break;
    case 1:
      (e.random.oneIn(2) ? pool.maxSets : pool.inlineBindings) = 0;
      break;
    case 2:
      e.random.among(pool.sizes).count = e.random.below(4);
      break;
    default:
      pool.sizes.push_back({Type::Mutable, 1, someList(e)});
  }
  c.pool = pool;
  c.poolStyle = {};
}

void extendList(const Editor& e, Binding& b) {
  if (b.mutableTypes.size() < TypeList::kCapacity) b.mutableTypes.add(someType(e));
}

#define BREAK(...)                                                                           \
  []([[maybe_unused]] const Editor& e, [[maybe_unused]] Case& c, [[maybe_unused]] Layout& l, \
     [[maybe_unused]] Binding& b) { __VA_ARGS__; }

constexpr void (*kInvalidEdits[])(const Editor&, Case&, Layout&, Binding&) = {
    BREAK(l.flags ^= e.random.pick({kPushDescriptor, kUpdateAfterBindPool, kHostOnlyPool, kDescriptorBuffer,
                                    kEmbeddedImmutableSamplers})),
    BREAK(b.flags ^= 1U << e.random.below(4)),
    BREAK(b.type = someType(e)),
    BREAK(b.binding = e.random.among(l.bindings).binding),
    BREAK(b.count += 1 + e.random.below(3)),
    BREAK(b.count = e.device.limits[e.random.pick({Limit::maxInlineUniformBlockSize, Limit::maxPushDescriptors})] + 4),
    BREAK(b.stages = 1U << e.random.below(6)),
    BREAK(b.samplers = static_cast<Samplers>(1 + e.random.below(5))),
    BREAK(b.mutableTypes = {}),
    BREAK(extendList(e, b)),
    BREAK(l.encoding.flags = Encoding::Flags::Short),
    BREAK(l.encoding.lists = e.random.pick({Encoding::Lists::Short, Encoding::Lists::Absent})),
    BREAK(spoilPool(e, c)),
    BREAK(if (!c.batch.sets.empty()) c.batch.counts = Batch::Counts::Long),
    BREAK(if (!c.batch.sets.empty()) e.random.among(c.batch.sets).count = b.count + b.unit()),
};

}  // namespace

void editTowardsInvalid(const Editor& e, Case& c) {
  Layout& layout = e.random.among(c.layouts);
  if (layout.bindings.empty()) return;
  Binding& b = e.random.among(layout.bindings);
  e.random.among(kInvalidEdits)(e, c, layout, b);
  // A layer takes seconds to report each of a million samplers.
  if (b.hasImmutableSamplers()) b.count = std::min(b.count, kMostSamplers);
}

}  // namespace descry::fuzz

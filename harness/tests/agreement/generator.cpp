#include "generator.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "model/usage/pool_sizing.hpp"

namespace descry {

Type Generator::anyType() {
  return oneIn(6) ? Type::Mutable : static_cast<Type>(below(static_cast<size_t>(Type::Mutable)));
}

TypeList Generator::anyList() {
  return TypeList::fromMask((below(kAnyType) & kRequiredMutableTypes) | maskOf(Type::StorageBuffer));
}

Binding Generator::plainBinding(uint32_t number) {
  Binding b{.binding = number, .type = anyType()};
  b.count = below(5) * b.unit();
  b.stages = defaultStages(b.type, 0);
  if (b.type == Type::Mutable) b.mutableTypes = anyList();
  return b;
}

Case Generator::fresh(const Profile& profile) {
  Case c{.profile = profile, .layouts = {{}}};
  std::vector<Binding>& bindings = c.layouts[0].bindings;
  for (uint32_t left = 1 + below(4), number = below(2); left > 0; --left, number += 1 + below(2))
    bindings.push_back(plainBinding(number));
  if (oneIn(3)) bindings.back().flags = kVariableCount;
  if (oneIn(3)) c.batch.sets = {{0, bindings.back().isVariable() ? bindings.back().count : 0}};
  if (oneIn(3)) std::ranges::reverse(bindings);
  return c;
}

void Generator::changeBinding(Binding& b, const Capabilities& device) {
  switch (below(8)) {
    case 0:
      b.type = anyType();
      break;
    case 1:
      b.count = oneOf({0, 1, 2, 4, 6, 8, device.limits[Limit::maxPushDescriptors]});
      break;
    case 2:
      b.binding = below(6);
      break;
    case 3:
      b.stages = oneOf({0, 1, kFragmentStage, kComputeStage, kCoreStages, kAllStages, kKnownStages, 0x80000001});
      break;
    case 4:
      b.samplers = static_cast<Samplers>(below(7));
      break;
    case 5:
      if (oneIn(3) || b.mutableTypes.size() > 8)
        b.mutableTypes = {};
      else
        b.mutableTypes.add(anyType());
      break;
    default:
      b.flags ^= 1U << below(4);
  }
}

void Generator::changeLayout(Layout& layout, const Capabilities& device) {
  switch (below(8)) {
    case 0:
    case 1:
      layout.flags ^= oneOf({kPushDescriptor, kUpdateAfterBindPool, kHostOnlyPool, kDescriptorBuffer,
                             kEmbeddedImmutableSamplers, kPerStage, kIndirectBindable});
      break;
    case 2:
      layout.bindings.push_back(plainBinding(layout.highestBindingNumber() + below(3)));
      break;
    case 3:
      layout.encoding.listsFirst = oneIn(2);
      layout.encoding.flags = static_cast<Encoding::Flags>(below(4));
      layout.encoding.lists = static_cast<Encoding::Lists>(below(5));
      break;
    default:
      if (!layout.bindings.empty()) changeBinding(layout.bindings[below(layout.bindings.size())], device);
  }
}

void Generator::changeAllocation(Case& c, const Capabilities& device) {
  if (oneIn(2)) {
    if (c.batch.sets.empty() || oneIn(2)) c.batch.sets.push_back({0, below(3) * 4});
    if (oneIn(2)) c.batch.counts = static_cast<Batch::Counts>(below(4));
    return;
  }
  Pool& pool = c.pool.emplace(poolOf(c, device));
  if (oneIn(4)) pool.flags ^= 1U << below(5);
  if (oneIn(4)) pool.maxSets = below(3);
  if (oneIn(4)) pool.inlineBindings = below(2);
  if (oneIn(2)) {
    const Type type = anyType();
    pool.sizes.push_back({type, below(9), type == Type::Mutable && !oneIn(4) ? anyList() : TypeList{}});
  }
}

Case Generator::near(const Case& seed, const Capabilities& device) {
  Case c = oneIn(2) ? fresh(seed.profile) : seed;
  for (uint32_t changes = below(3); changes > 0; --changes) {
    if (oneIn(4))
      changeAllocation(c, device);
    else
      changeLayout(c.layouts[0], device);
  }
  return c;
}

}  // namespace descry

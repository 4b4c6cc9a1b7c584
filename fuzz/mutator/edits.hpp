// Single changes to a case. They aim at what drivers get wrong, and leave validity to repair().
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "mutator/knowledge.hpp"
#include "mutator/random.hpp"

namespace descry::fuzz {

constexpr size_t kMostBindings = 600;
constexpr uint32_t kMostSamplers = 300;
constexpr size_t kMostLayouts = 4;
constexpr size_t kMostSets = 24;
constexpr size_t kMostSteps = 32;
constexpr size_t kMostStepsOfAProgram = 48;

struct Editor {
  Random& random;
  const Capabilities& device;
  const Knowledge& knowledge;
  bool allocates;     // Counts should mostly be small enough to allocate.
  bool uses = false;  // The sets are written, bound and read, so a layout may also be pushed or lie in a buffer.
};

// The value, or one that is a unit or two away.
uint32_t around(const Editor& e, uint64_t value, uint32_t unit = 1);

Type someType(const Editor& e, TypeMask allowed = kAnyType);
TypeList someList(const Editor& e);
Layout someLayout(const Editor& e);

void editLayout(const Editor& e, Layout& layout);
// The layouts in use, the sets, the pool's style and the steps.
void editAllocation(const Editor& e, Case& c);
// Of a valid case: a pool in full, at times with huge numbers. The result may not be valid.
void spellOutPool(const Editor& e, Case& c);
// The steps that use sets, of a case that has been repaired.
void editSteps(const Editor& e, Case& c);
// One change that is likely to break one rule of valid usage.
void editTowardsInvalid(const Editor& e, Case& c);

// Makes the case valid usage with few changes, as a rule; the caller checks.
void repair(const Editor& e, Case& c);
// The same for a case with `uses`: before its layouts are repaired, and after.
void fitToShaders(const Editor& e, Layout& layout);
void repairProgram(const Editor& e, Case& c);

// Whether sets of it can be had: from a pool, or in a descriptor buffer.
inline bool hasSets(const Layout& layout) { return !layout.has(kPushDescriptor | kEmbeddedImmutableSamplers); }
// Whether the suite's shaders can have a pipeline layout of these.
bool canUse(const Editor& e, const Case& c, const std::vector<uint32_t>& layouts);

}  // namespace descry::fuzz

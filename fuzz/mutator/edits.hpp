// Single changes to a case. They aim at what drivers get wrong, and leave validity to repair().
#pragma once

#include <cstddef>
#include <cstdint>

#include "mutator/knowledge.hpp"
#include "mutator/random.hpp"

namespace descry::fuzz {

constexpr size_t kMostBindings = 600;
constexpr uint32_t kMostSamplers = 300;
constexpr size_t kMostLayouts = 4;
constexpr size_t kMostSets = 24;
constexpr size_t kMostSteps = 32;

struct Editor {
  Random& random;
  const Capabilities& device;
  const Knowledge& knowledge;
  bool allocates;  // Counts should mostly be small enough to allocate.
};

Type someType(const Editor& e, TypeMask allowed = kAnyType);
TypeList someList(const Editor& e);
Layout someLayout(const Editor& e);

void editLayout(const Editor& e, Layout& layout);
// The layouts in use, the sets, the pool's style and the steps.
void editAllocation(const Editor& e, Case& c);
// One change that is likely to break one rule of valid usage.
void editTowardsInvalid(const Editor& e, Case& c);

// Makes the case valid usage with few changes, as a rule; the caller checks.
void repair(const Editor& e, Case& c);

}  // namespace descry::fuzz

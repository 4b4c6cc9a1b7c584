// Whether a layout fits the personality's budget, and how far its variable binding could grow.
#pragma once

#include <cstdint>

#include "bindings.hpp"

namespace descry::reference {

struct Fit {
  bool fits;
  uint32_t maxVariableCount;
};

Fit measure(const Device& device, VkDescriptorSetLayoutCreateFlags flags, Bindings bindings);

// What the bindings take of the budget, each at its full count, for faults in which creation checks again.
uint64_t sizeAtCreation(const Device& device, Bindings bindings);

}  // namespace descry::reference

// The sets that a rule allocates for a case, scaled to what the run can afford.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "model/usage/pool_sizing.hpp"
#include "rules/probe/derive.hpp"

namespace descry {

constexpr const char* kBeyondMemory = "the sets would not fit the memory budget; a larger --memory lifts that";

// The case's own sets, or a few of each layout if it names none, scaled down to what this run can afford.
// Nothing when the case has no layout that is supported and can be allocated.
std::optional<Case> planFor(Probe& probe, const Case& c);

// The same for a rule that is too slow for every case: those that name sets, and a fixed share of the rest.
std::optional<Case> detailedPlanFor(Probe& probe, const Case& c);

// Leaves out the layouts that no set uses.
Case withUsedLayouts(const Case& c, Batch batch);

// The most descriptors that this run allocates at once.
uint64_t descriptorBudget(const Probe& probe);
bool canAfford(const Probe& probe, const std::vector<Layout>& layouts, const Batch& batch);
bool isLarge(const Case& plan);
Batch repeated(const Batch& batch, size_t times);

}  // namespace descry

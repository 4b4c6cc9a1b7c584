// What a case's own steps ask of its pools, and what is wrong with that whatever a driver makes of it.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "model/usage/counting.hpp"
#include "model/usage/pool_sizing.hpp"

namespace descry {

// As a person counts, from 1. With no step, it is the allocation of all sets at the start.
std::string nameOfStep(std::optional<size_t> index);
uint32_t poolCount(const Case& c);

// A case's sets as its steps come to them. A step passes over those that are already as it would leave them.
class Occupancy {
 public:
  explicit Occupancy(const Case& c) : case_(c), pools_(c.batch.sets.size()) {}

  // Calls `take` with each step and its index. All sets are allocated at the start, unless a step allocates any.
  template <typename Take>
  bool forEachStep(Take take) const {
    if (std::ranges::count(case_.steps, Step::Kind::Allocate, &Step::kind) == 0) {
      Step all{.sets = std::vector<uint32_t>(pools_.size())};
      std::iota(all.sets.begin(), all.sets.end(), 0);
      if (!take(all, std::optional<size_t>())) return false;
    }
    for (size_t i = 0; i < case_.steps.size(); ++i)
      if (!case_.steps[i].usesSets() && !take(case_.steps[i], std::optional(i))) return false;
    return true;
  }

  // Gives the sets that the step changes, each with its pool.
  std::vector<std::pair<uint32_t, uint32_t>> apply(const Step& step);
  void forget(uint32_t set) { pools_[set].reset(); }
  Needs needsIn(uint32_t pool, const Capabilities& device) const;

 private:
  const Case& case_;
  std::vector<std::optional<uint32_t>> pools_;
};

struct PoolReview {
  std::vector<std::pair<size_t, std::string>> idleSteps;  // By index.
  std::vector<std::string> faults;                        // The pool is too small, or lacks a flag.
  std::vector<std::string> overdrafts;                    // The same, in a pool that is allowed to grow.
  bool mayFragment = false;
  std::optional<LimitUse> inAllPools;  // For an update-after-bind pool.
};

PoolReview reviewPool(const Case& c, const Capabilities& device);

}  // namespace descry

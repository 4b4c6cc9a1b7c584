// Where experiments on a finding are made: in workers of their own, and without the layer where that shows it too.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "bugs/reduce.hpp"
#include "results/expectations.hpp"

namespace descry {

using ProgressReport = std::function<void(size_t done, size_t total)>;

// Calls that a run has learned to leave out.
struct Lesson {
  std::string place;
  KnownCrash crash;
  std::optional<Reduction> reduction;  // None when an entry gave the trigger.
};

class Lab {
 public:
  // Experiments keep to the target's known crashes, and to the lessons about other places.
  Lab(const Target& target, const Expectations& expectations, const std::vector<Lesson>& lessons);

  Reduction reduce(const Case& c, const Finding& finding, bool calls = false);
  // In how many of so many fresh processes the case shows the finding.
  uint32_t timesShown(const Case& c, const Finding& finding, uint32_t tries);

 private:
  Target targetFor(const Finding& finding, bool layer);

  const Target& target_;
  const Expectations& expectations_;
  const std::vector<Lesson>& lessons_;
  std::atomic<bool> cancel_ = false;
  Workers bare_;
  Workers layered_;
};

}  // namespace descry

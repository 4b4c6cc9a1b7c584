// What the allocation rules share: the sets to allocate for a case, and pools to allocate them from.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "rules/derive.hpp"
#include "validity/pool_sizing.hpp"

namespace descry {

// The case's own sets, or a few of each layout if it names none, scaled down to what this run can afford.
// Nothing when the case has no layout that is supported and can be allocated.
std::optional<Case> planFor(Probe& probe, const Case& c);

// The same for a rule that is too slow for every case: those that name sets, and a fixed share of the rest.
std::optional<Case> detailedPlanFor(Probe& probe, const Case& c);

bool canAfford(const Probe& probe, const std::vector<Layout>& layouts, const Batch& batch);
bool isLarge(const Pool& pool);
bool isLarge(const Case& plan);
Batch repeated(const Batch& batch, size_t times);

// The created layouts of a plan, and the pool in use. Its calls are tied to a subject that can be run again.
class Allocations {
 public:
  // Reports a failure and ends the rule when a layout cannot be created.
  Allocations(Probe& probe, Case plan);

  const Case& plan() const { return subject_; }
  Pool poolFor(const Batch& batch, PoolStyle style) const;
  Pool poolFor(const Batch& batch) const { return poolFor(batch, style_); }

  // Makes a new pool the one in use. Reports a failure and ends the rule if it cannot be created.
  size_t open(const Pool& pool);
  void select(size_t pool);
  // Destroys the pools before it, too.
  void replacePool(const Pool& pool);

  Allocated allocate(const Batch& batch, bool forceCounts = false);
  // Reports a failure unless the batch is served.
  bool expectServed(const Batch& batch, std::string_view symptom, std::string_view situation, bool forceCounts = false);
  // For set-up, from a pool that has room: reports a failed call and ends the rule unless the batch is served.
  std::vector<VkDescriptorSet> mustAllocate(const Batch& batch);
  void free(std::span<const VkDescriptorSet> sets);
  void reset();

  Finding& fail(std::string symptom, std::string expected, std::string seen);
  Device& device();
  // The sets of the last batch that was served.
  const std::vector<VkDescriptorSet>& served() const { return served_; }

 private:
  void expectSuccess(VkResult result, const char* call, bool large = false);

  Probe& probe_;
  Case subject_;
  PoolStyle style_;
  std::vector<Created<VkDescriptorSetLayout>> layouts_;
  std::vector<VkDescriptorSetLayout> handles_;
  std::vector<std::pair<Pool, Created<VkDescriptorPool>>> pools_;
  VkDescriptorPool pool_ = VK_NULL_HANDLE;
  std::vector<VkDescriptorSet> served_;
};

}  // namespace descry

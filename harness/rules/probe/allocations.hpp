// The layouts, pools and sets of a rule, on the device.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "model/program/lowering.hpp"
#include "rules/probe/plan.hpp"

namespace descry {

// The created layouts of a plan, and the pool in use. Its calls are tied to a subject that can be run again.
class Allocations final : public Sink {
 public:
  // Reports a failure and ends the rule when a layout cannot be created.
  Allocations(Probe& probe, Case plan);

  Probe& probe() const { return probe_; }
  const Case& plan() const { return *subject_; }
  Ref creationOf(size_t layout) const { return layouts_[layout].ref; }
  Pool poolFor(const Batch& batch, PoolStyle style) const;
  Pool poolFor(const Batch& batch) const { return poolFor(batch, plan().poolStyle); }

  // Makes a new pool the one in use. Reports a failure and ends the rule if it cannot be created.
  void open(const Pool& pool);
  void select(size_t pool);
  // Destroys the pools before it, too.
  void replacePool(const Pool& pool);

  // Then it frees the sets of the last allocation, and destroys the pools. Nothing can be allocated afterwards.
  void destroyLayoutsFirst();

  // An allocation that may fail.
  Done allocate(const Batch& batch) { return allocate(batch, false, false); }
  // Reports a failure unless the batch is served. Gives its sets if it is.
  std::optional<std::vector<SetRef>> expectServed(const Batch& batch, std::string_view symptom,
                                                  std::string_view situation, bool forceCounts = false);
  // For set-up, from a pool that has room: reports a failed call and ends the rule unless the batch is served.
  std::vector<SetRef> mustAllocate(const Batch& batch);
  void free(std::vector<SetRef> sets);
  void reset();

  Done perform(Operation operation) { return probe_.done(add(std::move(operation))); }
  Ref add(Operation operation) override;
  std::span<const Operation> operations() const override { return probe_.operations(); }
  Finding& fail(std::string symptom, std::string expected, std::string seen);

 private:
  Done allocate(const Batch& batch, bool forceCounts, bool required);
  void expectSuccess(const Done& done, const char* call, bool large = false);

  Probe& probe_;
  const std::shared_ptr<Case> subject_;
  std::vector<Object> layouts_;
  std::vector<std::pair<Pool, Object>> pools_;
  Ref pool_ = kNoRef;
  bool large_ = false;
  std::vector<SetRef> latest_;
};

// The batch as an operation, given the creation of each layout.
op::Allocate allocationOf(Ref pool, std::span<const Object> layouts, Batch batch, bool withCounts);

}  // namespace descry

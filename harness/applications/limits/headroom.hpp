// How much room a device leaves the layouts of a case, alone and together in a pipeline layout.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "applications/limits/profile_verdict.hpp"
#include "model/tables/catalog.hpp"
#include "model/usage/counting.hpp"
#include "worker/target.hpp"

namespace descry {

struct Headroom {
  std::string caseName;
  size_t layout = 0;
  std::string problem;  // Why the device could not be asked.
  Measurement measured;
  bool answered = false;
  bool guaranteed = false;
  bool fitsAPipeline = false;     // With the other sets, if the case is a pipeline layout.
  std::optional<int64_t> room;    // For more descriptors in the measured binding.
  Limit limitedBy = Limit::None;  // None: by the driver's answers.
  std::string note;

  const Binding* binding() const {
    return measured.layout.bindings.empty() ? nullptr : &measured.layout.bindings[measured.binding];
  }
};

// Of a case with `pipeline = true`.
struct PipelineRoom {
  std::string caseName;
  size_t sets = 0;
  std::string problem;         // Why its sets could not be added up, or cannot go together.
  std::vector<LimitUse> uses;  // The fullest first.
  std::string note;

  bool fits() const { return problem.empty() && !uses[0].exceeded(); }
};

// Of a case with a pool or sets.
struct PoolRoom {
  std::string caseName;
  ProfileVerdict verdict;

  // Nothing when only trying can tell.
  std::optional<bool> fits() const {
    using enum ProfileVerdict::Kind;
    return verdict.kind == AskTheDriver ? std::nullopt : std::optional(verdict.kind == Guaranteed);
  }
};

struct Rooms {
  std::vector<Headroom> layouts;
  std::vector<PipelineRoom> pipelines;
  std::vector<PoolRoom> pools;
};

Rooms measureRooms(Target& target, const std::vector<Block>& blocks);

}  // namespace descry

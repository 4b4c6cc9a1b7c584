// How much room a device leaves the layouts of a case, alone and together in a pipeline layout.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "catalog/catalog.hpp"
#include "runner/target.hpp"
#include "validity/counting.hpp"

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

  bool fits() const { return problem.empty() && !uses[0].exceeded(); }
};

struct Rooms {
  std::vector<Headroom> layouts;
  std::vector<PipelineRoom> pipelines;
};

Rooms measureRooms(Target& target, const std::vector<Block>& blocks);

}  // namespace descry

// What bugs are worked out from.
#pragma once

#include <vector>

#include "catalog/catalog.hpp"
#include "judge/tally.hpp"
#include "triage/lab.hpp"

namespace descry {

struct Evidence {
  const Target& target;
  const Catalog& catalog;
  const Expectations& expectations;
  const std::vector<Lesson>& lessons;
  const std::vector<Sighting>& sightings;
  const Passes& passes;
};

}  // namespace descry

// What bugs are worked out from.
#pragma once

#include <vector>

#include "bugs/lab.hpp"
#include "model/tables/catalog.hpp"
#include "results/tally.hpp"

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

// From a run's findings to its bugs.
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

// Makes experiments in so many threads. With none, or once they can no longer be made, findings stay as they were seen.
std::vector<Cause> findCauses(const Evidence& evidence, unsigned threads);

}  // namespace descry

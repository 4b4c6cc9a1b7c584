// Sorting findings by their triggers, and telling which triggers are those of one bug.
#pragma once

#include <cstdint>
#include <vector>

#include "bugs/lab.hpp"
#include "model/tables/catalog.hpp"
#include "results/tally.hpp"

namespace descry {

// What bugs are worked out from.
struct Evidence {
  const Target& target;
  const Catalog& catalog;
  const Expectations& expectations;
  const std::vector<Lesson>& lessons;
  const std::vector<Sighting>& sightings;
  const Passes& passes;
};

// Sightings of one kind that have one trigger.
struct Cluster {
  std::vector<uint32_t> sightings;  // The first is the one that was reduced.
  Reduction reduction;
  TraitSet common;     // What all of them have of its trigger.
  uint32_t times = 0;  // That the reduced case showed it again,
  uint32_t tries = 0;  // in so many fresh processes.
};

// The traits by which a wrong answer with the cluster's signature is taken for one of its own.
TraitSet hallmarkOf(const TraitSet& common);
// Makes it fit to be the example of its bug: with a short record, and tried again.
void confirm(Cluster& cluster, Lab& lab);

// Within every limit, and with no extreme number.
bool isOrdinary(const Finding& finding, const Capabilities& device);

// Without a lab, all of the sightings are one cluster.
std::vector<Cluster> splitByTrigger(const Evidence& evidence, std::vector<uint32_t> sightings, Lab* lab);

// Each bug's clusters, the one with the best example first.
std::vector<std::vector<Cluster>> joinIntoBugs(std::vector<Cluster> clusters, const Capabilities& device);

}  // namespace descry

// From findings to bugs.
#pragma once

#include <vector>

#include "bugs/clusters.hpp"

namespace descry {

// Makes experiments in so many threads. With none, or once they can no longer be made, findings stay as they were seen.
std::vector<Bug> findBugs(const Evidence& evidence, unsigned threads, const ProgressReport& progress);

// The last step of that: a bug for each list that joinIntoBugs() has given, in order, and then one for each entry that
// covers some of the sightings. Their frames are left to the caller.
std::vector<Bug> bugsOf(const Evidence& evidence, const std::vector<std::vector<Cluster>>& joined);

}  // namespace descry

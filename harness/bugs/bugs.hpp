// From findings to bugs.
#pragma once

#include <string>
#include <vector>

#include "bugs/clusters.hpp"
#include "rules/probe/finding.hpp"

namespace descry {

// Makes experiments in so many threads. With none, or once they can no longer be made, findings stay as they were seen.
std::vector<Bug> findBugs(const Evidence& evidence, unsigned threads, const ProgressReport& progress);

// The last step of that: a bug for each list that joinIntoBugs() has given, in order, and then one for each entry that
// covers some of the sightings. Their frames are left to the caller.
std::vector<Bug> bugsOf(const Evidence& evidence, const std::vector<std::vector<Cluster>>& joined);

// For a person: as "function (file:line)" where the module has debug information and the system has addr2line, and
// otherwise as "module+offset (build id ...)".
std::vector<std::string> describeFrames(const Finding& crash);

}  // namespace descry

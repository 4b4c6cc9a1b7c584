// The expectations that would cover a new bug.
#pragma once

#include <string>

#include "bugs/clusters.hpp"

namespace descry {

// The call that has died or failed, or else the last whose result the broken check is about.
std::string faultyCallOf(const Finding& finding);
// With no example yet.
Entry entryFor(const Evidence& evidence, const Bug& bug, const TraitFilter& trigger);
void makeFlaky(Entry& entry);
void giveExample(Entry& entry, const Reduction& reduction);

}  // namespace descry

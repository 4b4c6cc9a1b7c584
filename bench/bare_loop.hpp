// The floors: what the Vulkan calls of the rules take by themselves, in seconds.
#pragma once

namespace descry::bench {

// Runs the query rules on each case to record their calls, prepares the arguments, and times only the replay.
double replayQueryRules();

// Runs every rule, with no worker and no guarded heap, and counts only the time inside Vulkan.
double timeCallsOfAllRules();

}  // namespace descry::bench

// A case's own pool, sets and steps of allocating, freeing and resetting.
#pragma once

#include <optional>
#include <string_view>

#include "model/usage/pool_plan.hpp"
#include "rules/probe/allocations.hpp"

namespace descry {

// Whether any step allocates, frees or resets.
bool hasPoolSteps(const Case& c);

// The id of the rule that makes those calls as they are written, if the case has any.
std::optional<std::string_view> ruleForOwnSets(const Case& c);

// Makes them, if that is for the current rule to do. Returns whether the rule may go on to what it derives.
bool allocateAsWritten(Probe& probe, const Case& c);

// Takes the plan's steps through pools that have room for all of its sets.
void followSteps(Allocations& allocations);

}  // namespace descry

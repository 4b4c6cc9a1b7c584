// Valid usage of the calls that use a layout.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "model/program/arguments.hpp"
#include "model/usage/usage.hpp"

namespace descry {

// Descriptors of a set, from one place on. For an inline block they are words.
struct Run {
  const Layout& layout;
  uint32_t variableCount;
  uint32_t binding;
  uint32_t element;
  uint64_t count;
};
// Of two runs in one set.
bool overlap(const Run& a, const Run& b);

// The types that the suite can write to the binding. In a pool's set, immutable samplers alone take none.
TypeList writableTypes(const Binding& binding, uint32_t layoutFlags);

Violations violationsOfWrite(const Run& to, Type type, Filling filling, const Capabilities& device);
Violations violationsOfCopy(const Run& from, const Run& to, bool sameSet);
// For a template that updates a set.
Violations violationsOfTemplate(const Layout& layout, bool alias, const Capabilities& device);
Violations violationsOfPipelineLayout(std::span<const Layout> layouts, const Capabilities& device);
// `sets` are the layouts of those that it binds.
Violations violationsOfCommand(Verb verb, const SetSlot& to, std::span<const Layout* const> pipelineLayout,
                               std::span<const Layout* const> sets, const Capabilities& device);
// Whether the device has that entry point, and it is not just the usual one again.
bool offers(const Capabilities& device, Verb verb, Spelling spelling);

std::vector<std::string_view> useVuids();

}  // namespace descry

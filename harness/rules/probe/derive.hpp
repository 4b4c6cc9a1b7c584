// Helpers that several families of rules use to derive probes.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "rules/probe/probe.hpp"

namespace descry {

// The highest count that can be spelled for the binding.
inline uint32_t topCount(const Binding& binding) { return UINT32_MAX / binding.unit() * binding.unit(); }

// The binding whose count is most worth moving: the variable one, or else the largest.
size_t mainBinding(const Layout& layout);

// The bindings that get a probe each: all of a short layout; the ends, the middle and the main one of a long one.
std::vector<size_t> sampledBindings(const Layout& layout);

// For comparing counts. A driver may store equal immutable samplers once, so a count must not decide whether they are.
inline void useOneSampler(Binding& binding) {
  if (binding.hasImmutableSamplers() && binding.samplers == Samplers::Plain) binding.samplers = Samplers::Equal;
}

// The layout with one binding grown to the most that the driver accepts.
std::optional<Layout> atBoundary(Probe& probe, const Layout& layout, size_t index);

// Whether the layout may be created: the driver supports it, and it is not too costly for this run.
bool mayCreate(Probe& probe, const Layout& layout);

// Creates a supported layout, and reports a failure to do so.
Object expectCreation(Probe& probe, const Layout& layout, Placement placement = Placement::Plain);

// Reports a refusal of a layout that should be supported. Returns the finding, if there is one.
Finding* expectSupport(Probe& probe, const Layout& layout, std::string_view because);

}  // namespace descry

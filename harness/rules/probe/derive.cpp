#include "rules/probe/derive.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <optional>
#include <string_view>
#include <vector>

namespace descry {

size_t mainBinding(const Layout& layout) {
  const auto largest = std::ranges::max_element(layout.bindings, {}, &Binding::count);
  return layout.variableIndex().value_or(static_cast<size_t>(largest - layout.bindings.begin()));
}

std::vector<size_t> sampledBindings(const Layout& layout) {
  const size_t size = layout.bindings.size();
  std::vector<size_t> indices(std::min<size_t>(size, 4));
  std::iota(indices.begin(), indices.end(), 0);
  if (size > indices.size()) indices = {0, size / 2, size - 1, mainBinding(layout)};
  return indices;
}

std::optional<Layout> atBoundary(Probe& probe, const Layout& layout, size_t index) {
  const std::optional<uint32_t> largest = probe.largestAccepted(layout, index);
  return largest ? std::optional(layout.withCount(index, *largest)) : std::nullopt;
}

bool mayCreate(Probe& probe, const Layout& layout) {
  if (!probe.ask(layout).supported()) return false;
  if (probe.canAffordToCreate(layout)) return true;
  if (probe.isOwn(layout)) probe.settle(Verdict::NotApplicable, "too costly to create without --thorough");
  return false;
}

Object expectCreation(Probe& probe, const Layout& layout, Placement placement) {
  Object created = probe.create(layout, placement);
  if (!probe.meets(created.exists()))
    probe.failCall(probe.subjectOf(layout), isLarge(layout), "vkCreateDescriptorSetLayout", codeOf(created));
  return created;
}

Finding* expectSupport(Probe& probe, const Layout& layout, std::string_view because) {
  if (probe.holds(isSupported(probe.ask(layout)))) return nullptr;
  Finding& finding = probe.fail(layout, "refused", sprint("supported, since {}", because), "refused");
  finding.program->withinLimits = true;
  // Every lower binding number may cost memory, so a driver has an excuse.
  if (layout.highestBindingNumber() > kLargeRequest) finding.level = Level::Warn;
  return &finding;
}

}  // namespace descry

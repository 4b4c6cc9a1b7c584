#include "applications/limits/headroom.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <utility>
#include <vector>

#include "applications/limits/survey.hpp"
#include "base/algorithms.hpp"
#include "model/usage/use_usage.hpp"

namespace descry {
namespace {

Limit limitInTheWay(std::span<const Layout> sets, const Capabilities& device) {
  return firstExceeded(limitUsesOf(sets, device)).value_or(LimitUse{}).limit;
}

// The row's layout is sets[index].
void findRoom(Headroom& row, std::vector<Layout> sets, size_t index, const Capabilities& device) {
  const Measurement& m = row.measured;
  row.limitedBy = limitInTheWay(sets, device);
  row.fitsAPipeline = row.limitedBy == Limit::None && !exceededLimit(sets, device);
  row.note = noteOnAttachments(sets, device);
  if (!m.largest) return;
  const uint32_t unit = row.binding()->unit();
  const auto exceededAt = [&](uint64_t units) {
    sets[index].bindings[m.binding].count = static_cast<uint32_t>(units * unit);
    return limitInTheWay(sets, device);
  };
  // Another binding is to blame.
  if (exceededAt(0) != Limit::None) return;
  // Where the driver contradicts itself, the smaller figure is the safe one.
  const uint64_t accepted = std::min(*m.largest, m.max.value_or(UINT32_MAX)) / unit;
  const uint64_t good =
      bisect(uint64_t{0}, accepted + 1, [&](uint64_t units) { return exceededAt(units) == Limit::None; });
  row.room = static_cast<int64_t>(good * unit) - row.binding()->count;
  row.limitedBy = good < UINT32_MAX / unit ? exceededAt(good + 1) : Limit::None;
}

PipelineRoom addUp(const Case& c, std::span<const Layout> sets, const Capabilities& device) {
  PipelineRoom pipeline{c.name, c.layouts.size()};
  if (sets.size() < c.layouts.size()) {
    pipeline.problem = "one of its layouts could not be asked about";
    return pipeline;
  }
  pipeline.uses = limitUsesOf(sets, device);
  pipeline.note = noteOnAttachments(sets, device);
  std::ranges::stable_sort(pipeline.uses, std::greater(), [](const LimitUse& use) {
    return static_cast<double>(use.used) / std::max(use.allowed * 1.0, 0.5);
  });
  if (const Violations broken = violationsOfPipelineLayout(sets, device);
      !broken.empty() && !pipeline.uses[0].exceeded())
    pipeline.problem = broken[0].text();
  return pipeline;
}

// With the numbers that the driver has given for the counts of its layouts, if it has given all.
Case withLayouts(Case c, const std::vector<Layout>& measured) {
  if (measured.size() < c.layouts.size()) return c;
  c.layouts = measured;
  std::erase_if(c.symbols, [&](const Symbol& symbol) { return symbol.layout < measured.size(); });
  return c;
}

}  // namespace

Rooms measureRooms(Target& target, const std::vector<Block>& blocks) {
  const Capabilities& device = target.capabilities;
  Rooms rooms;
  for (const Block& block : blocks) {
    const std::vector<Case> cases = block.cases();
    // Each alone, so that a feature which one layout lacks says nothing of the others.
    std::vector<Case> alone;
    for (const Case& c : cases)
      for (uint32_t i = 0; i < c.layouts.size(); ++i) alone.emplace_back(c.layoutAlone(i)).invalid = c.invalid;
    std::vector<CaseResult> results = measure(target, alone);
    auto result = results.begin();
    for (const Case& c : cases) {
      std::vector<Layout> sets;
      for (size_t i = 0; i < c.layouts.size(); ++i, ++result) {
        // A layout that needs what the device lacks is not supported. After a crash, nobody knows.
        Headroom& row = rooms.layouts.emplace_back(Headroom{c.name, i, result->skip, {}, !result->rules.empty()});
        if (result->measurements.empty()) continue;
        row.measured = std::move(result->measurements[0]);
        row.guaranteed = limitFitOf(sets.emplace_back(row.measured.layout), device).guaranteed();
      }
      const bool together = c.pipeline && sets.size() == c.layouts.size();
      for (Headroom& row : std::span(rooms.layouts).last(c.layouts.size()))
        if (row.problem.empty())
          findRoom(row, together ? sets : std::vector{row.measured.layout}, together ? row.layout : 0, device);
      if (c.pipeline) rooms.pipelines.push_back(addUp(c, sets, device));
      if (const auto pool = verdictOnPool(withLayouts(c, sets), device)) rooms.pools.push_back({c.name, *pool});
    }
  }
  return rooms;
}

}  // namespace descry

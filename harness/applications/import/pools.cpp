#include "applications/import/pools.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "base/text.hpp"

namespace descry {
namespace {

// Returns whether it was below.
template <typename Number>
bool raise(Number& peak, Number value) {
  return std::exchange(peak, std::max(peak, value)) < value;
}

}  // namespace

PoolFollower::Use* PoolFollower::useOf(const Node& holder) {
  const auto found = uses_.find(holder.require("descriptorPool").text);
  return found == uses_.end() || found->second.cut ? nullptr : &found->second;
}

bool PoolFollower::hasRoomFor(Use& use, size_t sets) {
  use.cut =
      use.c.steps.size() == kMaxSets || use.c.batch.sets.size() + sets > kMaxSets || use.layouts.size() > kMaxLayouts;
  if (!use.cut) return true;
  use.c.incomplete = sprint("a pool is only followed up to {} sets or calls, and {} layouts", kMaxSets, kMaxLayouts);
  collector_.warn(use.where, use.c.incomplete);
  // Even the first call may be too much, and there must be a case to say so.
  if (use.c.layouts.empty()) use.c.layouts = {*use.layouts.at(0)};
  return false;
}

void PoolFollower::create(const Node& arguments) {
  const Node& info = arguments.require("pCreateInfo");
  Use use{.where = info.where()};
  use.pool = poolOf(info, collector_.warnerFor("pool", use.incomplete));
  uses_[arguments.require("pDescriptorPool").text] = std::move(use);
}

void PoolFollower::allocate(const Node& arguments) {
  const Node& info = arguments.require("pAllocateInfo");
  Use* use = useOf(info);
  if (!use) return;
  const std::span<const Node> layouts = pointedAt(info, "pSetLayouts");
  const std::span<const Node> counts = variableCountsOf(info);
  const std::span<const Node> handles = pointedAt(arguments, "pDescriptorSets");
  if (layouts.empty() || handles.size() != layouts.size() || (!counts.empty() && counts.size() != layouts.size()))
    info.fail("the sets, their layouts and their counts are not equally many");
  Batch batch;
  for (size_t i = 0; i < layouts.size(); ++i) {
    const Layout* layout = collector_.layoutNamed(layouts[i]);
    if (!layout) info.fail("the layout of a set is missing");
    const auto index = static_cast<uint32_t>(std::ranges::find(use->layouts, layout) - use->layouts.begin());
    if (index == use->layouts.size()) use->layouts.push_back(layout);
    batch.sets.push_back({index, counts.empty() ? 0 : counts[i].number()});
  }
  if (!hasRoomFor(*use, batch.sets.size())) return;
  use->counted |= !counts.empty();
  for (size_t i = use->c.layouts.size(); i < use->layouts.size(); ++i) use->c.layouts.push_back(*use->layouts[i]);
  Step& step = use->c.steps.emplace_back();
  std::vector<SetRequest>& sets = use->c.batch.sets;
  for (const SetRequest& set : batch.sets) {
    const auto again = std::ranges::find(use->freed, set, [&](uint32_t index) { return sets[index]; });
    const auto index = again == use->freed.end() ? static_cast<uint32_t>(sets.size()) : *again;
    if (again == use->freed.end())
      sets.push_back(set);
    else
      use->freed.erase(again);
    use->live[handles[step.sets.size()].text] = index;
    step.sets.push_back(index);
  }
}

void PoolFollower::free(const Node& arguments) {
  Use* use = useOf(arguments);
  if (!use || !hasRoomFor(*use, 0)) return;
  Step step{.kind = Step::Kind::Free};
  for (const Node& handle : pointedAt(arguments, "pDescriptorSets"))
    if (const auto set = use->live.extract(handle.text)) use->freed.push_back(step.sets.emplace_back(set.mapped()));
  if (!step.sets.empty()) use->c.steps.push_back(std::move(step));
}

void PoolFollower::miss(const Node& arguments) {
  const Node* info = arguments.find("pAllocateInfo");
  const Node* pool = (info ? *info : arguments).find("descriptorPool");
  if (const auto found = pool ? uses_.find(pool->text) : uses_.end(); found != uses_.end())
    found->second.c.incomplete = "a call on the pool is left out, since it could not be understood";
}

void PoolFollower::end(Use& use) {
  Case c = std::move(use.c);
  const bool counted = use.counted;
  use = {std::move(use.pool), std::move(use.where), std::move(use.incomplete)};
  if (c.layouts.empty()) return;
  if (c.incomplete.empty()) c.incomplete = use.incomplete;
  c.pool = use.pool;
  // Freeing at the very end tests nothing.
  while (!c.steps.empty() && c.steps.back().kind == Step::Kind::Free) c.steps.pop_back();
  if (c.steps.size() == 1) c.steps.clear();
  if (!counted && std::ranges::any_of(c.layouts, &Layout::variable)) c.batch.counts = Batch::Counts::Absent;

  // An application may reset a pool in every frame, and ask a little more or less of it each time.
  Peak& peak = peaks_[hashOf(Case{.pool = c.pool})];
  const Needs needs = needsOf(c.layouts, c.batch, {});
  bool isNews = raise(peak.freed, std::ranges::count(c.steps, Step::Kind::Free, &Step::kind) != 0);
  isNews |= raise(peak.needs.sets, needs.sets);
  isNews |= raise(peak.needs.inlineBindings, needs.inlineBindings);
  for (size_t type = 0; type < kTypeCount; ++type)
    isNews |= raise(peak.needs.descriptors[type], needs.descriptors[type]);
  isNews |= raise(peak.incomplete, !c.incomplete.empty());
  collector_.addPoolUse(std::move(c), isNews, use.where);
}

void PoolFollower::reset(const Node& arguments) {
  if (const auto found = uses_.find(arguments.require("descriptorPool").text); found != uses_.end()) end(found->second);
}

void PoolFollower::destroy(const Node& arguments) {
  reset(arguments);
  uses_.erase(arguments.require("descriptorPool").text);
}

void PoolFollower::finish() {
  for (auto& [handle, use] : uses_) end(use);
}

}  // namespace descry

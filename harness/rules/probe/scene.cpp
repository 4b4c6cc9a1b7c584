#include "rules/probe/scene.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace descry {

Layout withKnownSamplers(Layout layout) {
  for (Binding& b : layout.bindings)
    if (b.samplers == Samplers::Equal) b.samplers = Samplers::Plain;
  return layout;
}

Scene::Scene(Probe& probe, Case plan) : probe_(probe), planned_(plan.layouts.size()) {
  for (Layout& layout : plan.layouts) layout = withKnownSamplers(layout);
  plan.readBack = true;
  groups_.emplace_back(probe, std::move(plan));
}

uint32_t Scene::addLayout(const Layout& layout) {
  const Case& plan = allocations().plan();
  groups_.emplace_back(probe_, Case{.name = plan.name,
                                    .profile = plan.profile,
                                    .layouts = {layout},
                                    .poolStyle = {plan.poolStyle.flags | kPoolFreeSet},
                                    .readBack = true});
  return static_cast<uint32_t>(planned_ + groups_.size() - 2);
}

const Layout& Scene::layoutAt(uint32_t layout) const {
  return groups_[groupOf(layout)].plan().layouts[indexOf(layout)];
}
Ref Scene::creationOf(uint32_t layout) const { return groups_[groupOf(layout)].creationOf(indexOf(layout)); }
void Scene::destroy(uint32_t layout) { groups_[groupOf(layout)].destroyLayoutsFirst(); }

size_t Scene::adopt(uint32_t layout, uint32_t count, SetRef handle, std::string name) {
  const size_t set = contents_.addSet(layoutAt(layout), count, std::move(name));
  handles_[set] = handle;
  return set;
}

std::vector<size_t> Scene::addSets(uint32_t layout, const std::vector<uint32_t>& counts) {
  const Binding* variable = layoutAt(layout).variable();
  const bool pooled = layoutAt(layout).isAllocatable();
  Batch batch;
  for (const uint32_t count : counts)
    batch.sets.push_back({pooled ? indexOf(layout) : creationOf(layout), variable ? count : 0});
  std::vector<SetRef> handles;
  if (pooled) {
    // With room to spare: whether an exact pool serves is for other rules to say.
    Batch roomy = repeated(batch, 2);
    for (size_t i = counts.size(); variable && i < roomy.sets.size(); ++i) roomy.sets[i].count = variable->count;
    Allocations& group = groups_[groupOf(layout)];
    group.open(group.poolFor(roomy));
    handles = group.mustAllocate(batch);
  } else {
    const Done done = allocations().perform({op::Reserve{batch}});
    if (done.number < counts.size())
      throw RuleStop{Verdict::NotApplicable, "the sets would not fit the descriptor buffer"};
    handles = done.sets();
  }
  std::vector<size_t> sets;
  sets.reserve(handles.size());
  for (size_t i = 0; i < handles.size(); ++i)
    sets.push_back(adopt(layout, batch.sets[i].count, handles[i], sprint("set {}", handles_.size())));
  return sets;
}

uint32_t Scene::piece(Spot spot, uint32_t count) const {
  const bool rollsOver = !contents_.layoutOf(spot.set).has(kDescriptorBuffer);
  return rollsOver ? count : std::min(count, size(spot.set, spot.binding) - spot.element);
}

void Scene::write(Spot first, uint32_t count, Type type, Filling filling, bool alike) {
  for (uint32_t part = 0; count > 0; first = after(first, part), count -= part) {
    Write write{placeOf(first), contents_.write(first, part = piece(first, count), type, filling, alike)};
    collected_ ? collected_->writes.push_back(std::move(write)) : (void)perform({.writes = {std::move(write)}});
  }
}

void Scene::write(Spot first, uint32_t count) {
  if (const TypeList types = contents_.writableTypes(first.set, first.binding); !types.empty())
    write(first, count, *types.begin());
}

void Scene::fill(size_t set) {
  for (size_t binding = 0; binding < contents_.layoutOf(set).bindings.size(); ++binding)
    if (capabilities().draws || contents_.bindingAt({set, binding}).type != Type::InputAttachment)
      write({set, binding}, size(set, binding));
}

void Scene::copy(Spot from, Spot to, uint32_t count) {
  for (uint32_t part = 0; count > 0; from = after(from, part), to = after(to, part), count -= part) {
    contents_.copy(from, to, part = piece(from, piece(to, count)));
    const Copy copy{placeOf(from), placeOf(to), part, contents_.bindingAt(to).unit()};
    collected_ ? collected_->copies.push_back(copy) : (void)perform({.copies = {copy}});
  }
}

Update Scene::collect(const std::function<void()>& updates) {
  collected_.emplace();
  updates();
  return std::exchange(collected_, std::nullopt).value();
}

std::optional<Done> Scene::perform(Update update) {
  if (update.empty()) return std::nullopt;
  return probe_.done(lower(std::move(update), allocations()));
}

}  // namespace descry

#include "rules/probe/filled_sets.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include "base/algorithms.hpp"
#include "model/usage/operation_usage.hpp"

namespace descry {
namespace {

// The sets of a layout that the case would allocate, or for a descriptor buffer two of their own.
std::optional<Case> planForLayout(Probe& probe, const Case& c, uint32_t layout, Depth depth) {
  Case single{.name = c.name, .profile = c.profile, .layouts = {c.layouts[layout]}, .poolStyle = c.poolStyle};
  single.poolStyle.flags &= ~kPoolHostOnly;
  const Binding* variable = single.layouts[0].variable();
  for (size_t i = 0; i < c.batch.sets.size() && single.batch.sets.size() < 3; ++i)
    if (c.batch.sets[i].layout == layout) single.batch.sets.push_back({0, variable ? c.batch.effectiveCount(i) : 0});
  if (single.batch.sets.size() == 1) single.batch = repeated(single.batch, 2);
  if (single.layouts[0].isAllocatable()) {
    if (single.batch.sets.empty() && !c.batch.sets.empty()) return std::nullopt;
    return planFor(probe, single);
  }
  if (!mayCreate(probe, c.layouts[layout])) return std::nullopt;
  const uint32_t most = depth == Depth::Brief ? 300 : 5000;
  const uint32_t length = variable ? std::min(variable->count / variable->unit(), most) : 0;
  if (single.batch.sets.empty())
    for (const uint32_t units : {length, (length + 1) / 2})
      single.batch.sets.push_back({0, variable ? units * variable->unit() : 0});
  uint64_t total = 0;
  for (const SetRequest& set : single.batch.sets)
    for (const Binding& b : single.layouts[0].bindings) total += b.length(set.count);
  if (total <= uint64_t{3} * most) return single;
  probe.settle(Verdict::NotApplicable, "the sets would not fit the descriptor buffer");
  return std::nullopt;
}

}  // namespace

bool mayBeRead(const Case& c, const Settings& settings) {
  return c.sampled || c.pipeline || c.usesSets() || isDeep(c, settings) || settings.readBack || settings.costly;
}

Depth depthFor(const Probe& probe, const Case& c, Share share) {
  const Settings& settings = probe.settings();
  if (settings.readBack || (settings.costly && (c.readBack || c.sampled || !c.batch.sets.empty()))) return Depth::Full;
  if (c.readBack) return probe.isAmong(std::max(share / kOwnPipelines, 1)) ? Depth::Full : Depth::None;
  return (c.sampled || probe.deep()) && probe.isAmong(share) ? Depth::Brief : Depth::None;
}

std::vector<size_t> bindingsToRead(const Layout& sorted, Depth depth) {
  std::vector<size_t> sample = sampleOfBindings(sorted);
  if (depth == Depth::Full || sample.empty()) return sample;
  // Mostly the last, since its place depends on all the others. A draw costs several dispatches.
  const auto draws = [&](size_t binding) { return usualStageOf(sorted.bindings[binding]) != kComputeStage; };
  const uint64_t lot = hashOf(sorted) >> 20;
  if (lot % 8 != 0 && !std::ranges::all_of(sample, draws)) std::erase_if(sample, draws);
  return {lot / 8 % 2 == 0 ? sample.back() : sample[static_cast<size_t>(lot / 16 % sample.size())]};
}

std::vector<size_t> consecutiveRun(const Layout& sorted) {
  const std::vector<Binding>& bindings = sorted.bindings;
  std::vector<size_t> run;
  for (size_t i = 0; i < bindings.size() && run.size() < 3; ++i) {
    const Binding& b = bindings[i];
    if (b.count == 0) continue;
    const Binding* first = run.empty() ? nullptr : &bindings[run[0]];
    if (first &&
        std::tie(first->type, first->stages, first->flags, first->mutableTypes) ==
            std::tie(b.type, b.stages, b.flags, b.mutableTypes) &&
        !b.hasImmutableSamplers()) {
      run.push_back(i);
    } else if (run.size() < 2) {
      run.assign(isReadable(b, sorted.flags) && !b.hasImmutableSamplers() ? 1 : 0, i);
    } else {
      break;
    }
  }
  return run.size() < 2 ? std::vector<size_t>{} : run;
}

Layout neighbourOf(const Layout& layout) {
  const bool inBuffer = layout.has(kDescriptorBuffer);
  return {
      .flags = layout.flags & kDescriptorBuffer,
      .bindings = {{.binding = 0, .type = Type::UniformTexelBuffer},
                   {.binding = 1, .count = 2, .type = inBuffer ? Type::UniformBuffer : Type::UniformBufferDynamic}}};
}

void FilledSets::forEach(Probe& probe, const Case& c, Share share, bool (*wanted)(const Layout&),
                         void (*check)(FilledSets&)) {
  const Depth depth = depthFor(probe, c, share);
  for (uint32_t i = 0; depth != Depth::None && i < c.layouts.size(); ++i) {
    const Layout& layout = c.layouts[i];
    // Each rule would pay for a huge binding number again.
    if (layout.has(kPushDescriptor | kEmbeddedImmutableSamplers) || !wanted(layout) || !isReadable(layout) ||
        layout.highestBindingNumber() >= kLargeRequest)
      continue;
    std::optional<Case> plan = planForLayout(probe, c, i, depth);
    if (!plan) continue;
    Layout shown = plan->layouts[0];
    shown.flags &= ~kHostOnlyPool;
    if (!fitBesideReader({shown}, probe.capabilities())) {
      probe.settle(Verdict::NotApplicable, kBeyondAPipelineLayout);
      continue;
    }
    if (!mayRead(probe)) return;
    const std::vector<uint32_t> counts = mapped(plan->batch.sets, &SetRequest::count);
    if (!layout.isAllocatable()) plan->batch = {};
    // Any use of a layout fills and reads its sets. That ends with the first reading.
    if (probe.hasProperty(Rule::kAsWritten) && plan->layouts[0] == layout) probe.beginAsWritten();
    probe.attempt([&] {
      FilledSets sets(probe, *plan, counts, depth);
      check(sets);
    });
    probe.endAsWritten();
  }
}

FilledSets::FilledSets(Probe& probe, const Case& plan, std::vector<uint32_t> counts, Depth depth)
    : Scene(probe, plan), counts_(std::move(counts)) {
  brief = depth == Depth::Brief;
  const std::vector<size_t> sets = addSets(0, counts_);
  watched_ = bindingsToRead(contents().layoutOf(0), depth);
  if (Layout shown = layoutAt(0); shown.has(kHostOnlyPool)) {
    shown.flags &= ~kHostOnlyPool;
    const std::vector<size_t> copies = addSets(layout_ = addLayout(shown), counts_);
    for (const size_t set : sets) showAs(set, copies[set]);
  }
  for (const size_t set : sets) fill(set);
  contents().forgetEdges();
}

std::pair<uint32_t, size_t> FilledSets::addTwins() {
  const uint32_t twin = addLayout(layoutAt(0));
  return {twin, addSets(twin, counts_)[0]};
}

void FilledSets::watch(size_t binding) {
  if (isReadable(bindings()[binding], layoutAt(0).flags) && std::ranges::count(watched_, binding) == 0)
    watched_.push_back(binding);
}

std::vector<size_t> FilledSets::focusOn(const std::function<bool(const Binding&)>& matters) {
  std::vector<size_t> found;
  for (size_t binding = 0; binding < bindings().size(); ++binding)
    if (matters(bindings()[binding]) && isReadable(bindings()[binding], layoutAt(0).flags)) found.push_back(binding);
  if (found.size() > 3) found = {found[0], found[1], found.back()};
  if (brief && !found.empty())
    watched_ = found = {std::ranges::count(found, watched_[0]) != 0 ? watched_[0] : found.back()};
  for (const size_t binding : found) watch(binding);
  return found;
}

uint32_t FilledSets::writeAcross(const std::vector<size_t>& run) {
  uint32_t count = 1 + (size(0, run.back()) + 1) / 2;
  if (brief) watched_.clear();
  for (const size_t binding : run) {
    if (!brief || binding == run.back()) watch(binding);
    if (binding != run.front() && binding != run.back()) count += size(0, binding);
  }
  write({0, run[0], size(0, run[0]) - 1}, count);
  return count;
}

std::optional<Series> FilledSets::series(const Slots& slots) {
  Series made(*this);
  if (!made.use(slots)) return std::nullopt;
  made.stages = 0;
  for (const size_t binding : watched_) made.stages |= usualStageOf(bindings()[binding]);
  for (size_t set = 0; set < setCount() && shown(set) != set; ++set)
    for (const size_t binding : watched_)
      if (!writableTypes(binding).empty()) copy({set, binding}, {shown(set), binding}, size(set, binding));
  return made;
}

bool FilledSets::verify(std::string_view symptom, std::string_view after, std::vector<Update> beforeSubmit) {
  Series all = series();
  for (size_t set = 0; set < setCount(); ++set) {
    all.bind(0, {set});
    for (const size_t binding : watched_) all.read(0, binding);
  }
  for (Update& late : beforeSubmit) all.updateBeforeSubmit(std::move(late));
  contents().forgetEdges();
  const bool agrees = all.verify(symptom, after);
  return probe().endAsWritten() && agrees;
}

Case trivialRead() {
  return {.name = "trivial_dispatch",
          .layouts = {{.bindings = {{.type = Type::StorageBuffer}}}},
          .batch = {.sets = {{}, {}}},
          .readBack = true};
}

bool runsTrivialDispatch(Probe& probe, const Case& trivial) {
  Scene scene(probe, trivial);
  const size_t set = scene.addSets(0, {0, 0})[0];
  scene.fill(set);
  Sink& sink = scene.allocations();
  const Ref layout = sink.add({op::CreatePipelineLayout{{scene.creationOf(0)}, true}});
  CommandBuffer buffer(sink);
  buffer.record(op::Bind{{0, layout}, Verb::BindSets, {scene.handleOf(set)}});
  buffer.record(op::Bind{{1, layout}, Verb::BindSets, {SetRef{}}});
  buffer.record(Reading{.to = {0, layout}, .type = Type::StorageBuffer});
  buffer.submit();
  // Any value will do, 0 too: whether it is the right one is for the rules to say.
  return probe.done(buffer.reads()[0]).number != kNothingRead;
}

}  // namespace descry

// A case's own steps, each made as it is written and held against the model of contents.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "rules/filled_sets.hpp"
#include "validity/operation_usage.hpp"
#include "validity/step_usage.hpp"

namespace descry {
namespace {

using enum Step::Kind;

class Steps {
 public:
  Steps(Probe& probe, const Case& c) : case_(c), scene_(probe, c), layouts_(firstPipelineLayout(c)) {}

  void run() {
    if (std::ranges::count(case_.steps, Allocate, &Step::kind) == 0)
      for (uint32_t set = 0; set < case_.batch.sets.size(); ++set) allocate(set, 0);
    for (index_ = 0; index_ < case_.steps.size() && !scene_.failed; ++index_)
      take(completed(case_.steps[index_], case_, layouts_));
    submit();
  }

 private:
  struct Live {
    size_t set;  // Of the model.
    std::optional<size_t> pool;
    uint32_t poolNumber;
  };
  // Commands wait for their submission, since updates that come before it change what they read.
  struct Waiting {
    size_t index;
    Step step;
    std::vector<uint32_t> layouts;
    std::vector<size_t> sets;
  };

  void leaveOut(size_t index, std::string_view why) {
    scene_.probe().settle(Verdict::Inconclusive, sprint("step {} was left out: {}", index, why));
  }

  void take(const Step& step) {
    if (step.isUpdate()) return update(step);
    flush();
    if (step.kind == Use) {
      layouts_ = step.sets;
    } else if (step.kind == Allocate) {
      for (const uint32_t set : step.sets) allocate(set, step.pool);
    } else if (step.kind == Free || step.kind == Reset || step.kind == Submit) {
      submit();
      release(step);
    } else if (std::ranges::all_of(step.sets, [&](uint32_t set) { return live_.contains(set); })) {
      Waiting& command = waiting_.emplace_back(Waiting{index_, step, layouts_});
      for (const uint32_t set : step.sets) command.sets.push_back(live_.at(set).set);
    } else {
      leaveOut(index_, "a set is not allocated");
    }
  }

  // The case's own pool, or one with room to spare for each kind of layout.
  size_t poolFor(const Layout& layout, uint32_t number) {
    const auto kindOf = [&](const Layout& l) {
      return case_.pool ? 0 : l.flags & (kHostOnlyPool | kUpdateAfterBindPool);
    };
    const auto [pool, added] = pools_.try_emplace({number, kindOf(layout)}, pools_.size());
    if (!added) return pool->second;
    Batch batch = case_.pooled();
    std::erase_if(batch.sets,
                  [&](const SetRequest& set) { return kindOf(case_.layouts[set.layout]) != kindOf(layout); });
    PoolStyle style = case_.poolStyle;
    style.flags = std::ranges::count(case_.steps, Free, &Step::kind) != 0 ? kPoolFreeSet : style.flags & kPoolFreeSet;
    scene_.allocations().open(case_.pool ? *case_.pool : scene_.allocations().poolFor(repeated(batch, 2), style));
    return pool->second;
  }

  void allocate(uint32_t index, uint32_t poolNumber) {
    if (live_.contains(index)) return;
    const SetRequest request = case_.batch.sets[index];
    const uint32_t count = case_.batch.effectiveCount(index);
    if (case_.isBuffered(request)) {
      if (!case_.layouts[request.layout].has(kPushDescriptor | kEmbeddedImmutableSamplers))
        live_[index] = {scene_.addSets(request.layout, {count})[0], std::nullopt, poolNumber};
      return;
    }
    const size_t pool = poolFor(case_.layouts[request.layout], poolNumber);
    scene_.allocations().select(pool);
    // Whether the pool had to serve is for allocate.sequence to say.
    const Done done = scene_.allocations().allocate({{request}, case_.batch.counts});
    if (codeOf(done) != VK_SUCCESS)
      return leaveOut(index_, sprint("allocating set {} gave {}", index, nameOf(codeOf(done))));
    live_[index] = {scene_.adopt(request.layout, count, done.sets()[0], sprint("set {}", index)), pool, poolNumber};
  }

  void release(const Step& step) {
    for (const auto& [key, pool] : pools_)
      if (step.kind == Reset && key.first == step.pool) scene_.allocations().select(pool), scene_.allocations().reset();
    std::erase_if(live_, [&](const auto& entry) { return step.kind == Reset && entry.second.poolNumber == step.pool; });
    for (const uint32_t index : step.sets) {
      const auto freed = live_.find(index);
      if (freed == live_.end() || (case_.pool && (case_.pool->flags & kPoolFreeSet) == 0)) continue;
      if (const std::optional<size_t> pool = freed->second.pool)
        scene_.allocations().select(*pool), scene_.allocations().free({scene_.handleOf(freed->second.set)});
      live_.erase(freed);
    }
  }

  Spot spotOf(Step::Position at) const {
    const size_t set = live_.at(at.set).set;
    return {set, scene_.contents().rankOf(set, at.binding), at.element};
  }

  void update(const Step& step) {
    if (!live_.contains(step.to.set) || (step.kind == Copy && !live_.contains(step.from.set)))
      return leaveOut(index_, "a set is not allocated");
    const Spot to = spotOf(step.to);
    if (step.kind == Copy && !scene_.contents().canCopy(spotOf(step.from), to, step.count))
      return leaveOut(index_, "a mutable descriptor does not have the type of its destination");
    const Layout& layout = scene_.contents().layoutOf(to.set);
    const bool mayBeLate = changesAfterBind(layout, step.to.binding);
    const bool isBound =
        std::ranges::any_of(waiting_, [&](const Waiting& w) { return std::ranges::count(w.sets, to.set) != 0; });
    const std::optional<op::Packing> packing =
        step.templated ? std::optional(op::Packing{.padding = 8, .alias = step.spelling == Spelling::Alias})
                       : std::nullopt;
    const bool joins = step.joined && !open_.empty() && open_.packing == packing &&
                       inBuffer_ == layout.has(kDescriptorBuffer) && (step.kind == Copy || open_.copies.empty()) &&
                       (late_ ? mayBeLate : !isBound) &&
                       (!packing || open_.writes[0].first.set == scene_.handleOf(to.set));
    if (!joins) {
      flush();
      // Once one update waits for the end of recording, the later ones must too, or else end the command buffer.
      late_ = isBound || !beforeSubmit_.empty();
      if (late_ && !mayBeLate) submit();
      late_ &= mayBeLate;
      inBuffer_ = layout.has(kDescriptorBuffer);
      open_.packing = packing;
    }
    const op::Update more = scene_.collect([&] {
      step.kind == Copy ? scene_.copy(spotOf(step.from), to, step.count)
                        : scene_.write(to, step.count, step.type, step.filling);
    });
    open_.writes.insert(open_.writes.end(), more.writes.begin(), more.writes.end());
    open_.copies.insert(open_.copies.end(), more.copies.begin(), more.copies.end());
  }

  void flush() {
    op::Update update = std::exchange(open_, {});
    if (!std::exchange(late_, false)) return scene_.perform(std::move(update));
    beforeSubmit_.push_back(std::move(update));
  }

  void record(Series& series, std::span<const Waiting> commands) {
    const auto& [index, step, layouts, sets] = commands[0];
    if (!series.use(layouts)) return leaveOut(index, "the pipeline layout leaves no room for the reader's own set");
    series.stages = step.stages;
    series.spelling = step.spelling;
    if (step.kind == Bind)
      return sets.empty() ? series.bindSamplers(step.to.set) : series.bind(step.to.set, sets, step.shift);
    const Layout sorted = scene_.layoutAt(layouts[step.to.set]).sorted();
    const auto rankOf = [&](const Step& s) {
      return static_cast<size_t>(sorted.find(s.to.binding) - sorted.bindings.data());
    };
    if (step.kind == Read) {
      for (const uint32_t stage : {kComputeStage, kVertexStage, kFragmentStage})
        if ((series.stages = step.stages & stage) != 0 && !series.read(step.to.set, rankOf(step)))
          leaveOut(index, "what it would read is not bound, or is undefined");
      return;
    }
    std::vector<Series::Pushed> writes;
    for (const Waiting& push : commands)
      writes.push_back({rankOf(push.step), push.step.to.element, push.step.count, push.step.type, push.step.filling});
    series.push(step.to.set, writes, step.templated ? std::optional(op::Packing{.padding = 8}) : std::nullopt);
  }

  void submit() {
    flush();
    Series series(scene_);
    for (std::span<const Waiting> rest = waiting_; !rest.empty();) {
      const auto joins = [&](const Waiting& w) {
        return w.step.kind == Push && w.step.joined && rest[0].step.kind == Push && w.layouts == rest[0].layouts &&
               w.step.to.set == rest[0].step.to.set && w.step.templated == rest[0].step.templated;
      };
      const auto count = static_cast<size_t>(std::find_if_not(rest.begin() + 1, rest.end(), joins) - rest.begin());
      record(series, rest.first(count));
      rest = rest.subspan(count);
    }
    for (op::Update& late : std::exchange(beforeSubmit_, {})) series.updateBeforeSubmit(std::move(late));
    series.verify("wrong_value", "the case's steps");
    waiting_.clear();
  }

  const Case& case_;
  Scene scene_;
  size_t index_ = 0;
  std::vector<uint32_t> layouts_;
  std::map<uint32_t, Live> live_;                          // By position in the case's batch.
  std::map<std::pair<uint32_t, uint32_t>, size_t> pools_;  // By number and kind.
  std::vector<Waiting> waiting_;
  op::Update open_;  // The call that the next update may still join.
  bool late_ = false;
  bool inBuffer_ = false;
  std::vector<op::Update> beforeSubmit_;
};

void ownSteps(Probe& probe, const Case& c) {
  if (!c.usesSets() || !std::ranges::all_of(c.layouts, [&](const Layout& l) { return mayCreate(probe, l); })) return;
  if (!canAfford(probe, c.layouts, c.batch))
    return probe.settle(Verdict::Inconclusive, "the sets would not fit the memory budget");
  if (mayRead(probe)) Steps(probe, c).run();
}

constexpr Rule kRules[] = {
    {"steps.read_back", Level::Fail, "A shader does not read what a series of calls has left",
     "Through a case's steps of writing, copying, binding and pushing, each read gives what the specification's rules "
     "for those calls predict.",
     "vkCmdBindDescriptorSets", ownSteps, Feature::None, kOnFilledSets},
};

}  // namespace

std::span<const Rule> stepRules() { return kRules; }

}  // namespace descry

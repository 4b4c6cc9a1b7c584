// A case's own steps, each made as it is written and held against the model of contents.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <numeric>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/algorithms.hpp"
#include "model/usage/operation_usage.hpp"
#include "model/usage/pool_plan.hpp"
#include "model/usage/step_usage.hpp"
#include "rules/probe/filled_sets.hpp"

namespace descry {
namespace {

using Kind = Step::Kind;
using enum Note::Kind;

constexpr std::string_view kNotAllocated = "uses a set that is not allocated";

class Steps {
 public:
  Steps(Probe& probe, const Case& c) : case_(c), scene_(probe, c), layouts_(firstPipelineLayout(c)) {}

  void run() {
    if (std::ranges::count(case_.steps, Kind::Allocate, &Step::kind) == 0) {
      std::vector<uint32_t> all(case_.batch.sets.size());
      std::iota(all.begin(), all.end(), 0);
      allocate(all, 0, std::nullopt);
    }
    for (index_ = 0; index_ < case_.steps.size() && !scene_.failed; ++index_)
      for (Step& part : partsOf(case_.steps[index_], case_, layouts_, scene_.capabilities())) take(std::move(part));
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

  // `what` follows the step's name. Once Descry has left a step out, a later mistake may only come of that.
  void leaveOut(std::optional<size_t> index, Note::Kind kind, std::string_view what) {
    const std::string text = sprint("{} {}", nameOfStep(index), what);
    departed_ |= kind == Untried;
    scene_.probe().noteOnStep(departed_ ? Untried : kind, text, index);
    scene_.probe().settle(Verdict::Inconclusive, text);
  }

  void leaveOutRead(size_t index, uint32_t set, Series::Unread why, const Series& series) {
    const auto reads = [&](std::string_view which) { leaveOut(index, Broken, sprint("reads set {}, {}", set, which)); };
    const auto cannot = [&](std::string_view because) {
      leaveOut(index, Untried, sprint("was left out: {}", because));
    };
    const std::optional<BoundSets::Loss> loss = series.lossAt(set);
    switch (why) {
      case Series::Unread::Invisible:
        return reads("in a stage that the binding does not name");
      case Series::Unread::Unbound:
        if (loss && loss->disturbed) return reads(sprint("which {} has disturbed", nameOfStep(loss->command)));
        if (loss)
          return reads(
              sprint("which {} has bound with a pipeline layout that is not compatible", nameOfStep(loss->command)));
        return reads(endedAt_ ? sprint("which is not bound since {} ended the command buffer", nameOfStep(endedAt_))
                              : "which is not bound");
      case Series::Unread::Undefined:
        return reads("where the binding is empty, or holds descriptors that are undefined");
      case Series::Unread::OnlyInCompute:
        return cannot("Descry stores, and asks for a length, only in a compute shader");
      case Series::Unread::OtherKind:
        return cannot("Descry has no shader that makes this access to such a descriptor");
      case Series::Unread::TooMany:
        return cannot(sprint("Descry reads at most {} descriptors in one command buffer", kMostReadings));
    }
  }

  void take(Step step) {
    if (step.isUpdate()) return update(step);
    flush();
    if (step.kind == Kind::Use) {
      layouts_ = step.sets;
    } else if (step.kind == Kind::Allocate) {
      allocate(step.sets, step.pool, index_);
    } else if (step.kind == Kind::Free || step.kind == Kind::Reset || step.kind == Kind::Submit) {
      submit(step.destroyEarly);
      release(step);
    } else if (std::ranges::all_of(step.sets, [&](uint32_t set) { return live_.contains(set); })) {
      Waiting& command = waiting_.emplace_back(Waiting{index_, std::move(step), layouts_});
      for (const uint32_t set : command.step.sets) command.sets.push_back(live_.at(set).set);
    } else {
      leaveOut(index_, Broken, kNotAllocated);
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
    style.flags =
        std::ranges::count(case_.steps, Kind::Free, &Step::kind) != 0 ? kPoolFreeSet : style.flags & kPoolFreeSet;
    scene_.allocations().open(case_.pool ? *case_.pool : scene_.allocations().poolFor(repeated(batch, 2), style));
    return pool->second;
  }

  // In one call for each pool.
  void allocate(const std::vector<uint32_t>& indices, uint32_t poolNumber, std::optional<size_t> step) {
    std::map<size_t, std::vector<uint32_t>> byPool;
    for (const uint32_t index : indices) {
      const SetRequest request = case_.batch.sets[index];
      if (live_.contains(index)) continue;
      if (!case_.isBuffered(request)) {
        addIfNew(byPool[poolFor(case_.layouts[request.layout], poolNumber)], index);
      } else if (!case_.layouts[request.layout].has(kPushDescriptor | kEmbeddedImmutableSamplers)) {
        live_[index] = {scene_.addSets(request.layout, {case_.batch.effectiveCount(index)})[0], {}, poolNumber};
      }
    }
    for (const auto& [pool, wanted] : byPool) {
      Batch batch{.counts = case_.batch.counts};
      for (const uint32_t index : wanted) batch.sets.push_back(case_.batch.sets[index]);
      scene_.allocations().select(pool);
      // Whether the pool had to serve is for allocate.sequence to say.
      const Done done = scene_.allocations().allocate(batch);
      if (codeOf(done) != VK_SUCCESS) leaveOut(step, Broken, sprint("gives {}", nameOf(codeOf(done))));
      for (uint32_t i = 0; codeOf(done) == VK_SUCCESS && i < wanted.size(); ++i) {
        const size_t set =
            scene_.adopt(batch.sets[i].layout, batch.effectiveCount(i), {done.ref, i}, sprint("set {}", wanted[i]));
        live_[wanted[i]] = {set, pool, poolNumber};
      }
    }
  }

  void release(const Step& step) {
    for (const auto& [key, pool] : pools_)
      if (step.kind == Kind::Reset && key.first == step.pool)
        scene_.allocations().select(pool), scene_.allocations().reset();
    std::erase_if(live_,
                  [&](const auto& entry) { return step.kind == Kind::Reset && entry.second.poolNumber == step.pool; });
    std::map<size_t, std::vector<SetRef>> byPool;
    for (const uint32_t index : step.sets) {
      const auto freed = live_.find(index);
      if (freed == live_.end() || (case_.pool && (case_.pool->flags & kPoolFreeSet) == 0)) continue;
      if (const std::optional<size_t> pool = freed->second.pool)
        byPool[*pool].push_back(scene_.handleOf(freed->second.set));
      live_.erase(freed);
    }
    for (const auto& [pool, sets] : byPool) scene_.allocations().select(pool), scene_.allocations().free(sets);
  }

  Spot spotOf(Step::Position at) const {
    const size_t set = live_.at(at.set).set;
    return {set, scene_.contents().rankOf(set, at.binding), at.element};
  }

  void update(const Step& step) {
    if (!live_.contains(step.to.set) || (step.kind == Kind::Copy && !live_.contains(step.from.set)))
      return leaveOut(index_, Broken, kNotAllocated);
    const Spot to = spotOf(step.to);
    if (step.kind == Kind::Copy && !scene_.contents().canCopy(spotOf(step.from), to, step.count))
      return leaveOut(index_, Broken, "copies a mutable descriptor that does not have the type of its destination");
    const Layout& layout = scene_.contents().layoutOf(to.set);
    const bool mayBeLate = changesAfterBind(layout, step.to.binding);
    const bool isBound =
        std::ranges::any_of(waiting_, [&](const Waiting& w) { return std::ranges::count(w.sets, to.set) != 0; });
    const std::optional<Packing> packing = packingOf(step);
    const auto isInTheWay = [&](const Step& other) {
      return other.to.set != step.to.set || overlap(other, step, layout);
    };
    const bool joins = step.joined && !open_.empty() && open_.packing == packing &&
                       inBuffer_ == layout.has(kDescriptorBuffer) &&
                       (step.kind == Kind::Copy || open_.copies.empty()) && (late_ ? mayBeLate : !isBound) &&
                       (!packing || std::ranges::none_of(openSteps_, isInTheWay));
    if (!joins) {
      flush();
      // Once one update waits for the end of recording, the later ones must too, or else end the command buffer.
      late_ = isBound || !beforeSubmit_.empty();
      if (late_ && !mayBeLate) submit();
      late_ &= mayBeLate;
      inBuffer_ = layout.has(kDescriptorBuffer);
      open_.packing = packing;
    }
    const Update more = scene_.collect([&] {
      step.kind == Kind::Copy ? scene_.copy(spotOf(step.from), to, step.count)
                              : scene_.write(to, step.count, step.type, step.filling, step.repeats);
    });
    if (packing) openSteps_.push_back(step);
    open_.writes.insert(open_.writes.end(), more.writes.begin(), more.writes.end());
    open_.copies.insert(open_.copies.end(), more.copies.begin(), more.copies.end());
  }

  void flush() {
    Update update = std::exchange(open_, {});
    openSteps_.clear();
    if (update.empty()) return;
    if (std::exchange(late_, false)) return beforeSubmit_.push_back(std::move(update));
    const Done done = scene_.perform(std::move(update)).value();
    if (scene_.failed || scene_.probe().meets(done.term(Token::Kind::Damaged) == 0)) return;
    scene_.allocations().fail("beyond_descriptor", "only the bytes of a descriptor to be written", done.damage);
    scene_.failed = true;
  }

  void record(Series& series, std::span<const Waiting> commands, bool stores) {
    const auto& [index, step, layouts, sets] = commands[0];
    if (!series.use(layouts))
      return leaveOut(index, Untried,
                      "was left out: Descry's shaders cannot use this pipeline layout, or find no room in it for a set "
                      "of their own");
    series.setCommand(index);
    series.stages = step.stages;
    series.spelling = step.spelling;
    if (step.kind == Kind::Buffers)
      return sets.empty() ? series.bindBuffers() : series.bindBuffers({std::ranges::min(sets), std::ranges::max(sets)});
    if (step.kind == Kind::Bind)
      return sets.empty() ? series.bindSamplers(step.to.set) : series.bind(step.to.set, sets, step.shift);
    const Layout& layout = scene_.layoutAt(layouts[step.to.set]);
    const auto rankOf = [&](const Step& s) {
      return static_cast<size_t>(
          std::ranges::count_if(layout.bindings, [&](const Binding& b) { return b.binding < s.to.binding; }));
    };
    if (step.kind == Kind::Read) {
      const Access access = step.access == Access::Store && !stores ? Access::Load : step.access;
      for (const uint32_t stage : {kComputeStage, kVertexStage, kFragmentStage}) {
        series.stages = step.stages & stage;
        if (series.stages == 0) continue;
        if (const auto why = series.read(step.to.set, rankOf(step), access))
          leaveOutRead(index, step.to.set, *why, series);
      }
      return;
    }
    std::vector<Series::Pushed> writes;
    for (const Waiting& push : commands)
      writes.push_back({rankOf(push.step), push.step.to.element, push.step.count, push.step.type, push.step.filling});
    series.push(step.to.set, writes, packingOf(step));
  }

  // How many of the commands the first one's call makes.
  size_t callLength(std::span<const Waiting> commands) const {
    const Waiting& first = commands[0];
    size_t length = 1;
    for (; first.step.kind == Kind::Push && length < commands.size(); ++length) {
      const Waiting& next = commands[length];
      const auto isInTheWay = [&](const Waiting& w) {
        return overlap(w.step, next.step, case_.layouts[first.layouts[first.step.to.set]]);
      };
      if (next.step.kind != Kind::Push || !next.step.joined || next.layouts != first.layouts ||
          next.step.to.set != first.step.to.set || next.step.stages != first.step.stages ||
          packingOf(next.step) != packingOf(first.step) || std::ranges::any_of(commands.first(length), isInTheWay))
        break;
    }
    return length;
  }

  // Whether a push or an offset may outlive its set layout is disputed.
  bool mayDestroyEarly() const {
    return std::ranges::all_of(waiting_, [&](const Waiting& w) {
      return std::ranges::all_of(w.layouts, [&](uint32_t layout) { return case_.layouts[layout].isAllocatable(); });
    });
  }

  void submitOnce(DestroyEarly destroyEarly, bool stores) {
    Series series(scene_);
    series.evenUnread = true;
    series.setDestroyEarly(destroyEarly);
    for (std::span<const Waiting> rest = waiting_; !rest.empty();) {
      const size_t length = callLength(rest);
      record(series, rest.first(length), stores);
      rest = rest.subspan(length);
    }
    for (Update& late : std::exchange(beforeSubmit_, {})) series.updateBeforeSubmit(std::move(late));
    series.verify("wrong_value", "the case's steps");
  }

  void submit(DestroyEarly destroyEarly = DestroyEarly::None) {
    flush();
    if (destroyEarly != DestroyEarly::None && !mayDestroyEarly()) {
      leaveOut(index_, Untried, "destroys nothing early: Descry keeps the layouts of pushes and descriptor buffers");
      destroyEarly = DestroyEarly::None;
    }
    submitOnce(destroyEarly, false);
    // A store may only follow once it is known that no resource is left behind the descriptor.
    if (std::ranges::any_of(waiting_, [](const Waiting& w) { return w.step.access == Access::Store; }))
      submitOnce(destroyEarly, true);
    if (!waiting_.empty()) endedAt_ = index_;
    waiting_.clear();
  }

  const Case& case_;
  Scene scene_;
  size_t index_ = 0;
  std::optional<size_t> endedAt_;  // The step that ended the last command buffer.
  bool departed_ = false;          // From the steps, for a limit of Descry's own.
  std::vector<uint32_t> layouts_;
  std::map<uint32_t, Live> live_;                          // By position in the case's batch.
  std::map<std::pair<uint32_t, uint32_t>, size_t> pools_;  // By number and kind.
  std::vector<Waiting> waiting_;
  Update open_;  // The call that the next update may still join.
  // Of a template. Only vkUpdateDescriptorSets promises an order, so in other calls no two writes overlap.
  std::vector<Step> openSteps_;
  bool late_ = false;
  bool inBuffer_ = false;
  std::vector<Update> beforeSubmit_;
};

void ownSteps(Probe& probe, const Case& c) {
  if (!c.usesSets() || !std::ranges::all_of(c.layouts, [&](const Layout& l) { return mayCreate(probe, l); })) return;
  if (!canAfford(probe, c.layouts, c.batch)) return probe.settle(Verdict::Inconclusive, kBeyondMemory);
  if (c.pool && isLarge(*c.pool) && !probe.costly())
    return probe.settle(Verdict::NotApplicable, "too costly to allocate without --thorough");
  if (!probe.settings().takesCommands())
    probe.note(Note::Kind::Untried, "the device takes no commands, so the steps that use sets are not made", "steps");
  probe.beginAsWritten();
  if (mayRead(probe)) Steps(probe, c).run();
}

constexpr Rule kStepRules[] = {
    {"steps.read_back", Level::Fail, "A shader does not read what a series of calls has left",
     "Through a case's steps of writing, copying, binding and pushing, each read gives what the specification's rules "
     "for those calls predict.",
     "vkCmdBindDescriptorSets", ownSteps, Feature::None, kOnFilledSets | Rule::kAsWritten | Rule::kTakesSteps},
};

}  // namespace

std::span<const Rule> stepRules() { return kStepRules; }

}  // namespace descry

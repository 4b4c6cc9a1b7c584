// Steps are added in phrases that end with a read, since a step that no shader sees proves nothing.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "model/usage/operation_usage.hpp"
#include "mutator/edits.hpp"
#include "rules/probe/series.hpp"

namespace descry::fuzz {
namespace {

using enum Step::Kind;

uint32_t someStages(const Editor& e) {
  if (!e.device.draws || !e.random.oneIn(3)) return kComputeStage;
  return e.random.pick({kFragmentStage, kFragmentStage, kVertexStage}) | e.random.pick({0U, kComputeStage});
}

// The ways in which a step can do the same thing.
void restyle(const Editor& e, Step& step) {
  Random& random = e.random;
  if (step.kind == Write || step.kind == Push) {
    step.templated = random.oneIn(3);
    step.padding = step.templated ? random.pick({0U, 0U, 8U, 40U, 8 * random.below(kMostPadding / 8 + 1)}) : 0;
    step.filling = random.oneIn(4) ? random.pick({Filling::Null, Filling::WholeSize}) : Filling::Resource;
  }
  if (step.kind == Write) {
    step.repeats = step.templated && random.oneIn(8);
    step.destroyEarly = step.templated && random.oneIn(8) ? DestroyEarly::SetLayouts : DestroyEarly::None;
    step.spelling = step.templated && random.oneIn(6) ? Spelling::Alias : Spelling::Usual;
  }
  if (step.kind == Bind || step.kind == Push)
    step.spelling = random.oneIn(3) ? random.among(kSpellings) : Spelling::Usual;
  if (step.kind == Bind) step.shift = random.oneIn(3) ? 0 : random.below(Content::kResources);
  if (step.kind == Read) step.access = random.oneIn(8) ? random.pick({Access::Store, Access::Length}) : Access::Load;
  if (step.kind == Submit && random.oneIn(2))
    step.destroyEarly = random.pick({DestroyEarly::SetLayouts, DestroyEarly::PipelineLayouts});
}

// Makes the steps that are to go in at one place.
class Phrase {
 public:
  Phrase(const Editor& e, const Case& c, size_t place) : e_(e), random_(e.random), case_(c) {
    for (size_t i = 0; i < place; ++i)
      if (c.steps[i].kind == Use) inUse_ = c.steps[i].sets;
  }

  std::vector<Step> steps;

  void updates() {
    if (case_.batch.sets.empty()) return pushes();
    uint32_t set = random_.below(case_.batch.sets.size());
    if (layoutOf(set).bindings.empty()) return;
    const Binding& b = random_.among(layoutOf(set).bindings);
    const bool late = changesAfterBind(layoutOf(set), b.binding) && random_.oneIn(2);
    std::optional<uint32_t> number = late ? bind(set, b) : std::nullopt;
    Step update{.kind = Write};
    restyle(e_, update);
    for (uint32_t left = random_.pick({1U, 1U, 2U, 3U, 4U}); left > 0; --left, update.joined = !random_.oneIn(4)) {
      const Binding& target = left == 1 || !random_.oneIn(3) ? b : random_.among(layoutOf(set).bindings);
      aim(update, set, target, case_.batch.effectiveCount(set));
      steps.push_back(random_.oneIn(3) ? copyInto(update, target) : update);
    }
    if (layoutOf(set).has(kHostOnlyPool)) {
      const Step::Position from{set, b.binding};
      set = setLike(set, [](const Layout& l) { return !l.has(kHostOnlyPool); });
      steps.push_back({.kind = Copy, .to = {set, b.binding}, .from = from});
    }
    if (!number) number = bind(set, b);
    if (number) read(*number, b);
    // An update may also have run on, or have hit what it should have left alone.
    if (number && random_.oneIn(2)) read(*number, random_.among(layoutOf(set).bindings));
  }

  void pushes() {
    const auto pushed = std::ranges::find_if(case_.layouts, [](const Layout& l) { return l.has(kPushDescriptor); });
    if (pushed == case_.layouts.end() || pushed->bindings.empty()) return binds();
    const std::optional<uint32_t> number = numberFor(static_cast<uint32_t>(pushed - case_.layouts.begin()));
    if (!number) return;
    const Binding& b = random_.among(pushed->bindings);
    suit(b);
    if (!random_.oneIn(3)) supply(*number, 1);
    Step push{.kind = Push, .stages = stages_};
    restyle(e_, push);
    for (uint32_t left = random_.below(4); left > 0; --left, push.joined = !random_.oneIn(4)) {
      aim(push, *number, left == 1 ? b : random_.among(pushed->bindings), 0);
      steps.push_back(push);
    }
    read(*number, b);
    if (random_.oneIn(2)) reads();
    if (!random_.oneIn(3)) return;
    // Each bind point has a pushed set of its own.
    const uint32_t first =
        std::exchange(stages_, stages_ == kComputeStage && e_.device.draws ? kFragmentStage : kComputeStage);
    supply(*number, 1);
    stages_ = first;
    read(*number, b);
  }

  void binds() {
    const bool fresh = inUse_.empty() || random_.oneIn(4);
    if (fresh && !use(random_.below(case_.layouts.size()))) return;
    const auto numbers = static_cast<uint32_t>(inUse_.size());
    // Once is no test of what a driver remembers.
    for (uint32_t round = 0, rounds = random_.pick({1U, 2U, 2U, 3U}); round < rounds; ++round) {
      const uint32_t first = round == 0 && random_.oneIn(2) ? 0 : random_.below(numbers);
      const uint32_t end = first == 0 && random_.oneIn(2) ? numbers : first + 1 + random_.below(numbers - first);
      for (uint32_t number = first; number < end;) number += supply(number, end - number);
      if (round + 1 == rounds || random_.oneIn(2))
        read(random_.oneIn(2) ? end - 1 : first + random_.below(end - first));
      if (random_.oneIn(4)) reads(), stages_ = someStages(e_);
    }
  }

  void reads() {
    if (inUse_.empty()) return;
    const uint32_t stages = std::exchange(stages_, random_.oneIn(2) ? stages_ : someStages(e_));
    read(random_.below(inUse_.size()));
    stages_ = stages;
  }

  void otherLayout() {
    const std::vector<uint32_t> before = inUse_;
    if (!use(random_.below(case_.layouts.size()))) return;
    supply(random_.below(inUse_.size()), 1);
    reads();
    if (before.empty() || random_.oneIn(2)) return;
    steps.push_back({.kind = Use, .sets = inUse_ = before});
    binds();
  }

  void reuse() {
    Step again{.kind = Allocate, .pool = random_.pick({0U, 0U, 1U})};
    const bool resets = random_.oneIn(2);
    for (uint32_t set = 0; set < case_.batch.sets.size(); ++set)
      if (resets || random_.oneIn(2)) again.sets.push_back(set);
    steps.push_back(resets ? Step{.kind = Reset} : Step{.kind = Free, .sets = again.sets});
    random_.shuffle(again.sets);
    steps.push_back(again);
    for (const uint32_t set : again.sets) steps.push_back({.kind = Write, .to = {set}, .whole = true});
    binds();
  }

  void submit() {
    restyle(e_, steps.emplace_back(Step{.kind = Submit}));
    binds();
  }

  void buffers() {
    if (inUse_.empty() || !case_.layouts[inUse_[0]].has(kDescriptorBuffer)) return binds();
    Step& step = steps.emplace_back(Step{.kind = Buffers});
    if (const size_t count = case_.batch.sets.size(); count > 1 && random_.oneIn(2)) {
      const uint32_t set = random_.below(count - 1);
      step.sets = {set, set + 1};
    }
    binds();
  }

 private:
  const Layout& layoutOf(uint32_t set) const { return case_.layouts[case_.batch.sets[set].layout]; }

  // Another one with the same bindings, or else the set itself.
  uint32_t setLike(uint32_t set, bool (*wanted)(const Layout&)) const {
    const auto count = static_cast<uint32_t>(case_.batch.sets.size());
    for (uint32_t tried = 0, other = random_.below(count); tried < count; ++tried, other = (other + 1) % count)
      if (other != set && layoutOf(other).bindings == layoutOf(set).bindings && wanted(layoutOf(other))) return other;
    return set;
  }

  void aim(Step& step, uint32_t set, const Binding& b, uint32_t variableCount) const {
    const uint32_t length = std::max(b.length(variableCount), 1U);
    step.to = {set, b.binding, random_.pick({0U, length - 1, random_.below(length), random_.below(length)})};
    const uint32_t rest = length - step.to.element;
    step.count = random_.pick({0U, 0U, 1U, 1 + random_.below(rest), rest + 1 + random_.below(3)});
    step.type =
        b.mutableTypes.empty() ? Type::Mutable : *(b.mutableTypes.begin() + random_.below(b.mutableTypes.size()));
    // A shader can only use an array whose elements all have one type.
    if (b.type == Type::Mutable && !random_.oneIn(3)) step.to.element = step.count = 0;
  }

  Step copyInto(const Step& write, const Binding& b) const {
    Step copy{.kind = Copy, .to = write.to, .from = write.to, .count = write.count, .joined = write.joined};
    if (!random_.oneIn(4)) copy.from.set = setLike(write.to.set, [](const Layout&) { return true; });
    if (random_.oneIn(2)) copy.from.element = random_.below(write.to.element + 2);
    if (!random_.oneIn(3)) return copy;
    copy.from.set = random_.below(case_.batch.sets.size());
    for (const Binding& source : layoutOf(copy.from.set).bindings)
      if ((source.types() & b.types()) != 0 && !random_.oneIn(3)) copy.from.binding = source.binding;
    return copy;
  }

  // A new pipeline layout with this in it. It often starts like the last, and so leaves sets bound.
  bool use(uint32_t wanted) {
    std::vector<uint32_t> layouts(inUse_.begin(), inUse_.begin() + random_.below(inUse_.size() + 1));
    layouts.push_back(wanted);
    if (!canUse(e_, case_, layouts)) layouts = {wanted};
    if (!canUse(e_, case_, layouts)) return false;
    for (uint32_t left = random_.pick({0U, 0U, 1U, 1U, 2U, 2U, 6U}); left > 0; --left) {
      const auto added =
          layouts.insert(random_.oneIn(3) ? layouts.begin() : layouts.end(), random_.below(case_.layouts.size()));
      if (!canUse(e_, case_, layouts)) layouts.erase(added);
    }
    steps.push_back({.kind = Use, .sets = inUse_ = std::move(layouts)});
    return true;
  }

  std::optional<uint32_t> numberFor(uint32_t layout) {
    if (std::ranges::count(inUse_, layout) == 0 && !use(layout)) return std::nullopt;
    for (;;)
      if (const uint32_t number = random_.below(inUse_.size()); inUse_[number] == layout) return number;
  }

  void suit(const Binding& b) {
    stages_ = (stages_ & b.stages) != 0 || usualStageOf(b) == 0 ? stages_ : usualStageOf(b);
  }

  std::optional<uint32_t> bind(uint32_t set, const Binding& b) {
    const std::optional<uint32_t> number = numberFor(case_.batch.sets[set].layout);
    suit(b);
    if (number) restyle(e_, steps.emplace_back(Step{.kind = Bind, .sets = {set}, .to = {*number}, .stages = stages_}));
    return number;
  }

  // One command for as many of `most` set numbers as it can serve. Gives how many that are.
  uint32_t supply(uint32_t first, uint32_t most) {
    const bool pushed = case_.layouts[inUse_[first]].has(kPushDescriptor);
    Step& step =
        steps.emplace_back(Step{.kind = pushed ? Push : Bind, .to = {first}, .stages = stages_, .whole = pushed});
    restyle(e_, step);
    // Repair moves on to a set that suits.
    while (step.sets.size() < most && hasSets(case_.layouts[inUse_[first + step.sets.size()]]))
      step.sets.push_back(random_.below(case_.batch.sets.size() + 1));
    return std::max(static_cast<uint32_t>(step.sets.size()), 1U);
  }

  void read(uint32_t number, const Binding& b) {
    if ((stages_ & b.stages) == 0) return;
    Step step{.kind = Read, .to = {number, b.binding}, .stages = stages_ & b.stages};
    steps.push_back(step);
    restyle(e_, step);
    if (step.access != Access::Load && (b.types() & kStorageTypes) != 0) steps.push_back(step);
  }

  void read(uint32_t number) {
    const Layout& layout = case_.layouts[inUse_[number]];
    if (!layout.bindings.empty()) read(number, random_.among(layout.bindings));
  }

  const Editor& e_;
  Random& random_;
  const Case& case_;
  std::vector<uint32_t> inUse_;
  uint32_t stages_ = someStages(e_);
};

void addPhrase(const Editor& e, Case& c) {
  // After the steps that fill the sets.
  const auto start = static_cast<size_t>(
      std::ranges::find_if(c.steps, [](const Step& s) { return s.kind != Allocate && !s.whole; }) - c.steps.begin());
  const size_t place = e.random.oneIn(2) ? c.steps.size() : start + e.random.below(c.steps.size() - start + 1);
  Phrase phrase(e, c, place);
  const bool pushes = std::ranges::any_of(c.layouts, [](const Layout& l) { return l.has(kPushDescriptor); });
  const auto usual = pushes ? &Phrase::pushes : &Phrase::updates;
  (phrase.*e.random.pick({usual, usual, usual, &Phrase::updates, &Phrase::binds, &Phrase::binds, &Phrase::pushes,
                          &Phrase::pushes, &Phrase::reads, &Phrase::otherLayout, &Phrase::buffers,
                          e.random.oneIn(2) ? &Phrase::reuse : &Phrase::submit}))();
  c.steps.insert(c.steps.begin() + static_cast<std::ptrdiff_t>(place), phrase.steps.begin(), phrase.steps.end());
}

void vary(const Editor& e, Step& step) {
  if (e.random.oneIn(2)) return restyle(e, step);
  if (step.kind == Bind && !step.sets.empty()) ++e.random.among(step.sets);
  if ((step.kind == Bind || step.kind == Push || step.kind == Read) && e.random.oneIn(3)) step.stages = someStages(e);
  if (step.whole || (!step.isUpdate() && step.kind != Push)) return;
  step.joined = e.random.oneIn(2);
  uint32_t& number = *e.random.pick({&step.count, &step.to.element, step.isUpdate() ? &step.to.set : &step.count});
  number = around(e, number);
}

}  // namespace

void editSteps(const Editor& e, Case& c) {
  if (std::ranges::count(c.steps, Read, &Step::kind) == 0 || e.random.oneIn(2)) return addPhrase(e, c);
  const auto step = c.steps.begin() + e.random.below(c.steps.size());
  switch (e.random.below(6)) {
    case 0:
    case 1:
      c.steps.erase(step, step + 1 + e.random.below(static_cast<size_t>(c.steps.end() - step)));
      return;
    case 2:
      return std::swap(*step, e.random.among(c.steps));
    case 3:
      return vary(e, *c.steps.insert(step + 1, Step(*step)));
    default:
      vary(e, *step);
  }
}

}  // namespace descry::fuzz

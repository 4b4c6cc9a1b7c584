// Keeps a program's steps in line with its layouts and sets, whichever of them has changed.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "model/usage/operation_usage.hpp"
#include "model/usage/step_usage.hpp"
#include "mutator/edits.hpp"

namespace descry::fuzz {
namespace {

using enum Step::Kind;

constexpr size_t kMostBindingsOfAProgram = 40;
constexpr uint32_t kHighestNumber = 300;
constexpr size_t kMostSetsOfAProgram = 8;
// Just beyond what 12 bits can index.
constexpr uint32_t kLongestArray = 4200;
constexpr uint32_t kCheapArray = 40;
// Each word that is read takes a pipeline.
constexpr uint32_t kCheapBlock = 12;

class StepRepair {
 public:
  StepRepair(const Editor& e, const Case& c) : e_(e), case_(c), usage_(c, e.device) {}

  // False when nothing is left of it.
  bool mend(Step& step) {
    if (!pointAtWhatIsThere(step)) return false;
    constexpr void (*kConcessions[])(Step&) = {
        [](Step&) {},
        [](Step& s) { s.type = Type::Mutable; },
        [](Step& s) { s.spelling = Spelling::Usual; },
        [](Step& s) { s.count = s.whole || (!s.isUpdate() && s.kind != Push) ? 0 : 1; },
        [](Step& s) { s.filling = Filling::Resource; },
        [](Step& s) { s.templated = s.repeats = false, s.padding = 0, s.destroyEarly = DestroyEarly::None; },
        [](Step& s) { s.stages = kComputeStage; },
    };
    const bool valid = std::ranges::any_of(kConcessions, [&](auto concede) {
      concede(step);
      return usage_.violationsOf(step).empty();
    });
    if (valid && step.kind == Use) usage_.use(step.sets);
    return valid;
  }

 private:
  const Layout& layoutAt(uint32_t setNumber) const { return case_.layouts[usage_.inUse()[setNumber]]; }

  static bool pointAtElement(Step::Position& at, const Layout& layout, uint32_t variableCount) {
    if (layout.bindings.empty()) return false;
    const Binding* found = layout.find(at.binding);
    const Binding& b = found ? *found : layout.bindings[at.binding % layout.bindings.size()];
    at.binding = b.binding;
    at.element %= std::max(b.length(variableCount), 1U);
    return true;
  }

  bool pointIntoSet(Step::Position& at, bool whole) const {
    if (case_.batch.sets.empty()) return false;
    at.set %= static_cast<uint32_t>(case_.batch.sets.size());
    return whole ||
           pointAtElement(at, case_.layouts[case_.batch.sets[at.set].layout], case_.batch.effectiveCount(at.set));
  }

  // The first from `set` on, and round, that suits the set number.
  bool pointAtSetFor(uint32_t& set, uint32_t setNumber) const {
    const auto count = static_cast<uint32_t>(case_.batch.sets.size());
    for (uint32_t tried = 0; setNumber < usage_.inUse().size() && tried < count; ++tried, ++set) {
      set %= count;
      if (case_.layouts[case_.batch.sets[set].layout] == layoutAt(setNumber)) return true;
    }
    return false;
  }

  bool pointCommand(Step& step) const {
    const auto numbers = static_cast<uint32_t>(usage_.inUse().size());
    step.to.set %= numbers;
    if (step.kind == Bind) {
      size_t kept = 0;
      while (kept < step.sets.size() && pointAtSetFor(step.sets[kept], step.to.set + static_cast<uint32_t>(kept)))
        ++kept;
      step.sets.resize(kept);
      return true;
    }
    for (uint32_t tried = 0; step.kind == Push && tried < numbers && !layoutAt(step.to.set).has(kPushDescriptor);
         ++tried)
      step.to.set = (step.to.set + 1) % numbers;
    return step.whole || pointAtElement(step.to, layoutAt(step.to.set), 0);
  }

  bool pointAtWhatIsThere(Step& step) const {
    const auto isGone = [&](uint32_t set) { return set >= case_.batch.sets.size(); };
    switch (step.kind) {
      case Allocate:
      case Free:
        std::erase_if(step.sets, isGone);
        return !step.sets.empty();
      case Buffers:
        return std::ranges::none_of(step.sets, isGone);
      case Write:
      case Copy:
        return pointIntoSet(step.to, step.whole) && (step.kind == Write || pointIntoSet(step.from, false));
      case Use:
        for (uint32_t& layout : step.sets) layout %= static_cast<uint32_t>(case_.layouts.size());
        while (!step.sets.empty() && !canUse(e_, case_, step.sets)) step.sets.pop_back();
        return !step.sets.empty();
      case Bind:
      case Push:
      case Read:
        return pointCommand(step);
      default:
        return true;
    }
  }

  const Editor& e_;
  const Case& case_;
  StepUsage usage_;
};

// Two, so that it shows when a command takes the wrong one. Those that are added start out filled.
void provideSets(const Editor& e, Case& c) {
  std::erase_if(c.batch.sets, [&](const SetRequest& set) { return !hasSets(c.layouts[set.layout]); });
  c.batch.sets.resize(std::min(c.batch.sets.size(), kMostSetsOfAProgram));
  for (uint32_t layout = 0; layout < c.layouts.size(); ++layout) {
    const Binding* variable = c.layouts[layout].variable();
    while (hasSets(c.layouts[layout]) && std::ranges::count(c.batch.sets, layout, &SetRequest::layout) < 2)
      c.batch.sets.push_back(
          {layout, variable
                       ? variable->count - e.random.below(variable->count / variable->unit() / 2 + 1) * variable->unit()
                       : 0});
  }
  for (uint32_t set = 0; set < c.batch.sets.size(); ++set)
    if (std::ranges::none_of(c.steps, [&](const Step& s) { return s.kind == Write && s.to.set == set; }))
      c.steps.insert(c.steps.begin(), {.kind = Write, .to = {set}, .whole = true});
}

// Once one step allocates, no set is there until a step has allocated it.
void allocateFirst(Case& c) {
  const auto first = std::ranges::find_if_not(c.steps, &Step::usesSets);
  if (first != c.steps.end() && first->kind == Allocate) c.steps.erase(first);
  if (std::ranges::count(c.steps, Allocate, &Step::kind) == 0) return;
  Step all;
  for (uint32_t set = 0; set < c.batch.sets.size(); ++set) all.sets.push_back(set);
  c.steps.insert(c.steps.begin(), std::move(all));
}

}  // namespace

bool canUse(const Editor& e, const Case& c, const std::vector<uint32_t>& layouts) {
  SetLayouts all;
  all.reserve(layouts.size() + 1);
  for (const uint32_t layout : layouts) all.push_back(c.layouts[layout]);
  return fitBesideReader(std::move(all), e.device);
}

void fitToShaders(const Editor& e, Layout& layout) {
  layout.flags &= ~(kPerStage | kIndirectBindable);
  layout.bindings.resize(std::min(layout.bindings.size(), kMostBindingsOfAProgram));
  for (Binding& b : layout.bindings) {
    b.binding %= kHighestNumber;
    // A long array takes long to fill, so it only lasts for a few generations.
    const uint32_t units = b.count / b.unit();
    if (units > kLongestArray || (units > (b.unit() > 1 ? kCheapBlock : kCheapArray) && e.random.oneIn(4)))
      b.count = (1 + units % 8) * b.unit();
  }
  const auto fits = [&] { return fitBesideReader({{layout.flags & ~kHostOnlyPool, layout.bindings}}, e.device); };
  while (layout.largestCount() > 0 && !fits()) {
    Binding& b = e.random.among(layout.bindings);
    b.count = b.count / b.unit() / 2 * b.unit();
  }
}

void repairProgram(const Editor& e, Case& c) {
  if (c.steps.size() > kMostStepsOfAProgram) {
    const auto first = c.steps.begin() + e.random.below(kMostStepsOfAProgram / 2);
    c.steps.erase(first, first + static_cast<std::ptrdiff_t>(c.steps.size() - kMostStepsOfAProgram / 2));
  }
  provideSets(e, c);
  allocateFirst(c);
  c.costly = std::ranges::any_of(c.layouts, [](const Layout& l) { return l.largestCount() > kMostSamplers; });
  // The model asks the case whether it has such steps, so they stay in it meanwhile.
  std::vector<Step> kept;
  kept.reserve(c.steps.size());
  StepRepair repair(e, c);
  for (Step step : c.steps)
    if (repair.mend(step)) kept.push_back(std::move(step));
  c.steps = std::move(kept);
}

}  // namespace descry::fuzz

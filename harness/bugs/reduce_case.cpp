// Every edit moves a case one way only, towards fewer parts, plainer choices or lower numbers, so the search ends.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <unordered_set>
#include <utility>

#include "base/algorithms.hpp"
#include "bugs/edits.hpp"
#include "bugs/reduce.hpp"

namespace descry {
namespace {

void changeNumbers(Case& c, uint32_t layout, const std::function<void(Layout&)>& edit) {
  Layout renumbered = c.layouts[layout];
  edit(renumbered);
  renumber(c, layout, renumbered);
}

class Reducer {
 public:
  Reducer(Case c, const std::function<bool(const Case&)>& holds) : case_(std::move(c)), holds_(holds) {}

  Case run() {
    for (Case before; before != case_;) {
      before = case_;
      dropParts();
      simplifyProfile();
      simplifyAllocation();
      for (uint32_t layout = 0; layout < case_.layouts.size(); ++layout) simplifyLayout(layout);
    }
    return std::move(case_);
  }

 private:
  // Keeps the edit if it changes something and the result holds.
  bool attempt(const std::function<void(Case&)>& edit) {
    Case candidate = case_;
    edit(candidate);
    if (candidate == case_ || rejected_.contains(hashOf(candidate))) return false;
    if (!holds_(candidate)) {
      rejected_.insert(hashOf(candidate));
      return false;
    }
    case_ = std::move(candidate);
    return true;
  }

  void dropChunks(size_t size, const std::function<void(Case&, Chunk)>& drop) {
    forEachChunk(size, [&](Chunk chunk) { return attempt([&](Case& c) { drop(c, chunk); }); });
  }

  // Bisects towards `lowest`, in whole units.
  void lower(uint32_t value, uint32_t lowest, uint32_t unit, const std::function<void(Case&, uint32_t)>& set) {
    const auto holdsAt = [&](uint32_t units) { return attempt([&](Case& c) { set(c, units * unit); }); };
    const uint32_t bad = lowest / unit;
    uint32_t good = value / unit;
    if (good <= bad || holdsAt(bad)) return;
    // Two questions settle a value that is already at its boundary.
    if (good / 2 > bad && holdsAt(good / 2))
      good /= 2;
    else if (holdsAt(good - 1))
      --good;
    else
      return;
    bisect(good, bad, holdsAt);
  }

  // For what drivers take memory in proportion to: the way down from a huge value would cost gigabytes at each step.
  void lowerCostly(uint32_t value, uint32_t lowest, uint32_t unit, const std::function<void(Case&, uint32_t)>& set) {
    constexpr uint32_t kHighestCheapValue = 1U << 17;
    if (value <= kHighestCheapValue || attempt([&](Case& c) { set(c, kHighestCheapValue); }))
      lower(std::min(value, kHighestCheapValue), lowest, unit, set);
  }

  template <typename Bits>
  void clearBits(Bits bits, const std::function<void(Case&, Bits)>& clear) {
    if (bits == 0 || attempt([&](Case& c) { clear(c, bits); })) return;
    for (; bits != 0; bits &= bits - 1) attempt([&](Case& c) { clear(c, bits & ~(bits - 1)); });
  }

  // A gap that this leaves could bring out another bug, which the reduction would then follow. So it comes second.
  void dropBindingsOf(uint32_t layout) {
    forEachChunk(case_.layouts[layout].bindings.size(), [&](Chunk chunk) {
      const auto drop = [&](Case& c) { dropBindings(c, layout, chunk); };
      const bool dense = case_.layouts[layout].highestBindingNumber() < case_.layouts[layout].bindings.size();
      return (dense && attempt([&](Case& c) { drop(c), changeNumbers(c, layout, closeGaps); })) || attempt(drop);
    });
  }

  void dropParts() {
    dropChunks(case_.steps.size(), [](Case& c, Chunk chunk) { chunk.eraseFrom(c.steps); });
    dropChunks(case_.layouts.size(), [](Case& c, Chunk chunk) {
      if (chunk.end - chunk.begin < c.layouts.size()) dropLayouts(c, chunk);
    });
    attempt(dropPool);
    attempt([](Case& c) { c.pipeline = false; });
    // All steps at once, since a read needs its stage to be bound.
    attempt([](Case& c) {
      for (Step& step : c.steps) step.stages = kComputeStage;
    });
    for (uint32_t set = 1; case_.usesSets() && set < case_.batch.sets.size(); ++set)
      for (uint32_t other = 0; other < set; ++other) attempt([=](Case& c) { replaceSet(c, set, other); });
    dropChunks(case_.batch.sets.size(), dropSets);
    for (uint32_t i = 0; i < case_.layouts.size(); ++i) dropBindingsOf(i);
    // A count without its symbol is the number that stood in for it.
    dropChunks(case_.symbols.size(), [](Case& c, Chunk chunk) { chunk.eraseFrom(c.symbols); });
  }

  void simplifyProfile() {
    attempt([](Case& c) { c.profile = {}; });
    attempt([](Case& c) { c.profile.apiMinor = Profile::kNewest; });
    attempt([](Case& c) { c.profile.valve = false; });
    attempt([](Case& c) { c.profile.robust = false; });
    clearBits<uint64_t>(case_.profile.without.bits, [](Case& c, uint64_t bits) { c.profile.without.bits &= ~bits; });
  }

  void simplifyAllocation() {
    attempt([](Case& c) { c.batch.counts = Batch::Counts::Given; });
    attempt([](Case& c) { c.poolStyle.split = false; });
    attempt([](Case& c) { c.poolStyle.lists = PoolStyle::Lists::Same; });
    clearBits<uint32_t>(case_.poolStyle.flags, [](Case& c, uint32_t bits) { c.poolStyle.flags &= ~bits; });
    for (size_t i = 0; i < case_.batch.sets.size(); ++i) {
      attempt([i](Case& c) { c.batch.sets[i].layout = 0; });
      const Binding* variable = case_.layouts[case_.batch.sets[i].layout].variable();
      lower(case_.batch.sets[i].count, 0, variable ? variable->unit() : 1,
            [i](Case& c, uint32_t count) { c.batch.sets[i].count = count; });
    }
    for (size_t i = 0; i < case_.steps.size(); ++i) {
      dropChunks(case_.steps[i].sets.size(), [i](Case& c, Chunk chunk) { dropEntries(c, i, chunk); });
      lower(case_.steps[i].pool, 0, 1, [i](Case& c, uint32_t pool) { c.steps[i].pool = pool; });
      if (case_.steps[i].usesSets()) simplifyStep(i);
    }
    if (case_.pool) simplifyPool();
  }

  void simplifyStep(size_t i) {
    const auto reset = [&](auto member) { attempt([&](Case& c) { c.steps[i].*member = Step().*member; }); };
    reset(&Step::padding), reset(&Step::repeats), reset(&Step::destroyEarly), reset(&Step::access);
    reset(&Step::joined), reset(&Step::spelling), reset(&Step::filling);
    reset(&Step::stages), reset(&Step::type), reset(&Step::count);
    if (const Step& step = case_.steps[i];
        step.padding == 0 && !step.repeats && step.destroyEarly == DestroyEarly::None)
      reset(&Step::templated);
    lower(case_.steps[i].shift, 0, 1, [i](Case& c, uint32_t shift) { c.steps[i].shift = shift; });
    lower(case_.steps[i].count, 1, 1, [i](Case& c, uint32_t count) { c.steps[i].count = count; });
    for (const auto at : {&Step::to, &Step::from})
      lower((case_.steps[i].*at).element, 0, 1, [&](Case& c, uint32_t element) { (c.steps[i].*at).element = element; });
  }

  void simplifyPool() {
    attempt([](Case& c) { c.pool->shortLists = false; });
    dropChunks(case_.pool->sizes.size(), dropPoolSizes);
    clearBits<uint32_t>(case_.pool->flags, [](Case& c, uint32_t bits) { c.pool->flags &= ~bits; });
    lower(case_.pool->maxSets, 1, 1, [](Case& c, uint32_t sets) { c.pool->maxSets = sets; });
    lower(case_.pool->inlineBindings, 0, 1, [](Case& c, uint32_t blocks) { c.pool->inlineBindings = blocks; });
    for (size_t i = 0; i < case_.pool->sizes.size(); ++i) {
      const PoolSize size = case_.pool->sizes[i];
      simplifyList([i](Case& c) -> TypeList& { return c.pool->sizes[i].mutableTypes; });
      lowerCostly(size.count, unitOf(size.type), unitOf(size.type),
                  [i](Case& c, uint32_t count) { c.pool->sizes[i].count = count; });
    }
  }

  void simplifyList(const std::function<TypeList&(Case&)>& listOf) {
    for (const Type type : TypeList(listOf(case_))) attempt([&](Case& c) { listOf(c) = listOf(c).without(type); });
    attempt([&](Case& c) { std::ranges::sort(listOf(c)); });
    if (listOf(case_).size() == 1) attempt([&](Case& c) { listOf(c) = {kPlainTypes[0]}; });
  }

  void simplifyLayout(uint32_t layout) {
    const auto change = [&](const std::function<void(Layout&)>& edit) {
      attempt([&](Case& c) { edit(c.layouts[layout]); });
    };
    change([](Layout& l) { l.encoding = {}; });
    change([](Layout& l) { l.encoding.flags = {}; });
    change([](Layout& l) { l.encoding.lists = {}; });
    for (const auto member : {&Encoding::listsFirst, &Encoding::khr, &Encoding::unchained, &Encoding::strayPointers})
      change([&](Layout& l) { l.encoding.*member = false; });

    attempt([&](Case& c) { changeNumbers(c, layout, closeGaps); });
    attempt([&](Case& c) { sortBindings(c, layout); });
    // All bindings at once first, for a layout that has to stay long.
    const auto size = static_cast<uint32_t>(case_.layouts[layout].bindings.size());
    if (size > 2) simplifyBindings(layout, {0, size});
    for (uint32_t i = 0; i < size; ++i) {
      simplifyBindings(layout, {i, i + 1});
      simplifyList([&](Case& c) -> TypeList& { return c.layouts[layout].bindings[i].mutableTypes; });
      const Binding b = case_.layouts[layout].bindings[i];
      lower(b.count, b.unit(), b.unit(), [&](Case& c, uint32_t count) { setCount(c, layout, i, count); });
      lowerCostly(b.binding, 0, 1, [&](Case& c, uint32_t number) {
        changeNumbers(c, layout, [&](Layout& l) { l.bindings[i].binding = number; });
      });
    }
    clearBits<uint32_t>(case_.layouts[layout].flags, [&](Case& c, uint32_t bits) { c.layouts[layout].flags &= ~bits; });
  }

  void simplifyBindings(uint32_t layout, Chunk chunk) {
    const uint32_t layoutFlags = case_.layouts[layout].flags;
    const auto change = [&](const std::function<void(Binding&)>& edit) {
      attempt([&](Case& c) {
        for (uint32_t i = chunk.begin; i < chunk.end; ++i) edit(c.layouts[layout].bindings[i]);
      });
    };
    for (uint32_t bits = case_.layouts[layout].bindingFlags(); bits != 0; bits &= bits - 1)
      change([&](Binding& b) { b.flags &= ~(bits & ~(bits - 1)); });
    change([](Binding& b) { b.samplers = Samplers::None; });
    change([](Binding& b) { b.samplers = std::min(b.samplers, Samplers::Plain); });
    for (const Type& type : kPlainTypes)
      change([&](Binding& b) {
        if (std::ranges::find(kPlainTypes, b.type) > &type) setType(b, type, layoutFlags);
      });
    change([&](Binding& b) { b.stages = defaultStages(b.type, layoutFlags); });
    // One unit is plainer than none.
    attempt([&](Case& c) {
      for (uint32_t i = chunk.begin; i < chunk.end; ++i) setCount(c, layout, i, c.layouts[layout].bindings[i].unit());
    });
  }

  Case case_;
  const std::function<bool(const Case&)>& holds_;
  std::unordered_set<uint64_t> rejected_;
};

}  // namespace

Case reduceCase(Case c, const std::function<bool(const Case&)>& stillHolds) {
  return Reducer(std::move(c), stillHolds).run();
}

}  // namespace descry

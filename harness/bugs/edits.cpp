#include "bugs/edits.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <numeric>
#include <utility>
#include <vector>

#include "base/algorithms.hpp"
#include "model/usage/step_usage.hpp"

namespace descry {
namespace {

void dropIndices(std::vector<uint32_t>& indices, Chunk chunk) {
  std::erase_if(indices, [&](uint32_t index) { return chunk.holds(index); });
  for (uint32_t& index : indices) index = chunk.moved(index);
}

void dropSymbols(Case& c, uint32_t owner, Chunk chunk) {
  std::erase_if(c.symbols, [&](const Symbol& s) { return s.layout == owner && chunk.holds(s.index); });
  for (Symbol& symbol : c.symbols)
    if (symbol.layout == owner) symbol.index = chunk.moved(symbol.index);
}

}  // namespace

void forEachChunk(size_t size, const std::function<bool(Chunk)>& drop) {
  auto left = static_cast<uint32_t>(size);
  for (uint32_t length = left; length > 0; length = std::min(length / 2, left)) {
    for (uint32_t end = left; end > 0; end -= std::min(end, length)) {
      const Chunk chunk{end - std::min(end, length), end};
      if (drop(chunk)) left -= chunk.end - chunk.begin;
    }
  }
}

void dropSets(Case& c, Chunk chunk) {
  chunk.eraseFrom(c.batch.sets);
  dropSymbols(c, Symbol::kInBatch, chunk);
  const auto isUse = [](const Step& step) { return step.kind == Step::Kind::Use; };
  const auto isGone = [&](uint32_t set) { return chunk.holds(set); };
  std::erase_if(c.steps, [&](const Step& step) {
    if (step.isUpdate()) return isGone(step.to.set) || (step.kind == Step::Kind::Copy && isGone(step.from.set));
    return step.usesSets() && !isUse(step) && std::ranges::any_of(step.sets, isGone);
  });
  for (Step& step : c.steps) {
    if (step.isUpdate()) step.to.set = chunk.moved(step.to.set), step.from.set = chunk.moved(step.from.set);
    if (!isUse(step)) dropIndices(step.sets, chunk);
  }
}

void dropLayouts(Case& c, Chunk chunk) {
  for (auto i = static_cast<uint32_t>(c.batch.sets.size()); i-- > 0;)
    if (chunk.holds(c.batch.sets[i].layout)) dropSets(c, {i, i + 1});
  for (SetRequest& set : c.batch.sets) set.layout = chunk.moved(set.layout);
  for (Step& step : c.steps)
    if (step.kind == Step::Kind::Use) dropIndices(step.sets, chunk);
  chunk.eraseFrom(c.layouts);
  std::erase_if(c.symbols, [&](const Symbol& symbol) { return chunk.holds(symbol.layout); });
  for (Symbol& symbol : c.symbols)
    if (symbol.layout < Symbol::kInPool) symbol.layout = chunk.moved(symbol.layout);
}

void dropEntries(Case& c, size_t step, Chunk chunk) {
  using enum Step::Kind;
  Step& shortened = c.steps[step];
  if (shortened.kind == Buffers) return shortened.sets.clear();
  if (shortened.kind == Bind && chunk.begin == 0 && chunk.end < shortened.sets.size()) shortened.to.set += chunk.end;
  chunk.eraseFrom(shortened.sets);
  if (shortened.kind != Use) return;
  for (size_t i = step + 1; i < c.steps.size() && c.steps[i].kind != Use; ++i) {
    Step& command = c.steps[i];
    if (command.kind != Bind && command.kind != Push && command.kind != Read) continue;
    const bool hadSets = !command.sets.empty();
    for (auto place = static_cast<uint32_t>(command.sets.size()); place-- > 0;)
      if (chunk.holds(command.to.set + place)) Chunk{place, place + 1}.eraseFrom(command.sets);
    const bool gone = hadSets ? command.sets.empty() : chunk.holds(command.to.set);
    command.to.set = chunk.holds(command.to.set) ? chunk.begin : chunk.moved(command.to.set);
    if (gone) c.steps.erase(c.steps.begin() + static_cast<std::ptrdiff_t>(i--));
  }
}

void replaceSet(Case& c, uint32_t set, uint32_t other) {
  if (c.batch.sets[set].layout != c.batch.sets[other].layout) return;
  for (Step& step : c.steps) {
    if (step.kind == Step::Kind::Bind) std::ranges::replace(step.sets, set, other);
    if (step.isUpdate() && step.to.set == set) step.to.set = other;
    if (step.kind == Step::Kind::Copy && step.from.set == set) step.from.set = other;
  }
}

void dropBindings(Case& c, uint32_t layout, Chunk chunk) {
  chunk.eraseFrom(c.layouts[layout].bindings);
  dropSymbols(c, layout, chunk);
}

void dropPoolSizes(Case& c, Chunk chunk) {
  chunk.eraseFrom(c.pool->sizes);
  dropSymbols(c, Symbol::kInPool, chunk);
}

void dropPool(Case& c) {
  c.pool.reset();
  dropSymbols(c, Symbol::kInPool, {0, UINT32_MAX});
}

void sortBindings(Case& c, uint32_t layout) {
  const std::vector<Binding> old = c.layouts[layout].bindings;
  std::vector<uint32_t> order(old.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](uint32_t index) { return old[index].binding; });
  std::vector<uint32_t> position(old.size());
  for (uint32_t i = 0; i < order.size(); ++i) {
    c.layouts[layout].bindings[i] = old[order[i]];
    position[order[i]] = i;
  }
  for (Symbol& symbol : c.symbols)
    if (symbol.layout == layout) symbol.index = position[symbol.index];
}

void closeGaps(Layout& layout) {
  std::vector<uint32_t> numbers = mapped(layout.bindings, &Binding::binding);
  std::ranges::sort(numbers);
  numbers.erase(std::unique(numbers.begin(), numbers.end()), numbers.end());
  for (Binding& b : layout.bindings)
    b.binding = static_cast<uint32_t>(std::ranges::lower_bound(numbers, b.binding) - numbers.begin());
}

void renumber(Case& c, uint32_t layout, const Layout& renumbered) {
  const Layout old = std::exchange(c.layouts[layout], renumbered);
  const auto follow = [&](Step::Position& at, uint32_t its) {
    if (const Binding* b = its == layout ? old.find(at.binding) : nullptr)
      at.binding = renumbered.bindings[static_cast<size_t>(b - old.bindings.data())].binding;
  };
  std::vector<uint32_t> inUse = firstPipelineLayout(c);
  for (Step& step : c.steps) {
    if (step.kind == Step::Kind::Use) inUse = step.sets;
    if (step.whole) continue;
    if (step.isUpdate()) follow(step.to, c.batch.sets[step.to.set].layout);
    if (step.kind == Step::Kind::Copy) follow(step.from, c.batch.sets[step.from.set].layout);
    if ((step.kind == Step::Kind::Push || step.kind == Step::Kind::Read) && step.to.set < inUse.size())
      follow(step.to, inUse[step.to.set]);
  }
}

void setCount(Case& c, uint32_t layout, uint32_t index, uint32_t count) {
  Binding& binding = c.layouts[layout].bindings[index];
  for (SetRequest& set : c.batch.sets)
    if (binding.isVariable() && set.layout == layout && set.count <= binding.count)
      set.count = std::min(set.count, count);
  binding.count = count;
}

void setType(Binding& binding, Type type, uint32_t layoutFlags) {
  if (binding.stages == defaultStages(binding.type, layoutFlags)) binding.stages = defaultStages(type, layoutFlags);
  if (binding.hasImmutableSamplers() && !isIn(type, kSamplerTypes)) binding.samplers = Samplers::None;
  binding.type = type;
  binding.mutableTypes = {};
}

}  // namespace descry

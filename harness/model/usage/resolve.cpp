#include "model/usage/resolve.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>

#include "base/text.hpp"
#include "model/usage/counting.hpp"

namespace descry {
namespace {

using Base = Count::Base;

// The driver only reports a maximum for a variable last binding, so make this binding that.
std::optional<uint32_t> maxOf(const Layout& layout, size_t index, const DriverCounts& driver) {
  Layout cut = layout;
  cut.encoding.unchained = false;
  cut.bindings[index].flags |= kVariableCount;
  cut.bindings[index].count = cut.bindings[index].unit();
  std::erase_if(cut.bindings, [&](const Binding& b) { return b.binding > layout.bindings[index].binding; });
  return driver.max(cut, *cut.variableIndex());
}

std::optional<uint32_t> baseOf(const Count& count, const Layout& layout, std::optional<size_t> index,
                               const Capabilities& device, const DriverCounts& driver) {
  if (count.base == Base::Limit) return device.limits[count.limit];
  // A set's count is ignored when its layout has no variable binding.
  if (!index) return count.operation == '-' ? static_cast<uint32_t>(count.operand) : 0;
  const Binding& binding = layout.bindings[*index];
  switch (count.base) {
    case Base::Max:
      return maxOf(layout, *index, driver);
    case Base::Largest:
      return driver.largest(layout, *index);
    case Base::Rest:
      return restOfSet(layout, *index, device);
    case Base::StageLimit:
    case Base::SetLimit:
      return typeLimit(binding, layout.flags, count.base == Base::StageLimit, device);
    default:
      return binding.count;
  }
}

// The binding whose counts a pool size takes: the largest of its type, or else one that stands alone.
std::pair<Layout, size_t> bindingFor(const PoolSize& size, const Case& c) {
  const Layout* owner = nullptr;
  size_t index = 0;
  for (const Layout& layout : c.layouts) {
    for (size_t i = 0; i < layout.bindings.size(); ++i) {
      const Binding& b = layout.bindings[i];
      if (b.type == size.type && (!owner || b.count > owner->bindings[index].count)) owner = &layout, index = i;
    }
  }
  if (owner) return {*owner, index};
  const bool listless = size.type == Type::Mutable && size.mutableTypes.empty();
  return {{.bindings = {{.count = unitOf(size.type),
                         .stages = defaultStages(size.type, 0),
                         .type = size.type,
                         .mutableTypes = listless ? TypeList::fromMask(kRequiredMutableTypes) : size.mutableTypes}}},
          0};
}

// Counts that depend on other bindings come after those that do not, and lower numbers first.
std::pair<int, uint32_t> turnOf(const Symbol& symbol, const Case& c) {
  if (symbol.layout >= Symbol::kInPool) return {2, 0};
  return {symbol.count.dependsOnOthers() ? 1 : 0, c.layouts[symbol.layout].bindings[symbol.index].binding};
}

}  // namespace

std::optional<std::string> resolveCounts(Case& c, const Capabilities& device, const DriverCounts& driver) {
  std::ranges::sort(c.symbols, {}, [&](const Symbol& symbol) { return turnOf(symbol, c); });
  std::optional<std::string> failure;
  for (const Symbol& symbol : c.symbols) {
    const auto settle = [&](uint32_t& count, const Layout& layout, std::optional<size_t> index) {
      const std::optional<uint32_t> base = baseOf(symbol.count, layout, index, device, driver);
      const std::optional<uint32_t> value =
          base ? symbol.count.apply(*base, index ? layout.bindings[*index].unit() : 1) : std::nullopt;
      if (value)
        count = *value;
      else
        failure = base ? sprint("the count '{}' is outside 32 bits on this device", symbol.count.text())
                       : sprint("the device has no value for the count '{}'", Count{symbol.count.base}.text());
    };
    if (symbol.layout == Symbol::kInBatch) {
      SetRequest& set = c.batch.sets[symbol.index];
      settle(set.count, c.layouts[set.layout], c.layouts[set.layout].variableIndex());
    } else if (symbol.layout == Symbol::kInPool) {
      const auto [layout, index] = bindingFor(c.pool->sizes[symbol.index], c);
      settle(c.pool->sizes[symbol.index].count, layout, index);
    } else {
      settle(c.layouts[symbol.layout].bindings[symbol.index].count, c.layouts[symbol.layout], symbol.index);
    }
    if (failure) return failure;
  }
  c.symbols.clear();
  return std::nullopt;
}

}  // namespace descry

#include "validity/resolve.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "validity/counting.hpp"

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

// Counts that depend on other bindings come after those that do not, and lower numbers first.
std::pair<int, uint32_t> turnOf(const Symbol& symbol, const Case& c) {
  if (symbol.layout == Symbol::kInBatch) return {2, 0};
  return {symbol.count.dependsOnOthers() ? 1 : 0, c.layouts[symbol.layout].bindings[symbol.index].binding};
}

}  // namespace

std::optional<std::string> resolveCounts(Case& c, const Capabilities& device, const DriverCounts& driver) {
  std::ranges::sort(c.symbols, {}, [&](const Symbol& symbol) { return turnOf(symbol, c); });
  for (const Symbol& symbol : c.symbols) {
    const bool inBatch = symbol.layout == Symbol::kInBatch;
    Layout& layout = c.layouts[inBatch ? c.batch.sets[symbol.index].layout : symbol.layout];
    const std::optional<size_t> index = inBatch ? layout.variableIndex() : symbol.index;
    const std::optional<uint32_t> base = baseOf(symbol.count, layout, index, device, driver);
    if (!base) return sprint("the device has no value for the count '{}'", Count{symbol.count.base}.text());
    const std::optional<uint32_t> value = symbol.count.apply(*base, index ? layout.bindings[*index].unit() : 1);
    if (!value) return sprint("the count '{}' is outside 32 bits on this device", symbol.count.text());
    (inBatch ? c.batch.sets[symbol.index].count : layout.bindings[symbol.index].count) = *value;
  }
  c.symbols.clear();
  return std::nullopt;
}

}  // namespace descry

#include "rules/probe/measure.hpp"

#include <cstddef>
#include <cstdint>
#include <optional>

#include "rules/probe/derive.hpp"

namespace descry {

Measurement measure(Probe& probe, const Layout& layout) {
  const Asked answer = probe.ask(layout);
  Measurement result{.layout = layout, .supported = answer.supported()};
  if (layout.bindings.empty()) return result;
  const size_t index = mainBinding(layout);
  const Binding& b = layout.bindings[index];
  result.binding = static_cast<uint32_t>(index);
  if (b.isVariable()) {
    const std::optional<Asked> source = answer.supported() ? answer : probe.tryAsk(layout.withCount(index, b.unit()));
    if (source) result.max = source->max();
  }
  result.largest = probe.largestAccepted(layout, index);
  result.unbounded = result.largest && (*result.largest == topCount(b) ||
                                        !probe.canSend(layout.withCount(index, *result.largest + b.unit())));
  return result;
}

}  // namespace descry

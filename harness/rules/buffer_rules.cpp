// Where the bindings of a descriptor-buffer layout lie.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "model/usage/capabilities.hpp"
#include "rules/probe/derive.hpp"

namespace descry {
namespace {

struct Extent {
  const Binding* binding;
  Term begin;
  Term descriptorSize;

  auto end() const { return begin + descriptorSize * binding->count; }
  std::string text() const {
    return sprint("binding {} at bytes {} to {}", binding->binding, begin.value, end().value);
  }
};

void offsets(Probe& probe, const Layout& layout) {
  if (!layout.has(kDescriptorBuffer) || layout.has(kPushDescriptor | kEmbeddedImmutableSamplers | kPerStage) ||
      !mayCreate(probe, layout))
    return;
  const Object created = expectCreation(probe, layout);
  if (!created) return;
  const auto locate = [&](std::optional<uint32_t> binding) {
    return probe.perform({op::Locate{created.ref, binding}}).term(Token::Kind::Bytes);
  };
  const Term size = locate({});
  probe.checked();
  std::vector<Extent> extents;
  for (const Binding& b : layout.bindings) {
    const Term each = termOf(probe.capabilities(), Token::Kind::DescriptorSize,
                             b.type == Type::Mutable ? b.mutableTypes.mask() : maskOf(b.type));
    if (each.value == 0 || b.count == 0) continue;
    const Extent& extent = extents.emplace_back(Extent{&b, locate(b.binding), each});
    if (probe.holds(extent.begin <= size && extent.end() <= size)) continue;
    probe.fail(layout, "outside_size", sprint("every binding within the layout's {} bytes", size.value), extent.text());
    return;
  }
  std::ranges::stable_sort(extents, {}, [](const Extent& extent) { return extent.begin.value; });
  for (size_t i = 1; i < extents.size(); ++i) {
    const Extent& a = extents[i - 1];
    const Extent& b = extents[i];
    const bool overlap = !probe.meets(a.end() <= b.begin || b.end() <= a.begin);
    if (!overlap && probe.meets(implies(a.binding->isVariable(), a.begin >= b.begin))) continue;
    probe.fail(layout, overlap ? "overlap" : "variable_not_last",
               overlap ? "bindings that do not overlap" : "the variable binding to have the largest offset",
               sprint("{}, and {}", a.text(), b.text()));
    return;
  }
}

constexpr Rule kBufferRules[] = {
    {"buffer.offsets", Level::Fail, "vkGetDescriptorSetLayoutBindingOffsetEXT misplaces a binding",
     "In a descriptor-buffer layout, the bindings that are not empty lie within the layout's size and do not overlap, "
     "and none comes after the variable one.",
     "vkGetDescriptorSetLayoutBindingOffsetEXT", eachLayout<offsets>, Feature::descriptorBuffer, Rule::kAsWritten},
};

}  // namespace

std::span<const Rule> bufferRules() { return kBufferRules; }

}  // namespace descry

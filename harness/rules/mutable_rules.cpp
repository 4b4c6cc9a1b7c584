// Which lists of mutable types a driver must accept.
#include <algorithm>
#include <cstddef>
#include <span>
#include <string_view>
#include <vector>

#include "rules/probe/derive.hpp"

namespace descry {
namespace {

std::vector<size_t> mutableBindings(const Layout& layout) {
  std::vector<size_t> indices;
  for (size_t i = 0; i < layout.bindings.size(); ++i)
    if (layout.bindings[i].type == Type::Mutable) indices.push_back(i);
  // The first and the last stand for the rest.
  if (indices.size() > 2) indices = {indices.front(), indices.back()};
  return indices;
}

Layout withList(Layout layout, size_t index, const TypeList& list) {
  layout.bindings[index].mutableTypes = list;
  return layout;
}

bool acceptsIfRequired(Probe& probe, const Layout& layout) {
  return !probe.fit(layout).guaranteed() || !probe.canSend(layout) ||
         !expectSupport(probe, layout, "its lists hold only required types, at guaranteed counts");
}

bool acceptsInEveryForm(Probe& probe, const Layout& layout, size_t index) {
  Layout reversed = layout;
  std::ranges::reverse(reversed.bindings[index].mutableTypes);
  Layout hostOnly = layout;
  hostOnly.flags ^= kHostOnlyPool;
  return acceptsIfRequired(probe, layout) && acceptsIfRequired(probe, reversed) && acceptsIfRequired(probe, hostOnly);
}

void requiredTypes(Probe& probe, const Layout& layout) {
  for (const size_t index : mutableBindings(layout)) {
    if (!acceptsInEveryForm(probe, layout, index)) return;
    if (!probe.deep() || layout.bindings.size() > 16) continue;
    const TypeMask required = requiredMutableTypes(layout.bindings[index].flags, probe.capabilities());
    for (TypeMask subset = required; subset != 0; subset = (subset - 1) & required)
      if (!acceptsInEveryForm(probe, withList(layout, index, TypeList::fromMask(subset)), index)) return;
  }
}

void subset(Probe& probe, const Layout& layout) {
  for (const size_t index : mutableBindings(layout)) {
    const TypeList& list = layout.bindings[index].mutableTypes;
    if (list.size() < 2 || !probe.ask(layout).supported()) continue;
    for (const Type type : list) {
      for (const TypeList& part : {list.without(type), TypeList{type}}) {
        const Layout smaller = withList(layout, index, part);
        if (probe.holds(implies(isSupported(probe.ask(layout)), isSupported(probe.ask(smaller))))) continue;
        probe.fail(smaller, layout, "subset_refused", "layout 0 to be supported, like layout 1 with its longer list",
                   "refused");
        return;
      }
    }
  }
}

constexpr std::string_view kMutablePage = "VkPhysicalDeviceMutableDescriptorTypeFeaturesEXT";

constexpr Rule kMutableRules[] = {
    {"mutable.required_types", Level::Fail, "vkGetDescriptorSetLayoutSupport refuses a required list of mutable types",
     "At guaranteed counts, every combination of the six required types is supported, in any order, and also "
     "host-only. For an update-after-bind binding only the types with that feature enabled are required.",
     kMutablePage, eachLayout<requiredTypes>, Feature::mutableDescriptorType, Rule::kSlow},
    {"mutable.subset", Level::Warn, "vkGetDescriptorSetLayoutSupport refuses a subset of a supported mutable list",
     "A subset of a supported list is supported.", kMutablePage, eachLayout<subset>, Feature::mutableDescriptorType,
     Rule::kSlow},
};

}  // namespace

std::span<const Rule> mutableRules() { return kMutableRules; }

}  // namespace descry

// When a layout must be supported, and what that promises.
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "rules/probe/allocations.hpp"
#include "rules/probe/rule.hpp"

namespace descry {
namespace {

// A driver that only ever sets the member, or only clears it, gives itself away on one of these.
bool writesSupported(Probe& probe, const Layout& layout) {
  const Asked first = probe.askAfresh(layout);
  if (!probe.holds(supportOf(first) <= true)) {
    const bool untouched = first.supportedAsWritten() == Prefill::kUnlikely;
    probe.fail(layout, untouched ? "not_written" : "not_boolean", "VK_TRUE or VK_FALSE in 'supported'",
               untouched ? "it was left as it was" : first.text());
    return false;
  }
  for (const uint32_t before : {0U, 1U}) {
    const Asked again = probe.askAfresh(layout, Placement::Plain, {.supported = before});
    if (probe.meets(supportOf(again) == supportOf(first))) continue;
    probe.fail(layout, "depends_on_old_value",
               sprint("supported = {}, whatever it held before", first.supportedAsWritten()),
               sprint("supported = {} when it held {}", again.supportedAsWritten(), before));
    return false;
  }
  return true;
}

void written(Probe& probe, const Layout& layout) {
  if (!writesSupported(probe, layout) || layout.bindings.empty()) return;
  // The refusing path as well.
  const size_t index = mainBinding(layout);
  const Layout huge = layout.withCount(index, topCount(layout.bindings[index]));
  if (probe.canSend(huge)) writesSupported(probe, huge);
}

// The layout with its main binding grown to each limit that it could reach.
std::vector<Layout> grownToLimits(Probe& probe, const Layout& layout) {
  std::vector<Layout> grown;
  if (layout.bindings.empty()) return grown;
  const size_t index = mainBinding(layout);
  const Binding& b = layout.bindings[index];
  for (const uint32_t count : {typeLimit(b, layout.flags, true, probe.capabilities()),
                               restOfSet(layout, index, probe.capabilities()).value_or(0)}) {
    Layout candidate = layout.withCount(index, count / b.unit() * b.unit());
    if (count > b.count && probe.canSend(candidate)) grown.push_back(std::move(candidate));
  }
  return grown;
}

template <bool (*Check)(Probe&, const Layout&)>
void hereAndAtLimits(Probe& probe, const Layout& layout) {
  if (!Check(probe, layout)) return;
  for (const Layout& grown : grownToLimits(probe, layout))
    if (!Check(probe, grown)) return;
}

bool guaranteed(Probe& probe, const Layout& layout) {
  return !probe.fit(layout).guaranteed() ||
         !expectSupport(probe, layout, "it is within maxPerSetDescriptors and every other limit");
}

bool ignoresOtherLimits(Probe& probe, const Layout& layout) {
  const LimitFit fit = probe.fit(layout);
  if (fit.withinAllLimits() || !fit.onlyRequiredTypes || layout.has(kHostOnlyPool)) return true;
  if (!fit.withinPerSet && !fit.withinPerSetByBlocks) return true;
  Finding* finding =
      expectSupport(probe, layout,
                    fit.withinPerSet ? "it is within maxPerSetDescriptors, and the query considers no other limit"
                                     : "it is within maxPerSetDescriptors if an inline block is one descriptor");
  if (finding && (!fit.withinPerSet || !fit.withinDisputedLimits)) {
    finding->level = Level::Warn;
    finding->symptom = "refused_disputed";
  }
  return !finding;
}

// A driver that kept a pointer to the inputs follows it when the layout is used.
void use(Probe& probe, const Layout& layout, const Object& created) {
  constexpr uint64_t kCheap = 64;
  if (!layout.isAllocatable() || layout.highestBindingNumber() > kLargeRequest) return;
  Case subject = probe.subjectOf(layout);
  const Binding* variable = layout.variable();
  subject.batch.sets = {{0, variable ? variable->count : 0}};
  const Needs needs = needsOf(subject.layouts, subject.batch, probe.capabilities());
  if (needs.weight() > kCheap) return;
  probe.focus(std::make_shared<Case>(subject), false);
  if (const Object pool = probe.make({op::CreatePool{exactPool(needs, {})}}))
    probe.perform({allocationOf(pool.ref, {&created, 1}, subject.batch, variable != nullptr)});
}

void creatable(Probe& probe, const Layout& layout) {
  if (!probe.ask(layout).supported()) probe.note(Note::Kind::Broken, "the driver does not support the layout", layout);
  if (mayCreate(probe, layout)) {
    const Object created = expectCreation(probe, layout, Placement::Revocable);
    probe.checked();
    if (!created) return;
    probe.attempt([&] { use(probe, layout, created); });
  }
  // The query and creation are most likely to disagree on the last layout that fits.
  if (layout.bindings.empty() || layout.highestBindingNumber() > kLargeRequest) return;
  const std::optional<Layout> largest = atBoundary(probe, layout, mainBinding(layout));
  if (largest && *largest != layout && probe.canAffordToCreate(*largest) && expectCreation(probe, *largest))
    probe.checked();
}

constexpr Rule kSupportRules[] = {
    {"support.written", Level::Fail, "vkGetDescriptorSetLayoutSupport does not write a boolean to 'supported'",
     "'supported' is overwritten with exactly VK_TRUE or VK_FALSE, whatever it held before.",
     "VkDescriptorSetLayoutSupport", eachLayout<written>, Feature::None, Rule::kAsWritten | Rule::kOnlyAsks},
    {"support.guaranteed", Level::Fail, "vkGetDescriptorSetLayoutSupport refuses a layout that is within every limit",
     "A layout within maxPerSetDescriptors, and within the per-stage and per-type limits, is supported. A refusal only "
     "warns when a binding number is above 65535.",
     kQueryPage, eachLayout<hereAndAtLimits<guaranteed>>, Feature::None, Rule::kAsWritten},
    {"support.ignores_other_limits", Level::Fail,
     "vkGetDescriptorSetLayoutSupport refuses a layout that is within maxPerSetDescriptors",
     "A layout within maxPerSetDescriptors is supported also beyond the other limits, unless it is host-only. A "
     "refusal only warns beyond the limits on dynamic buffers, inline bytes, embedded samplers or pushed YCbCr planes, "
     "which are disputed.",
     kQueryPage, eachLayout<hereAndAtLimits<ignoresOtherLimits>>, Feature::None, Rule::kAsWritten},
    {"support.creatable", Level::Fail, "vkCreateDescriptorSetLayout mishandles a supported layout",
     "A supported layout can be created, also the largest one, and its input arrays may be freed once creation "
     "returns.",
     kQueryPage, eachLayout<creatable>, Feature::None, Rule::kSlow | Rule::kAsWritten | Rule::kCreates},
};

}  // namespace

std::span<const Rule> supportRules() { return kSupportRules; }

}  // namespace descry

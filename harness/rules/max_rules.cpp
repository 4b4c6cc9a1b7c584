// What maxVariableDescriptorCount promises.

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "model/usage/capabilities.hpp"
#include "rules/probe/derive.hpp"

namespace descry {
namespace {

// Nothing without a maximum, as after a refusal. One that was not written is for max.written to report.
std::optional<Asked> askMax(Probe& probe, const Layout& layout) {
  const std::optional<Asked> answer = probe.tryAsk(layout);
  if (answer && answer->maxAsWritten() && !answer->max())
    throw RuleStop{Verdict::Inconclusive, "the maximum was not written"};
  return answer && answer->max() ? answer : std::nullopt;
}

auto sameMax(const Asked& a, const Asked& b) { return implies(isSupported(a) && isSupported(b), maxOf(a) == maxOf(b)); }

Layout withVariableCount(const Layout& layout, uint32_t count) {
  return layout.withCount(*layout.variableIndex(), count);
}

// The layout's maximum; or, where the layout asks for too much, that of the smallest request.
std::optional<Asked> askAnyMax(Probe& probe, const Layout& layout) {
  const std::optional<Asked> answer = askMax(probe, layout);
  return answer ? answer : askMax(probe, withVariableCount(layout, layout.variable()->unit()));
}

// Hands `Check` a layout whose variable binding shows the driver the same samplers at every count above 0.
template <void (*Check)(Probe&, const Layout&)>
void atComparableCounts(Probe& probe, const Layout& layout) {
  const Binding* variable = layout.variable();
  if (!variable) return;
  if (!variable->hasImmutableSamplers()) return Check(probe, layout);
  // A count of 0 would hide them.
  Layout comparable = withVariableCount(layout, variable->requested());
  useOneSampler(comparable.bindings[*layout.variableIndex()]);
  Check(probe, comparable);
}

void maximumWritten(Probe& probe, const Layout& layout) {
  const Asked first = probe.ask(layout);
  if (!first.maxAsWritten()) return;
  for (const uint32_t before : {0U, UINT32_MAX}) {
    const Asked again = probe.askAfresh(layout, Placement::Plain, {.max = before});
    if (!again.maxAsWritten() || probe.holds(sameMax(again, first))) continue;
    const bool untouched = !first.max() && again.maxAsWritten() == before;
    probe.fail(layout, untouched ? "not_written" : "depends_on_old_value", "the maximum to be overwritten",
               untouched ? "it was left as it was"
                         : sprint("{} when it held {}, but {} when it held {}", maxOf(again).value, before,
                                  maxOf(first).value, Prefill::kUnlikely));
    return;
  }
}

bool coversRequest(Probe& probe, const Layout& layout) {
  const std::optional<Asked> answer = askMax(probe, layout);
  const uint32_t requested = layout.variable()->requested();
  if (!answer || probe.holds(implies(isSupported(*answer), maxOf(*answer) >= requested))) return true;
  Finding& finding = probe.fail(layout, answer->max() == 0U ? "zero" : "below_request",
                                sprint("a refusal, or a maximum of at least {}", requested), answer->text());
  finding.traits = probe.traitsOf(finding.subject, answer->max());
  return false;
}

void atLeastRequested(Probe& probe, const Layout& layout) {
  const Binding* variable = layout.variable();
  if (!variable || !coversRequest(probe, layout)) return;
  const std::optional<Asked> answer = askAnyMax(probe, layout);
  if (!answer) return;
  const uint64_t next = maxOf(*answer).value / variable->unit() * variable->unit() + variable->unit();
  for (const uint64_t count : {next, 2 * next, uint64_t{1} << 31, uint64_t{topCount(*variable)}})
    if (count >= next && count <= UINT32_MAX &&
        !coversRequest(probe, withVariableCount(layout, static_cast<uint32_t>(count))))
      return;
}

void expectZero(Probe& probe, const Layout& layout, std::string_view because) {
  const std::optional<Asked> answer = askMax(probe, layout);
  if (answer && !probe.holds(implies(isSupported(*answer), maxOf(*answer) == 0)))
    probe.fail(layout, "not_zero", sprint("a maximum of 0, since {}", because), answer->text());
}

void zeroWithoutVariable(Probe& probe, const Layout& layout) {
  Layout fixed = layout;
  for (Binding& b : fixed.bindings) b.flags &= ~kVariableCount;
  // The flags structure stays, now with nothing variable in it.
  if (layout.variable()) fixed.encoding.flags = Encoding::Flags::Always;
  expectZero(probe, layout.variable() ? fixed : layout, "no binding is variable");
}

void zeroWithoutFeature(Probe& probe, const Layout& layout) {
  if (!probe.has(Feature::descriptorBindingVariableDescriptorCount))
    expectZero(probe, layout, "descriptorBindingVariableDescriptorCount is not enabled");
}

bool zeroActsAsUnit(Probe& probe, const Layout& layout) {
  const uint32_t unit = layout.variable()->unit();
  const Layout zero = withVariableCount(layout, 0);
  const Layout one = withVariableCount(layout, unit);
  const std::optional<Asked> expected = probe.tryAsk(one);
  const std::optional<Asked> seen = probe.tryAsk(zero);
  if (!expected || !seen || probe.holds(agree(*seen, *expected))) return true;
  probe.fail(zero, one, seen->supported() == expected->supported() ? "other_maximum" : "other_support",
             sprint("for a count of 0 the answer for {}: {}", unit, expected->text()), seen->text());
  return false;
}

void zeroCount(Probe& probe, const Layout& layout) {
  const std::optional<size_t> variable = layout.variableIndex();
  if (!variable || layout.bindings[*variable].hasImmutableSamplers() || !zeroActsAsUnit(probe, layout)) return;
  if (layout.bindings.size() < 2) return;
  // Fill the set through another binding: once with room for exactly one unit, and once without.
  const size_t other = *variable == 0 ? 1 : 0;
  const Binding& filler = layout.bindings[other];
  const std::optional<uint32_t> fits =
      probe.largestAccepted(withVariableCount(layout, layout.variable()->unit()), other);
  if (fits && zeroActsAsUnit(probe, layout.withCount(other, *fits)) && *fits < topCount(filler))
    zeroActsAsUnit(probe, layout.withCount(other, *fits + filler.unit()));
}

void attainable(Probe& probe, const Layout& layout) {
  const Binding* variable = layout.variable();
  const std::optional<Asked> answer = askAnyMax(probe, layout);
  const uint32_t max = answer ? *answer->max() : 0;
  if (max < variable->unit()) return;
  const Layout full = withVariableCount(layout, max);
  if (!probe.canSend(full, true)) return;
  if (!probe.holds(implies(maxOf(*answer) >= max, isSupported(probe.ask(full)))))
    probe.fail(full, askMax(probe, layout) ? layout : withVariableCount(layout, variable->unit()), "refused",
               sprint("layout 0 to be supported, since the maximum for layout 1 is {}", max), "refused");
  else if (probe.canSend(full) && probe.canAffordToCreate(full) && layout.highestBindingNumber() <= kLargeRequest)
    expectCreation(probe, full);
}

void independentOfRequest(Probe& probe, const Layout& layout) {
  const Binding* variable = layout.variable();
  const uint32_t unit = variable->unit();
  const Layout smallest = withVariableCount(layout, unit);
  const std::optional<Asked> expected = askMax(probe, smallest);
  if (!expected) return;
  const uint32_t max = *expected->max();
  for (const uint32_t count : {variable->count, 2 * unit, max / 2 / unit * unit, max / unit * unit}) {
    // A count of 0 is for max.zero_count.
    if (count <= unit) continue;
    const Layout other = withVariableCount(layout, count);
    const std::optional<Asked> seen = askMax(probe, other);
    if (!seen || probe.holds(sameMax(*seen, *expected))) continue;
    probe.fail(other, smallest, "other_maximum", sprint("for a request of {} the maximum for {}: {}", count, unit, max),
               seen->text());
    return;
  }
}

void inlineBytes(Probe& probe, const Layout& layout) {
  const Binding* variable = layout.variable();
  if (!variable || variable->type != Type::InlineUniformBlock) return;
  const std::optional<Asked> answer = askMax(probe, layout);
  if (!answer) return;
  const Term max = maxOf(*answer);
  const Term limit = termOf(probe.capabilities(), Token::Kind::Limits, bitOf(Limit::maxInlineUniformBlockSize));
  const auto largest = static_cast<uint32_t>(limit.value / 4 * 4);
  if (!probe.holds(layout.has(kDescriptorBuffer) || max <= limit)) {
    probe.fail(layout, "above_limit", sprint("a maximum of at most maxInlineUniformBlockSize, {}", limit.value),
               answer->text());
  } else if (!probe.meets(max % 4 == 0)) {
    probe.fail(layout, "not_multiple_of_4", "a maximum that is a multiple of 4", answer->text());
  } else if (max.value != 0 && max.value < largest) {
    // A maximum in words or descriptors falls short of a size that the driver supports.
    const Layout larger = withVariableCount(layout, largest);
    const std::optional<Asked> other = probe.tryAsk(larger);
    if (other && !probe.meets(implies(isSupported(*answer) && isSupported(*other), max >= largest)))
      probe.fail(layout, larger, "not_bytes", "a maximum in bytes, which covers the supported layout 1",
                 answer->text());
  }
}

// The promise is kept by the Answer type. This rule makes sure that refusals are met; the report counts them.
void undefinedWhenUnsupported(Probe& probe, const Layout& layout) {
  std::optional<Asked> answer = probe.ask(layout);
  if (answer->supported() && !layout.bindings.empty()) {
    const size_t index = mainBinding(layout);
    answer = probe.tryAsk(layout.withCount(index, topCount(layout.bindings[index])));
  }
  if (!answer || answer->supported()) return;
  probe.checked();
  if (answer->maxAsWritten()) probe.fail(layout, "exposed", "no maximum after a refusal", "the suite kept one");
}

constexpr std::string_view kMaximumPage = "VkDescriptorSetVariableDescriptorCountLayoutSupport";
constexpr Feature kNeeds = Feature::VK_EXT_descriptor_indexing_;

constexpr Rule kMaxRules[] = {
    {"max.written", Level::Fail, "vkGetDescriptorSetLayoutSupport does not write the maximum",
     "For a supported layout the maximum is overwritten, whatever it held before.", kMaximumPage,
     eachLayout<maximumWritten>, kNeeds, Rule::kAsWritten},
    {"max.at_least_requested", Level::Fail, "vkGetDescriptorSetLayoutSupport supports a count above its own maximum",
     "For a supported layout the maximum is at least the requested count. Requests just above the maximum and far "
     "above it are tried too.",
     kMaximumPage, eachLayout<atLeastRequested>, kNeeds, Rule::kAsWritten},
    {"max.zero_without_variable", Level::Fail,
     "vkGetDescriptorSetLayoutSupport gives a maximum though no binding is variable",
     "The maximum is 0 when no binding is variable, also for the empty layout.", kMaximumPage,
     eachLayout<zeroWithoutVariable>, kNeeds, Rule::kAsWritten},
    {"max.zero_without_feature", Level::Fail,
     "vkGetDescriptorSetLayoutSupport gives a maximum though the feature is off",
     "The maximum is 0 on a device created without descriptorBindingVariableDescriptorCount.", kMaximumPage,
     eachLayout<zeroWithoutFeature>, kNeeds, Rule::kAsWritten},
    {"max.zero_count", Level::Fail, "vkGetDescriptorSetLayoutSupport does not take a variable count of 0 as one",
     "A variable count of 0 gets the same answer as a count of 1, or of 4 for an inline uniform block, also when the "
     "other bindings fill the set. Not for immutable samplers, which a count of 0 hides.",
     kMaximumPage, eachLayout<zeroCount>, kNeeds, Rule::kSlow},
    {"max.attainable", Level::Fail, "vkGetDescriptorSetLayoutSupport gives a maximum that cannot be had",
     "With the maximum as its count, the layout is supported and can be created.", kMaximumPage,
     eachLayout<atComparableCounts<attainable>>, kNeeds},
    {"max.independent_of_request", Level::Fail,
     "vkGetDescriptorSetLayoutSupport gives a maximum that depends on the request",
     "Every supported request gives the same maximum.", kMaximumPage,
     eachLayout<atComparableCounts<independentOfRequest>>, kNeeds},
    {"max.inline_bytes", Level::Fail, "vkGetDescriptorSetLayoutSupport gives a maximum that no inline block can have",
     "For an inline uniform block the maximum is a size that could be created: in bytes, a multiple of 4, and, outside "
     "a descriptor buffer, at most maxInlineUniformBlockSize.",
     kMaximumPage, eachLayout<inlineBytes>, kNeeds, Rule::kAsWritten},
    {kUndefinedWhenUnsupported, Level::Fail, "The suite uses a maximum that is undefined",
     "After a refusal the suite never reads, compares or reports the maximum. This binds the suite, not the driver; "
     "its count is the number of refusals met.",
     kMaximumPage, eachLayout<undefinedWhenUnsupported>, kNeeds, 0, Blame::Suite},
};

}  // namespace

std::span<const Rule> maxRules() { return kMaxRules; }

}  // namespace descry

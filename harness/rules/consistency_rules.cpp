// The answer depends on the layout and on nothing else.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "rules/probe/derive.hpp"
#include "rules/probe/rule.hpp"

namespace descry {
namespace {

bool expectSameAnswer(Probe& probe, const Layout& variant, const Layout& layout, std::string_view symptom) {
  if (variant == layout) return true;
  const Asked expected = probe.ask(layout);
  const std::optional<Asked> seen = probe.tryAsk(variant);
  if (!seen || probe.holds(agree(*seen, expected))) return true;
  probe.fail(variant, layout, std::string(symptom), sprint("for layout 0 the answer for layout 1: {}", expected.text()),
             seen->text());
  return false;
}

void repeatable(Probe& probe, const Layout& layout) {
  std::vector<std::pair<Layout, Asked>> asked = {{layout, probe.ask(layout)}};
  if (const Asked again = probe.askAfresh(layout); !probe.holds(agree(again, asked[0].second))) {
    probe.fail(layout, "changed_later", "the same answer as before: " + asked[0].second.text(), again.text());
    return;
  }
  // Other queries in between: one that may be refused, and one with a different maximum.
  std::vector<Layout> others = {Layout{}};
  if (!layout.bindings.empty()) {
    const size_t index = mainBinding(layout);
    others = {layout.withCount(index, topCount(layout.bindings[index])),
              layout.withoutBinding(index == 0 ? layout.bindings.size() - 1 : 0)};
  }
  for (const Layout& other : others) {
    const std::optional<Asked> answer = probe.tryAsk(other);
    if (!answer) continue;
    asked.emplace_back(other, *answer);
    const Asked again = probe.askAfresh(layout);
    if (probe.holds(after(supportOf(*answer), agree(again, asked[0].second)))) continue;
    probe.fail(layout, other, "changed_later",
               sprint("for layout 0, after a query of layout 1, as before: {}", asked[0].second.text()), again.text());
    return;
  }
  if (!probe.deep() || asked.size() < 2) return;
  op::QueryInThreads threads;
  for (const auto& [other, answer] : asked) threads.queries.push_back(answer.ref);
  const Done done = probe.perform({threads});
  const std::vector<std::optional<Answer>>& wrong = done.changed;
  if (probe.holds(done.term(Token::Kind::Changed) == 0)) return;
  for (size_t i = 0; i < wrong.size(); ++i) {
    if (!wrong[i]) continue;
    probe
        .fail(asked[i].first, asked[i == 0 ? 1 : 0].first, "changed_in_threads",
              sprint("for layout 0, while another thread asks about layout 1, as before: {}", asked[i].second.text()),
              wrong[i]->text())
        .unsteady = true;
    return;
  }
}

void ignoredSamplers(Layout& layout) {
  for (Binding& b : layout.bindings)
    if (!isIn(b.type, kSamplerTypes | maskOf(Type::Mutable))) b.samplers = Samplers::Plain;
}

template <auto Member, auto Value>
void encodeAs(Layout& layout) {
  layout.encoding.*Member = layout.encoding.*Member == Value ? decltype(Value){} : Value;
}

// Each changes one thing. One that makes no difference to this layout is not sent.
constexpr std::pair<std::string_view, void (*)(Layout&)> kEncodings[] = {
    {"entry_point", encodeAs<&Encoding::khr, true>},
    {"output_chain", encodeAs<&Encoding::unchained, true>},
    {"chain_order", [](Layout& l) { l.encoding.listsFirst ^= l.flagsLength() && l.listsLength(); }},
    {"zero_flags",
     [](Layout& l) {
       if (l.bindingFlags() == 0) encodeAs<&Encoding::flags, Encoding::Flags::Always>(l);
     }},
    {"empty_flags",
     [](Layout& l) {
       if (l.bindingFlags() == 0) encodeAs<&Encoding::flags, Encoding::Flags::Empty>(l);
     }},
    {"empty_lists",
     [](Layout& l) {
       if (!isIn(Type::Mutable, l.types())) encodeAs<&Encoding::lists, Encoding::Lists::Always>(l);
     }},
    {"short_lists",
     [](Layout& l) {
       if (l.bindings.empty() || l.bindings.back().type != Type::Mutable)
         encodeAs<&Encoding::lists, Encoding::Lists::Trimmed>(l);
     }},
    {"stray_pointers", encodeAs<&Encoding::strayPointers, true>},
    {"ignored_samplers", ignoredSamplers},
};

// With every structure that the device knows, each as short as it may be, and every ignored pointer a wild one.
Layout atItsOddest(const Probe& probe, Layout layout) {
  if (probe.has(Feature::VK_EXT_descriptor_indexing_)) layout.encoding.flags = Encoding::Flags::Empty;
  if (probe.has(Feature::VK_EXT_mutable_descriptor_type_)) layout.encoding.lists = Encoding::Lists::Trimmed;
  layout.encoding.listsFirst = layout.flagsLength() && layout.listsLength();
  layout.encoding.strayPointers = true;
  ignoredSamplers(layout);
  return layout;
}

void sameForEveryEncoding(Probe& probe, const Layout& layout) {
  Layout variant;
  for (const auto& [name, change] : kEncodings) {
    variant = layout;
    change(variant);
    if (!expectSameAnswer(probe, variant, layout, name)) return;
  }
  // Sorted, because some layers write out of bounds when they sort short lists on creation.
  variant = atItsOddest(probe, layout.sorted());
  if (expectSameAnswer(probe, variant, layout.sorted(), "all_together") && mayCreate(probe, variant))
    probe.create(variant);
}

bool leavesMemoryAlone(Probe& probe, const Layout& layout, bool create) {
  const Asked result = probe.askAfresh(layout, Placement::Guarded);
  if (!probe.holds(damageOf(result) == 0)) {
    probe.fail(layout, "query_wrote", "only 'supported' and the maximum to change", result.damage);
    return false;
  }
  if (!create || !result.supported() || !probe.canAffordToCreate(layout)) return true;
  if (probe.holds(probe.create(layout, Placement::Guarded).term(Token::Kind::Damaged) == 0)) return true;
  probe.fail(layout, "creation_wrote", "creation to leave its inputs as they are", "the input structures were changed");
  return false;
}

void memoryUntouched(Probe& probe, const Layout& layout) {
  if (!leavesMemoryAlone(probe, layout, layout.highestBindingNumber() <= kLargeRequest)) return;
  Layout variant = layout;
  variant.encoding.unchained = !variant.encoding.unchained;
  if (probe.has(Feature::VK_EXT_mutable_descriptor_type_)) variant.encoding.lists = Encoding::Lists::Trimmed;
  const bool shortened = variant.listsLength() != layout.listsLength();
  if (!leavesMemoryAlone(probe, variant, shortened && layout.isSorted() && !isLarge(layout)) || layout.bindings.empty())
    return;
  // The refusing path as well.
  const size_t index = mainBinding(layout);
  variant = layout.withCount(index, topCount(layout.bindings[index]));
  if (probe.canSend(variant)) leavesMemoryAlone(probe, variant, false);
}

void orderIndependent(Probe& probe, const Layout& layout) {
  if (layout.bindings.size() < 2) return;
  Layout reversed = layout;
  std::ranges::reverse(reversed.bindings);
  Layout rotated = layout;
  std::ranges::rotate(rotated.bindings, rotated.bindings.begin() + 1);
  for (const Layout& permuted : {layout.sorted(), reversed, rotated})
    if (!expectSameAnswer(probe, permuted, layout, "order")) return;
}

// `layout` has been found supported.
bool staysSupported(Probe& probe, const Layout& smaller, const Layout& layout) {
  const std::optional<Asked> answer = probe.tryAsk(smaller);
  if (!answer || probe.holds(isSupported(*answer))) return true;
  if (probe.meets(implies(isSupported(probe.ask(layout)), isSupported(*answer)))) return true;
  probe.fail(smaller, layout, "smaller_refused", "layout 0 to be supported, like the larger layout 1", "refused");
  return false;
}

// Counts far above a boundary, at which a sum or a product wraps around to something small.
void wrapsAround(Probe& probe, const Layout& refused, size_t index) {
  const Binding& b = refused.bindings[index];
  for (uint32_t bit = 8; bit <= 32; ++bit) {
    const uint64_t count = bit < 32 ? uint64_t{1} << bit : topCount(b);
    if (count <= b.count) continue;
    const Layout larger = refused.withCount(index, static_cast<uint32_t>(count));
    const std::optional<Asked> answer = probe.tryAsk(larger);
    if (answer && answer->supported() && !staysSupported(probe, refused, larger)) return;
  }
}

void shrinks(Probe& probe, const Layout& layout) {
  if (layout.bindings.empty()) return;
  const bool supported = probe.ask(layout).supported();
  for (const size_t index : supported ? sampledBindings(layout) : std::vector<size_t>{}) {
    const Binding& b = layout.bindings[index];
    if (!staysSupported(probe, layout.withoutBinding(index), layout)) return;
    if (b.count <= b.unit()) continue;
    for (const uint32_t count : {b.count - b.unit(), b.count / 2 / b.unit() * b.unit()})
      if (!staysSupported(probe, layout.withCount(index, count), layout)) return;
  }
  const size_t index = mainBinding(layout);
  const Binding& b = layout.bindings[index];
  const std::optional<uint32_t> largest = probe.largestAccepted(layout, index);
  if (!largest || !probe.deep()) return;
  const Layout top = layout.withCount(index, *largest);
  for (uint32_t count = 128; count != 0 && count < *largest; count <<= 1)
    if (!staysSupported(probe, layout.withCount(index, count), top)) return;
  if (*largest == topCount(b)) return;
  const Layout above = layout.withCount(index, *largest + b.unit());
  if (probe.canSend(above)) wrapsAround(probe, above, index);
}

void monotonic(Probe& probe, const Layout& layout) {
  if (!layout.hasImmutableSamplers()) return shrinks(probe, layout);
  Layout comparable = layout;
  std::ranges::for_each(comparable.bindings, useOneSampler);
  shrinks(probe, comparable);
}

constexpr Rule kConsistencyRules[] = {
    {"support.repeatable", Level::Fail, "vkGetDescriptorSetLayoutSupport changes its answer",
     "The answer is the same later, after other queries, and from several threads at once.", kQueryPage,
     eachLayout<repeatable>, Feature::None, Rule::kSlow},
    {"support.same_for_every_encoding", Level::Fail,
     "vkGetDescriptorSetLayoutSupport answers two spellings of one layout differently",
     "The answer does not depend on the entry point, the order of the pNext chain, whether the output structure is "
     "chained, empty or all-zero structures, mutable lists cut after the last one in use, or pointers that must be "
     "ignored.",
     "VkDescriptorSetLayoutCreateInfo", eachLayout<sameForEveryEncoding>, Feature::None, Rule::kSlow},
    {kMemoryUntouched, Level::Fail, "{call} changes memory that is not its output",
     "The inputs, sType, pNext and the bytes around the output structures stay as they were, and nothing is read past "
     "the end of an array.",
     kQueryPage, eachLayout<memoryUntouched>, Feature::None, Rule::kSlow | Rule::kAsWritten},
    {"support.order_independent", Level::Warn, "vkGetDescriptorSetLayoutSupport goes by the order of pBindings",
     "Permuting pBindings, along with its parallel arrays, changes nothing.", "VkDescriptorSetLayoutCreateInfo",
     eachLayout<orderIndependent>},
    {"support.monotonic", Level::Warn, "vkGetDescriptorSetLayoutSupport supports a layout but refuses a smaller one",
     "Shrinking a supported layout leaves it supported. Sums that wrap around show here.", kQueryPage,
     eachLayout<monotonic>, Feature::None, Rule::kSlow},
};

}  // namespace

std::span<const Rule> consistencyRules() { return kConsistencyRules; }

}  // namespace descry

#include "model/case/traits.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "model/case/names.hpp"

namespace descry {
namespace {

constexpr uint64_t kManyDynamicBuffers = 64;
// From here on, a set of large descriptors comes near what 32 bits can measure.
constexpr uint64_t kHugeSet = uint64_t{1} << 23;

template <typename Predicate>
bool anyBinding(const Layout& layout, Predicate predicate) {
  return std::ranges::any_of(layout.bindings, predicate);
}

uint64_t totalCount(const Layout& layout) {
  uint64_t total = 0;
  for (const Binding& b : layout.bindings) total += b.requested();
  return total;
}

bool mutableIsMisplaced(const Layout& layout) {
  if (layout.isSorted() || !isIn(Type::Mutable, layout.types())) return false;
  return !std::ranges::equal(layout.bindings, layout.sorted().bindings, {}, &Binding::mutableTypes,
                             &Binding::mutableTypes);
}

bool samplersAreMisplaced(const Layout& layout) {
  if (layout.isSorted() || !layout.hasImmutableSamplers()) return false;
  const Layout sorted = layout.sorted();
  for (size_t i = 0; i < sorted.bindings.size(); ++i)
    if (sorted.bindings[i].hasImmutableSamplers() && sorted.bindings[i].count < layout.bindings[i].count) return true;
  return false;
}

bool inlineBlockIsNotFirst(const Layout& layout) {
  uint32_t first = UINT32_MAX;
  for (const Binding& b : layout.bindings)
    if (b.count > 0) first = std::min(first, b.binding);
  return anyBinding(layout, [&](const Binding& b) { return b.type == Type::InlineUniformBlock && b.binding > first; });
}

bool isDynamic(Type type) { return isIn(type, kDynamicTypes); }

bool isEmpty(const Pool& pool) {
  return pool.inlineBindings == 0 && std::ranges::all_of(pool.sizes, isDynamic, &PoolSize::type);
}

bool repeatsAType(const Pool& pool) {
  TypeMask types = 0;
  for (const PoolSize& size : pool.sizes) types |= maskOf(size.type);
  return std::cmp_less(std::popcount(types), pool.sizes.size());
}

uint32_t poolFlags(const Case& c) {
  const bool frees = c.usesSets() && std::ranges::count(c.steps, Step::Kind::Free, &Step::kind) != 0;
  return c.pool ? c.pool->flags : c.poolStyle.flags | (frees ? kPoolFreeSet : 0);
}

bool changesPipelineLayout(const Case& c) {
  const auto first = std::ranges::find_if(
      c.steps, [](const Step& s) { return s.kind == Step::Kind::Bind || s.kind == Step::Kind::Push; });
  return std::any_of(first, c.steps.end(), [](const Step& s) { return s.kind == Step::Kind::Use; });
}

bool isMixed(const Case& c) {
  const auto isVariable = [&](const SetRequest& set) { return c.layouts[set.layout].variable() != nullptr; };
  return std::ranges::any_of(c.batch.sets, isVariable) && !std::ranges::all_of(c.batch.sets, isVariable);
}

template <typename Subject>
struct Row {
  std::string_view name;
  std::string_view meaning;
  bool (*holds)(const Subject&, const TraitContext&);
  std::string_view phrase = meaning;
};

#define LAYOUT(...) \
  []([[maybe_unused]] const Layout& l, [[maybe_unused]] const TraitContext& device) -> bool { return __VA_ARGS__; }
#define BINDING(...) LAYOUT(anyBinding(l, [&](const Binding& b) { return __VA_ARGS__; }))
#define CASE(...) [](const Case& c, [[maybe_unused]] const TraitContext& device) -> bool { return __VA_ARGS__; }

// clang-format off
constexpr Row<Layout> kLayoutTraits[] = {
    {"empty", "no bindings", LAYOUT(l.bindings.empty())},
    {"no_descriptors", "no binding with a count above 0", LAYOUT(l.largestCount() == 0)},
    {"several_bindings", "two or more bindings", LAYOUT(l.bindings.size() > 1)},
    {"many_bindings", "more than 32 bindings", LAYOUT(l.bindings.size() > 32)},
    {"unsorted", "pBindings is not in the order of the binding numbers", LAYOUT(!l.isSorted()), "unsorted bindings"},
    {"sparse", "a binding number below the highest is unused", LAYOUT(!l.bindings.empty() && l.highestBindingNumber() >= l.bindings.size()), "a gap in the binding numbers"},
    {"misnumbered", "a binding's number is not its index in pBindings", BINDING(std::cmp_not_equal(b.binding, &b - l.bindings.data())), "a binding whose number is not its index"},
    {"large_binding_number", "a binding number above 65535", BINDING(b.binding > kLargeRequest)},
    {"last_binding_number", "binding number 4294967295", BINDING(b.binding == UINT32_MAX)},
    {"zero_count", "a binding with a count of 0", BINDING(b.count == 0)},
    {"array", "a binding of more than one unit", BINDING(b.count > b.unit()), "an array"},
    {"large_count", "a count above 65535", BINDING(b.count > kLargeRequest)},
    {"huge_set", "the counts add up to 2^23 or more", LAYOUT(totalCount(l) >= kHugeSet), "2^23 descriptors or more"},
    {"above_max_per_set", "the counts add up to more than maxPerSetDescriptors", LAYOUT(totalCount(l) > device.maxPerSetDescriptors), "more descriptors than maxPerSetDescriptors"},
    {"dynamic_buffers", "a binding of dynamic uniform or storage buffers", BINDING(isDynamic(b.type)), "dynamic buffers"},
    {"many_dynamic_buffers", "more than 64 dynamic buffers", LAYOUT(l.dynamicBuffers() > kManyDynamicBuffers)},
    {"dynamic_buffers_wrap", "more than 255 dynamic buffers, which come to 64 or fewer when counted in 8 bits", LAYOUT(l.dynamicBuffers() > UINT8_MAX && static_cast<uint8_t>(l.dynamicBuffers()) <= kManyDynamicBuffers), "a number of dynamic buffers that wraps in 8 bits"},
    {"inline_block_not_first", "an inline block has a higher number than a binding that is not empty", LAYOUT(inlineBlockIsNotFirst(l)), "an inline block after another binding"},
    {"inline_block_sparse", "an inline block's number is bindingCount or above", BINDING(b.type == Type::InlineUniformBlock && b.binding >= l.bindings.size()), "an inline block after a gap in the binding numbers"},
    {"variable", "a variable binding", LAYOUT(l.variable())},
    {"variable_zero", "a variable binding with a count of 0", BINDING(b.isVariable() && b.count == 0)},
    {"variable_samplers", "the variable binding has immutable samplers", BINDING(b.isVariable() && b.hasImmutableSamplers()), "immutable samplers on the variable binding"},
    {"variable_not_last", "the variable binding is not last in pBindings", BINDING(b.isVariable() && &b != &l.bindings.back()), "a variable binding that is not last in pBindings"},
    {"variable_misplaced", "the variable binding's number is not its index in pBindings", BINDING(b.isVariable() && std::cmp_not_equal(b.binding, &b - l.bindings.data())), "a variable binding whose number is not its index"},
    {"mutable_misplaced", "sorting pBindings would move a mutable list", LAYOUT(mutableIsMisplaced(l)), "a mutable binding among unsorted bindings"},
    {"optional_mutable_type", "a mutable list holds a type outside the required six", BINDING((b.mutableTypes.mask() & ~kRequiredMutableTypes) != 0), "an optional type in a mutable list"},
    {"immutable_samplers", "a binding with immutable samplers", BINDING(b.hasImmutableSamplers()), "immutable samplers"},
    {"zero_samplers", "immutable samplers on a binding with a count of 0", BINDING(b.hasImmutableSamplers() && b.count == 0)},
    {"samplers_misplaced", "sorting pBindings would move immutable samplers to the place of a larger count", LAYOUT(samplersAreMisplaced(l)), "immutable samplers among unsorted bindings"},
    {"ycbcr", "immutable samplers with a YCbCr conversion", BINDING(b.converts())},
    {"ignored_samplers", "pImmutableSamplers on a type that ignores it", BINDING(b.samplers != Samplers::None && !b.hasImmutableSamplers())},
    {"some_stages", "a binding that is not visible to every stage it could be", BINDING(b.stages != defaultStages(b.type, l.flags))},
    {"khr_entry_point", "asked through the KHR entry point", LAYOUT(l.encoding.khr), "the KHR entry point"},
    {"unchained", "asked with no variable count structure behind the output", LAYOUT(l.encoding.unchained), "no variable count structure behind the output"},
    {"lists_first", "the mutable lists come first in the pNext chain", LAYOUT(l.encoding.listsFirst), "the mutable lists first in the pNext chain"},
    {"empty_flags", "a binding flags structure with bindingCount 0", LAYOUT(l.flagsLength() == 0U)},
    {"zero_flags", "a binding flags structure in which no flag is set", LAYOUT(l.flagsLength() > 0U && l.bindingFlags() == 0)},
    {"unused_lists", "a structure of mutable lists, but no mutable binding", LAYOUT(l.listsLength() && !isIn(Type::Mutable, l.types())), "mutable lists but no mutable binding"},
    {"short_lists", "fewer mutable lists than bindings", LAYOUT(l.listsLength().value_or(UINT32_MAX) < l.bindings.size())},
    {"stray_pointers", "arrays of length 0 point at inaccessible memory", LAYOUT(l.encoding.strayPointers), "a stray pointer to an array of length 0"},
};

bool anySet(const Case& c, bool (*holds)(const Binding* variable, uint32_t count)) {
  for (size_t i = 0; i < c.batch.sets.size(); ++i)
    if (holds(c.layouts[c.batch.sets[i].layout].variable(), c.batch.effectiveCount(i))) return true;
  return false;
}

#define SET(...) CASE(anySet(c, []([[maybe_unused]] const Binding* variable, uint32_t count) { return __VA_ARGS__; }))

bool hasUpdateAfterBind(const Case& c) {
  std::vector<uint32_t> bound;
  for (const Step& step : c.steps) {
    if (step.kind == Step::Kind::Bind) bound.insert(bound.end(), step.sets.begin(), step.sets.end());
    if (step.kind == Step::Kind::Submit) bound.clear();
    if (step.isUpdate() && std::ranges::count(bound, step.to.set) != 0) return true;
  }
  return false;
}

bool rollsOver(const Case& c, const Step& step) {
  const auto runsPast = [&](Step::Position at) {
    const Binding* b = c.layouts[c.batch.sets[at.set].layout].find(at.binding);
    return b && uint64_t{at.element} + step.count > b->length(c.batch.effectiveCount(at.set));
  };
  const auto pushesPast = [&](const Layout& layout) {
    const Binding* b = layout.has(kPushDescriptor) ? layout.find(step.to.binding) : nullptr;
    return b && uint64_t{step.to.element} + step.count > b->length(0);
  };
  if (step.kind == Step::Kind::Push) return std::ranges::any_of(c.layouts, pushesPast);
  return step.isUpdate() && step.count > 0 && (runsPast(step.to) || (step.kind == Step::Kind::Copy && runsPast(step.from)));
}

#define STEP(...) CASE(std::ranges::any_of(c.steps, [&](const Step& s) { using enum Step::Kind; return __VA_ARGS__; }))

constexpr Row<Case> kCaseTraits[] = {
    {"count_above_max", "the variable count is above the maximum that the driver reported", CASE(device.reportedMax && c.layouts[0].variable() && c.layouts[0].variable()->requested() > *device.reportedMax), "a variable count above the reported maximum"},
    {"reduced_device", "a device profile with a feature left off or an older version", CASE(c.profile.without.bits != 0 || c.profile.apiMinor != Profile::kNewest)},
    {"several_sets", "two or more sets in a batch", CASE(c.batch.sets.size() > 1)},
    {"allocates_zero", "a set with a variable count of 0", SET(variable && count == 0)},
    {"allocates_below_bound", "a set with a variable count below the layout's", SET(variable && count < variable->count)},
    {"ignored_count", "a count other than 0 for a set with no variable binding", SET(!variable && count != 0)},
    {"no_counts", "a batch with no count structure, or an empty one", CASE(!c.batch.sets.empty() && c.batch.counts != Batch::Counts::Given), "no variable counts in the allocation"},
    {"mixed_batch", "sets with and without a variable binding in one batch", CASE(isMixed(c))},
    {"large_pool", "a pool entry above 65535", CASE(c.pool && std::ranges::any_of(c.pool->sizes, [](const PoolSize& s) { return s.count > kLargeRequest; }))},
    {"empty_pool", "a pool with room for no descriptors but dynamic buffers", CASE(c.pool && isEmpty(*c.pool)), "a pool with no room for descriptors"},
    {"split_pool", "a pool with several entries for one type", CASE(c.pool ? repeatsAType(*c.pool) : c.poolStyle.split)},
    {"pool_frees", "a pool that allows freeing", CASE((poolFlags(c) & kPoolFreeSet) != 0)},
    {"pool_host_only", "a host-only pool", CASE((poolFlags(c) & kPoolHostOnly) != 0)},
    {"step:copy", "a step that copies", STEP(s.kind == Copy), "a copy"},
    {"step:template", "a step through a template", STEP(s.templated), "a template"},
    {"step:element", "an update or a push that starts after element 0", STEP(s.to.element > 0 || s.from.element > 0), "an update that starts after element 0"},
    {"step:roll_over", "an update or a push that runs into the next binding", STEP(rollsOver(c, s))},
    {"step:same_call", "several steps in one call", STEP(s.joined)},
    {"step:null", "a step that writes null", STEP(s.filling == Filling::Null), "a null descriptor"},
    {"step:whole_size", "a step that writes VK_WHOLE_SIZE", STEP(s.filling == Filling::WholeSize), "VK_WHOLE_SIZE"},
    {"step:after_bind", "an update of a set after it was bound", CASE(hasUpdateAfterBind(c))},
    {"step:later_set", "a command at a set number above 0", STEP((s.kind == Bind || s.kind == Push) && (s.to.set > 0 || s.sets.size() > 1)), "a set number above 0"},
    {"step:other_layout", "another pipeline layout after a set was bound or pushed", CASE(changesPipelineLayout(c)), "a change of pipeline layout"},
    {"step:offsets", "dynamic offsets other than 0", STEP(s.shift > 0)},
    {"step:draws", "a command for the vertex or the fragment stage", STEP((s.stages & kDrawingStages) != 0), "a command for draws"},
    {"step:maintenance6", "a command of maintenance6", STEP(takesStages(s.spelling))},
    {"step:reuse", "sets that are used, and a step that frees or resets", CASE(c.usesSets() && std::ranges::any_of(c.steps, [](const Step& s) { return !s.usesSets() && s.kind != Step::Kind::Allocate; })), "a set that was freed"},
    {"step:reset", "sets that are used, and a step that resets their pool", CASE(c.usesSets() && std::ranges::count(c.steps, Step::Kind::Reset, &Step::kind) != 0), "a pool that was reset"},
    {"step:destroy", "a layout that is destroyed early", STEP(s.destroyEarly != DestroyEarly::None)},
};
// clang-format on

// A trait for each power of two from `lowest` to `highest`.
struct Ladder {
  std::string_view name;
  std::string_view meaning;
  unsigned lowest;
  unsigned highest;

  size_t rungs() const { return highest - lowest + 1; }
};
constexpr Ladder kLadders[] = {{"count", "a count of {} or more", 3, 31},
                               {"number", "a binding number of {} or more", 2, 31},
                               {"bindings", "{} or more bindings", 2, 16},
                               {"sets", "{} or more sets in a batch", 2, 12}};

std::vector<Trait> listTraits() {
  std::vector<Trait> traits;
  const auto family = [&](std::string_view prefix, const Vocabulary& names, const char* meaning, const char* phrase) {
    for (const Name& name : names.names)
      traits.push_back({sprint("{}:{}", prefix, name.text), meaning, sprint("{} {}", phrase, name.text)});
  };
  family("type", kTypeNames, "a binding of this type", "a binding of type");
  family("variable_type", kTypeNames, "the variable binding has this type", "a variable binding of type");
  family("flag", kLayoutFlagNames, "this layout flag", "the layout flag");
  family("binding_flag", kBindingFlagNames, "a binding with this flag", "the binding flag");
  const auto add = [&](const auto& row) {
    traits.push_back({std::string(row.name), std::string(row.meaning), std::string(row.phrase)});
  };
  std::ranges::for_each(kLayoutTraits, add);
  std::ranges::for_each(kCaseTraits, add);
  for (const Ladder& ladder : kLadders) {
    for (unsigned power = ladder.lowest; power <= ladder.highest; ++power) {
      const std::string number = power <= 16 ? std::to_string(1U << power) : sprint("2^{}", power);
      const std::string meaning = vsprint(ladder.meaning, fmt::make_format_args(number));
      traits.push_back({sprint("{}>={}", ladder.name, number), meaning, meaning});
    }
  }
  return traits;
}

// In the order of kLadders.
TraitSet rungsFor(const std::array<uint64_t, std::size(kLadders)>& values) {
  static const size_t first = plainTraits().count();
  TraitSet traits;
  size_t bit = first;
  for (size_t i = 0; i < values.size(); bit += kLadders[i++].rungs())
    for (unsigned power = kLadders[i].lowest; power <= kLadders[i].highest && values[i] >> power != 0; ++power)
      traits[bit + power - kLadders[i].lowest] = true;
  return traits;
}

}  // namespace

const std::vector<Trait>& allTraits() {
  static const std::vector<Trait> traits = listTraits();
  return traits;
}

std::optional<size_t> findTrait(std::string_view name) {
  std::string spelled(trim(name));
  if (const size_t colon = spelled.find(':'); colon != std::string::npos) {
    const std::string prefix = lowercase(spelled.substr(0, colon));
    const Vocabulary& names = prefix == "flag"           ? kLayoutFlagNames
                              : prefix == "binding_flag" ? kBindingFlagNames
                                                         : kTypeNames;
    if (const std::optional<uint32_t> value = names.find(spelled.substr(colon + 1)))
      spelled = sprint("{}:{}", prefix, names.nameOf(*value));
  }
  for (size_t i = 0; i < allTraits().size(); ++i)
    if (equalIgnoringCase(allTraits()[i].name, spelled)) return i;
  return std::nullopt;
}

std::vector<std::string> traitNames(const TraitSet& traits) {
  std::vector<std::string> names;
  for (size_t i = 0; i < allTraits().size(); ++i)
    if (traits[i]) names.push_back(allTraits()[i].name);
  return names;
}

const TraitSet& plainTraits() {
  static const TraitSet plain = [] {
    TraitSet traits;
    for (size_t i = 0; i < allTraits().size(); ++i) traits[i] = allTraits()[i].name.find('>') == std::string::npos;
    return traits;
  }();
  return plain;
}

TraitSet traitFamily(std::string_view prefix) {
  TraitSet traits;
  for (size_t i = 0; i < allTraits().size(); ++i) traits[i] = allTraits()[i].name.starts_with(sprint("{}:", prefix));
  return traits;
}

TraitSet inheritedTraits() {
  TraitSet traits =
      traitFamily("type") | traitFamily("variable_type") | traitFamily("flag") | traitFamily("binding_flag");
  for (const char* name :
       {"many_bindings", "large_binding_number", "last_binding_number", "variable", "variable_samplers",
        "optional_mutable_type", "immutable_samplers", "ycbcr", "reduced_device", "dynamic_buffers"})
    traits.set(*findTrait(name));
  return traits.reset(*findTrait("flag:host_only_pool"));
}

TraitSet withoutImplied(TraitSet traits) {
  // The first, a glob, implies the second.
  constexpr std::pair<const char*, const char*> kImplications[] = {
      {"variable", "binding_flag:variable_descriptor_count"},
      {"variable_*", "variable"},
      {"count_above_max", "variable"},
      {"variable_zero", "zero_count"},
      {"variable_samplers", "immutable_samplers"},
      {"ycbcr", "immutable_samplers"},
      {"variable_not_last", "unsorted"},
      {"mutable_misplaced", "unsorted"},
      {"unsorted", "several_bindings"},
      {"unsorted", "misnumbered"},
      {"sparse", "misnumbered"},
      {"variable_misplaced", "misnumbered"},
      {"many_bindings", "several_bindings"},
      {"last_binding_number", "large_binding_number"},
      {"large_binding_number", "sparse"},
      {"large_count", "array"},
      {"dynamic_buffers_wrap", "many_dynamic_buffers"},
      {"inline_block_not_first", "type:inline_uniform_block"},
      {"inline_block_sparse", "type:inline_uniform_block"},
      {"inline_block_sparse", "sparse"},
      {"zero_samplers", "immutable_samplers"},
      {"zero_samplers", "zero_count"},
      {"samplers_misplaced", "immutable_samplers"},
      {"samplers_misplaced", "unsorted"},
      {"variable_not_last", "variable_misplaced"},
      {"allocates_below_bound", "variable"},
      {"allocates_zero", "variable"},
      {"mixed_batch", "variable"},
      {"mixed_batch", "several_sets"},
      {"step:reset", "step:reuse"},
      {"mutable_misplaced", "type:mutable"},
      {"many_dynamic_buffers", "array"},
      {"many_dynamic_buffers", "dynamic_buffers"},
      {"type:*_dynamic", "dynamic_buffers"},
      {"count>=*", "array"},
      {"count>=2^*", "large_count"},
      {"number>=2^*", "large_binding_number"},
      {"bindings>=*", "several_bindings"},
      {"sets>=*", "several_sets"},
      {"large_count", "count>=65536"},
      {"large_binding_number", "number>=65536"},
      {"last_binding_number", "number>=2^31"},
      {"empty", "no_descriptors"}};
  const TraitSet given = traits;
  for (size_t i = plainTraits().count(); i + 1 < allTraits().size(); ++i)
    if (given[i + 1] && allTraits()[i].name[0] == allTraits()[i + 1].name[0]) traits.reset(i);
  for (const std::string& name : traitNames(given)) {
    for (const auto& [cause, effect] : kImplications)
      if (globMatches(cause, name)) traits.reset(*findTrait(effect));
    if (name.starts_with("variable_type:")) traits.reset(*findTrait(name.substr(name.find("type:"))));
  }
  return traits;
}

bool TraitFilter::matches(const TraitSet& traits) const {
  return std::ranges::all_of(clauses,
                             [&](const Clause& c) { return ((c.present & traits) | (c.absent & ~traits)).any(); });
}

TraitFilter& TraitFilter::require(const TraitSet& present, const TraitSet& absent) {
  for (size_t i = 0; i < allTraits().size(); ++i)
    if (present[i]) clauses.push_back({.present = TraitSet().set(i)});
  for (size_t i = 0; i < allTraits().size(); ++i)
    if (absent[i]) clauses.push_back({.absent = TraitSet().set(i)});
  return *this;
}

TraitSet TraitFilter::mentioned() const {
  TraitSet traits;
  for (const Clause& clause : clauses) traits |= clause.present | clause.absent;
  return traits;
}

TraitSet traitsOf(const Case& c, const TraitContext& context) { return traitsOf(c, nullptr, context, ~TraitSet()); }

TraitSet traitsOf(const Case& c, const Layout* only, const TraitContext& context, const TraitSet& wanted) {
  const std::span<const Layout> layouts = only ? std::span(only, 1) : std::span(c.layouts);
  TypeMask types = 0;
  TypeMask variableTypes = 0;
  uint32_t flags = 0;
  uint32_t bindingFlags = 0;
  uint32_t count = 0;
  uint32_t number = 0;
  size_t bindings = 0;
  for (const Layout& layout : layouts) {
    flags |= layout.flags;
    bindings = std::max(bindings, layout.bindings.size());
    for (const Binding& b : layout.bindings) {
      count = std::max(count, b.count);
      number = std::max(number, b.binding);
      types |= maskOf(b.type);
      variableTypes |= b.isVariable() ? maskOf(b.type) : 0;
      bindingFlags |= b.flags;
    }
  }
  // In the order of listTraits().
  TraitSet traits(uint64_t{variableTypes} << kTypeCount | types);
  size_t bit = 2 * kTypeCount;
  for (const Name& name : kLayoutFlagNames.names) traits[bit++] = (flags & name.value) != 0;
  for (const Name& name : kBindingFlagNames.names) traits[bit++] = (bindingFlags & name.value) != 0;
  for (const auto& row : kLayoutTraits) {
    if (wanted[bit] && std::ranges::any_of(layouts, [&](const Layout& l) { return row.holds(l, context); }))
      traits[bit] = true;
    ++bit;
  }
  if ((wanted >> bit).none()) return traits;
  // A layout by itself has no sets. Only a maximum is compared with the layout, so only then is it copied.
  Case alone{.profile = c.profile};
  if (only && context.reportedMax) alone.layouts = {*only};
  for (const auto& row : kCaseTraits) {
    if (wanted[bit] && row.holds(only ? alone : c, context)) traits[bit] = true;
    ++bit;
  }
  return traits | rungsFor({count, number, bindings, only ? 0 : c.batch.sets.size()});
}

}  // namespace descry

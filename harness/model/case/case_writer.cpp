#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "base/text.hpp"
#include "model/case/case_file.hpp"
#include "model/case/case_text.hpp"
#include "model/case/members.hpp"
#include "model/case/names.hpp"

namespace descry {
namespace {

using Words = std::vector<std::string>;

constexpr size_t kBindingsInALine = 8;

Words namesOf(const TypeList& types) {
  return mapped(types, [](Type type) { return std::string(nameOf(type)); });
}

using Members = MemberWriter;

Members membersOf(const auto& structure) {
  Members m;
  members(m, structure);
  return m;
}

void addUnlessEmpty(Members& m, std::string_view key, const Members& inner) {
  if (!inner.words.empty()) m.raw(key, inner.inlined());
}

std::string lines(const Words& items, bool brief) {
  if (brief && items.size() == 1) return sprint("[{}]", items[0]);
  return items.empty() ? "[]" : sprint("[\n  {},\n]", join(items, ",\n  "));
}

std::string countOf(const Case& c, size_t layout, size_t index, uint32_t number) {
  for (const Symbol& symbol : c.symbols)
    if (symbol.layout == layout && symbol.index == index) return tomlQuoted(symbol.count.text());
  return std::to_string(number);
}

Members membersOf(const Profile& profile) {
  Words without;
  for (const Name& name : kFeatureNames.names)
    if (profile.without.has(static_cast<Feature>(name.value))) without.emplace_back(name.text);
  Members m;
  if (!without.empty()) m.list("without", without);
  m.choice("api", kApiNames, profile.apiMinor, Profile::kNewest);
  m.on("valve", profile.valve);
  m.on("robust", profile.robust);
  return m;
}

Members poolMembers(const Case& c, bool brief) {
  const Pool& pool = *c.pool;
  Words sizes;
  for (const PoolSize& size : pool.sizes) {
    Members entry;
    entry.raw("type", tomlQuoted(nameOf(size.type)));
    entry.raw("count", countOf(c, Symbol::kInPool, sizes.size(), size.count));
    if (!size.mutableTypes.empty()) entry.list("mutable", namesOf(size.mutableTypes));
    sizes.push_back(entry.inlined());
  }
  Members m;
  m.flags("flags", kPoolFlagNames, pool.flags);
  m.number("max_sets", pool.maxSets, true);
  m.number("inline_bindings", pool.inlineBindings);
  m.on("short_lists", pool.shortLists);
  m.raw("sizes", lines(sizes, brief));
  return m;
}

// How many bindings from this one on differ only in their numbers, which rise by one.
uint32_t runAt(const Case& c, size_t layout, size_t first) {
  const std::vector<Binding>& bindings = c.layouts[layout].bindings;
  uint32_t length = 1;
  for (Binding next = bindings[first]; first + length < bindings.size() && c.symbols.empty(); ++length)
    if (++next.binding == 0 || bindings[first + length] != next) break;
  return length;
}

Members layoutMembers(const Case& c, size_t index, bool brief) {
  const Layout& layout = c.layouts[index];
  Words bindings;
  for (size_t i = 0; i < layout.bindings.size();) {
    const Binding& b = layout.bindings[i];
    const uint32_t repeat = brief ? runAt(c, index, i) : 1;
    Members m;
    m.number("binding", b.binding, true);
    m.raw("type", tomlQuoted(nameOf(b.type)));
    if (const std::string count = countOf(c, index, i, b.count); count != "1") m.raw("count", count);
    m.flags("stages", kStageNames, b.stages, defaultStages(b.type, layout.flags));
    m.flags("flags", kBindingFlagNames, b.flags);
    if (!b.mutableTypes.empty()) m.list("mutable", namesOf(b.mutableTypes));
    m.choice("immutable_samplers", kSamplerNames, b.samplers);
    if (repeat > 1) m.number("repeat", repeat);
    bindings.push_back(m.inlined());
    i += repeat;
  }
  Members m;
  m.flags("flags", kLayoutFlagNames, layout.flags);
  addUnlessEmpty(m, "encoding", membersOf(layout.encoding));
  m.raw("bindings", lines(bindings, brief));
  return m;
}

std::string setsOf(const Case& c) {
  Words sets;
  for (const SetRequest& set : c.batch.sets) {
    const std::string count = countOf(c, Symbol::kInBatch, sets.size(), set.count);
    sets.push_back(c.layouts.size() == 1 ? count : sprint("{{ layout = {}, count = {} }}", set.layout, count));
  }
  return sprint("[{}]", join(sets, ", "));
}

std::string unquoted(std::string text) {
  std::erase(text, '"');
  return text;
}

std::string describeLayout(const Case& c, size_t index) {
  const Layout& layout = c.layouts[index];
  Words parts;
  for (size_t i = 0; i < layout.bindings.size(); ++i) {
    const Binding& b = layout.bindings[i];
    // A long layout shows its start and its variable binding.
    if (i >= kBindingsInALine && !b.isVariable()) continue;
    std::string part = sprint("{}:{}", b.binding, nameOf(b.type));
    if (!b.mutableTypes.empty()) part += sprint("<{}>", join(namesOf(b.mutableTypes), "|"));
    part += "*" + unquoted(countOf(c, index, i, b.count));
    for (const std::string& flag : kBindingFlagNames.namesOfBits(b.flags & ~kVariableCount)) part += " " + flag;
    if (b.isVariable()) part += " variable";
    if (b.samplers != Samplers::None)
      part += sprint(" samplers={}", kSamplerNames.nameOf(static_cast<uint32_t>(b.samplers)));
    if (b.stages != defaultStages(b.type, layout.flags))
      part += " stages=" + (b.stages == 0 ? "none" : join(kStageNames.namesOfBits(b.stages), "|"));
    parts.push_back(part);
  }
  if (parts.size() < layout.bindings.size())
    parts.push_back(sprint("and {} more", layout.bindings.size() - parts.size()));
  std::string text = parts.empty() ? "no bindings" : join(parts, ", ");
  if (layout.flags != 0) text = sprint("[{}] {}", join(kLayoutFlagNames.namesOfBits(layout.flags), "|"), text);
  if (layout.encoding != Encoding{}) text += sprint(" ({})", unquoted(join(membersOf(layout.encoding).words, ", ")));
  return text;
}

std::string describePool(const Case& c) {
  const Pool& pool = *c.pool;
  Words parts = {counted(pool.maxSets, "set")};
  for (const PoolSize& size : pool.sizes) {
    const std::string list = size.mutableTypes.empty() ? "" : sprint("<{}>", join(namesOf(size.mutableTypes), "|"));
    parts.push_back(sprint("{}{}*{}", nameOf(size.type), list,
                           unquoted(countOf(c, Symbol::kInPool, parts.size() - 1, size.count))));
  }
  if (pool.shortLists) parts.emplace_back("short_lists");
  if (pool.inlineBindings != 0) parts.push_back(counted(pool.inlineBindings, "inline binding"));
  for (const std::string& flag : kPoolFlagNames.namesOfBits(pool.flags)) parts.push_back(flag);
  return join(parts, ", ");
}

// With `brief`, they take few lines, and hold all of the layouts.
Words caseMembers(const Case& c, bool brief) {
  Members m;
  if (!c.invalid.empty()) m.raw("invalid", tomlQuoted(c.invalid));
  if (!c.incomplete.empty()) m.raw("incomplete", tomlQuoted(c.incomplete));
  addUnlessEmpty(m, "device", membersOf(c.profile));
  if (c.layouts.size() == 1)
    for (const std::string& word : layoutMembers(c, 0, brief).words) m.words.push_back(word);
  Words layouts;
  for (size_t i = 0; brief && c.layouts.size() > 1 && i < c.layouts.size(); ++i)
    layouts.push_back(layoutMembers(c, i, true).inlined());
  if (!layouts.empty()) m.raw("layouts", lines(layouts, true));
  if (!c.batch.sets.empty()) m.raw("allocate", setsOf(c));
  m.choice("counts", kCountsNames, c.batch.counts);
  addUnlessEmpty(m, "pool", c.pool ? poolMembers(c, brief) : membersOf(c.poolStyle));
  if (!c.steps.empty()) m.raw("steps", lines(mapped(c.steps, [](const Step& step) { return textOf(step); }), brief));
  m.on("costly", c.costly);
  m.on("read_back", c.readBack);
  m.on("sampled", c.sampled);
  m.on("pipeline", c.pipeline);
  return m.words;
}

}  // namespace

std::vector<std::string> tomlMembersOf(const Case& c) { return caseMembers(c, true); }

std::string toToml(const Case& c) {
  std::string text = sprint("[[case]]\nname = {}\n", tomlQuoted(c.name));
  for (const std::string& member : caseMembers(c, false)) text += member + "\n";
  for (size_t i = 0; c.layouts.size() > 1 && i < c.layouts.size(); ++i)
    text += sprint("\n[[case.layouts]]\n{}\n", join(layoutMembers(c, i, false).words, "\n"));
  return text;
}

std::string toCaseFile(const Case& c) { return sprint("format = {}\n\n{}", kCaseFormat, toToml(c)); }

std::string describe(const Layout& layout) { return describeLayout({.layouts = {layout}}, 0); }

std::string describe(const Pool& pool) { return describePool({.pool = pool}); }

std::string describe(const Case& c) {
  Words parts;
  for (size_t i = 0; i < c.layouts.size(); ++i)
    parts.push_back(c.layouts.size() == 1 ? describeLayout(c, i) : sprint("layout {} = {}", i, describeLayout(c, i)));
  if (!c.batch.sets.empty()) parts.push_back("allocate " + unquoted(setsOf(c)));
  if (c.batch.counts != Batch::Counts::Given)
    parts.push_back(sprint("counts {}", kCountsNames.nameOf(static_cast<uint32_t>(c.batch.counts))));
  if (c.pool) parts.push_back("pool of " + describePool(c));
  if (c.pipeline) parts.emplace_back("one pipeline layout");
  if (!c.steps.empty()) parts.push_back(counted(c.steps.size(), "step"));
  if (c.profile != Profile{}) parts.push_back("device " + unquoted(join(membersOf(c.profile).words, ", ")));
  return join(parts, "; ");
}

}  // namespace descry

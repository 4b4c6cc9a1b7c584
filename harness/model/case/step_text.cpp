#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/text.hpp"
#include "model/case/case_text.hpp"
#include "model/case/members.hpp"
#include "model/case/names.hpp"

namespace descry {
namespace {

using enum Step::Kind;

// In the order of Step::Kind. The first key of each says what the step is.
constexpr std::string_view kKeys[] = {
    "allocate pool",
    "free",
    "reset",
    "write binding element count all type as template padding repeat destroy spelling same_call",
    "copy binding element count to to_binding to_element same_call",
    "use",
    "bind first stages spelling offsets",
    "push binding element count all type as template padding stages spelling same_call",
    "read binding stages access",
    "buffers",
    "submit destroy"};

std::string_view verbOf(std::string_view keys) { return keys.substr(0, keys.find(' ')); }

// One description of the keys that hold a single value serves both directions.
void transfer(auto& io, auto& step) {
  const std::string_view verb = verbOf(kKeys[static_cast<size_t>(step.kind)]);
  auto& subject = step.kind == Copy ? step.from : step.to;
  if (step.kind == Reset) io.number(verb, step.pool, true);
  if (step.isUpdate() || step.kind == Push || step.kind == Read) io.number(verb, subject.set, true);
  if (step.kind == Allocate) io.number("pool", step.pool, true);
  if (step.kind == Bind) io.number("first", step.to.set);
  io.number("binding", subject.binding);
  io.number("element", subject.element);
  io.number("count", step.count);
  if (step.kind == Copy) {
    io.number("to", step.to.set, true);
    io.number("to_binding", step.to.binding);
    io.number("to_element", step.to.element);
  }
  io.on("all", step.whole);
  io.choice("type", kTypeNames, step.type, Type::Mutable);
  io.choice("as", kFillingNames, step.filling, Filling::Resource);
  io.on("template", step.templated);
  io.number("padding", step.padding);
  io.on("repeat", step.repeats);
  io.choice("destroy", kDestroyEarlyNames, step.destroyEarly, DestroyEarly::None);
  io.stages(step.stages);
  io.choice("access", kAccessNames, step.access, Access::Load);
  io.choice("spelling", kSpellingNames, step.spelling, Spelling::Usual);
  io.number("offsets", step.shift);
  io.on("same_call", step.joined);
}

struct Reader : MemberReader {
  void stages(uint32_t& value) const {
    const Node* node = table.find("stages");
    if (!node) return;
    value = scope.flags(*node, kStageNames);
    if (value == 0 || (value & ~kReadingStages) != 0)
      node->fail("the stages of a step are among compute, vertex and fragment");
  }
};

struct Writer : MemberWriter {
  void stages(uint32_t value) {
    if (value != kComputeStage) raw("stages", tomlQuoted(join(kStageNames.namesOfBits(value), "|")));
  }
};

// Whether only the given keys have a value that would be written.
struct KeyChecker {
  void on(std::string_view key, bool value) { allowed = allowed && (!value || has(key)); }
  void number(std::string_view key, uint32_t value, bool = false) { on(key, value != 0); }
  void choice(std::string_view key, const Vocabulary&, auto value, auto usual) { on(key, value != usual); }
  void stages(uint32_t value) { on("stages", value != kComputeStage); }
  bool has(std::string_view key) const {
    for (std::string_view rest = keys;; rest.remove_prefix(verbOf(rest).size() + 1))
      if (verbOf(rest) == key || verbOf(rest) == rest) return verbOf(rest) == key;
  }

  std::string_view keys;
  bool allowed = true;
};

bool hasList(Step::Kind kind) {
  return kind == Allocate || kind == Free || kind == Use || kind == Bind || kind == Buffers;
}

// Of keys that do not go together; empty when they do.
std::string whyContradictory(const Step& step) {
  if (step.padding > kMostPadding || step.padding % 8 != 0)
    return sprint("'padding' is a multiple of 8, up to {}", kMostPadding);
  if (step.kind != Submit && !step.templated &&
      (step.padding != 0 || step.repeats || step.destroyEarly != DestroyEarly::None))
    return "'padding', 'repeat' and 'destroy' are for a template, and need 'template = true'";
  if (step.kind != Submit && step.destroyEarly > DestroyEarly::SetLayouts)
    return "a template has only a set layout to destroy";
  if (step.whole && (step.to.binding != 0 || step.to.element != 0 || step.count != 0))
    return "'all' goes with none of 'binding', 'element' and 'count'";
  if (step.kind == Buffers && !step.sets.empty() && (step.sets.size() != 2 || step.sets[0] == step.sets[1]))
    return "'buffers' takes no sets, or two different ones";
  return {};
}

std::optional<uint32_t> missingPart(const Step& step, const Case& c) {
  for (const uint32_t index : step.isUpdate() ? std::vector{step.to.set, step.from.set} : step.sets)
    if (index >= (step.kind == Use ? c.layouts.size() : c.batch.sets.size())) return index;
  return std::nullopt;
}

}  // namespace

Step readStep(const Node& table, const Scope& scope, const Case& c) {
  const auto* keys = std::ranges::find_if(
      kKeys, [&](std::string_view row) { return table.is(Node::Kind::Table) && table.find(verbOf(row)); });
  if (keys == std::end(kKeys))
    table.fail(
        "a step is a table with one of allocate, free, reset, write, copy, use, bind, push, read, buffers and submit");
  const std::vector<std::string_view> allowed = split(*keys, ' ');
  for (const Node& member : table.children)
    if (std::ranges::count(allowed, member.key) == 0)
      member.fail(unknownName("key", member.key, {allowed.begin(), allowed.end()}));

  Step step{.kind = static_cast<Step::Kind>(keys - kKeys)};
  const Node& verb = table.require(allowed[0]);
  const Reader reader{{table, scope}};
  transfer(reader, step);
  if (step.kind == Submit && !scope.resolve(verb).boolean()) verb.fail("'submit' can only be true");
  if (step.pool >= kMaxPools) table.fail(sprint("pools are numbered from 0 to {}", kMaxPools - 1));
  if (hasList(step.kind))
    for (const Node* entry : scope.list(verb, kMaxSets)) step.sets.push_back(scope.number(*entry));
  if (const std::string why = whyContradictory(step); !why.empty()) table.fail(why);

  if (const std::optional<uint32_t> index = missingPart(step, c))
    verb.fail(step.kind == Use ? sprint("there is no layout {}; they count from 0", *index)
                               : sprint("there is no set {} in the case's 'allocate'; they count from 0", *index));
  return step;
}

bool isWellFormed(const Step& step, const Case& c) {
  if (missingPart(step, c) || step.stages == 0 || (step.stages & ~kReadingStages) != 0) return false;
  if (!step.usesSets()) return true;
  KeyChecker checker{kKeys[static_cast<size_t>(step.kind)]};
  transfer(checker, step);
  return checker.allowed && step.pool == 0 && (hasList(step.kind) || step.sets.empty()) &&
         (step.kind == Copy || step.from == Step::Position{}) &&
         (step.to.set == 0 || (step.kind != Use && step.kind < Buffers)) && whyContradictory(step).empty();
}

std::string textOf(const Step& step) {
  Writer writer;
  const auto sets = mapped(step.sets, [](uint32_t set) { return std::to_string(set); });
  const std::string_view verb = verbOf(kKeys[static_cast<size_t>(step.kind)]);
  if (hasList(step.kind)) writer.raw(verb, sprint("[{}]", join(sets, ", ")));
  writer.on(verb, step.kind == Submit);
  transfer(writer, step);
  return writer.inlined();
}

}  // namespace descry

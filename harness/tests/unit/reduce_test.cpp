#include "reduce/reduce.hpp"

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "base/text.hpp"
#include "case/case_file.hpp"
#include "case/case_writer.hpp"
#include "reduce/pieces.hpp"
#include "reduce/repro.hpp"
#include "rules/rule.hpp"

namespace descry {
namespace {

uint32_t below(size_t end) { return *rc::gen::resize(100, rc::gen::inRange(0U, static_cast<uint32_t>(end))); }

Layout anyLayout() {
  Layout layout{.flags = below(8), .encoding = {.listsFirst = below(2) == 1, .khr = below(2) == 1}};
  layout.bindings.resize(below(6));
  for (Binding& b : layout.bindings) {
    b = {below(1000), below(5000), below(64), below(16), static_cast<Type>(below(kTypeCount))};
    if (b.type == Type::Mutable) b.mutableTypes = TypeList::fromMask(below(256));
    if (isIn(b.type, kSamplerTypes)) b.samplers = static_cast<Samplers>(below(3));
  }
  return layout;
}

// Well formed, though seldom valid usage.
Case anyCase() {
  Case c{.name = "any", .profile = {.apiMinor = static_cast<uint8_t>(below(5)), .robust = below(2) == 1}};
  c.layouts.resize(1 + below(3));
  std::ranges::generate(c.layouts, anyLayout);
  if (!c.layouts.back().bindings.empty())
    c.symbols.push_back({static_cast<uint32_t>(c.layouts.size() - 1), below(c.layouts.back().bindings.size()),
                         Count{.base = Count::Base::Max}});
  c.batch.sets.resize(below(5));
  for (SetRequest& set : c.batch.sets) set = {below(c.layouts.size()), below(100)};
  for (uint32_t i = c.batch.sets.empty() ? 0 : below(4); i > 0; --i)
    c.steps.push_back({Step::Kind::Allocate, below(3), {below(c.batch.sets.size()), below(c.batch.sets.size())}});
  if (below(3) == 0) c.pool = Pool{below(8), 1 + below(9), below(3), {{Type::Sampler, 1 + below(99)}}};
  return c;
}

bool isWellFormed(const Case& c) {
  const auto hasSet = [&](uint32_t set) { return set < c.batch.sets.size(); };
  return !c.layouts.empty() &&
         std::ranges::all_of(c.batch.sets, [&](const SetRequest& set) { return set.layout < c.layouts.size(); }) &&
         std::ranges::all_of(c.steps, [&](const Step& step) { return std::ranges::all_of(step.sets, hasSet); }) &&
         std::ranges::all_of(c.symbols,
                             [&](const Symbol& s) { return s.index < c.layouts.at(s.layout).bindings.size(); });
}

// Holds for `start`, and for about half of all other cases, with no pattern that a reducer could lean on.
auto chaoticFrom(const Case& start) {
  return [start](const Case& c) { return c == start || (hashOf(c) >> 40) % 2 == 0; };
}

TEST(Reducer, AsksOnlyAboutWellFormedCasesAndEndsOnOneThatHolds) {
  EXPECT_TRUE(rc::check([] {
    const Case start = anyCase();
    const auto holds = chaoticFrom(start);
    const Case reduced = reduceCase(start, [&](const Case& c) {
      RC_ASSERT(isWellFormed(c));
      return holds(c);
    });
    RC_ASSERT(holds(reduced));
    RC_ASSERT(parseCaseFile(toCaseFile(reduced), "reduced").at(0).build(0).layouts.size() == reduced.layouts.size());
  }));
}

TEST(Reducer, IsDeterministicAndLeavesNothingForASecondRun) {
  EXPECT_TRUE(rc::check([] {
    const Case start = anyCase();
    const Case reduced = reduceCase(start, chaoticFrom(start));
    RC_ASSERT(reduceCase(start, chaoticFrom(start)) == reduced);
    RC_ASSERT(reduceCase(reduced, chaoticFrom(start)) == reduced);
  }));
}

TEST(Reducer, KeepsTheCaseWhenNothingElseHolds) {
  EXPECT_TRUE(rc::check([] {
    const Case start = anyCase();
    RC_ASSERT(reduceCase(start, [&](const Case& c) { return c == start; }) == start);
  }));
}

TEST(Reducer, FindsThePlantedCauseAtItsExactBoundaries) {
  EXPECT_TRUE(rc::check([] {
    const Binding cause{
        .binding = below(100000), .count = 1 + below(1U << 30), .flags = kPartiallyBound, .type = Type::StorageImage};
    Case start = anyCase();
    start.layouts[below(start.layouts.size())].bindings.push_back(
        {cause.binding + below(999), cause.count + below(1U << 30), below(64), cause.flags | below(16), cause.type});
    const auto isCause = [&](const Binding& b) {
      return b.type == cause.type && (b.flags & cause.flags) != 0 && b.count >= cause.count &&
             b.binding >= cause.binding;
    };
    const Case reduced = reduceCase(start, [&](const Case& c) {
      return std::ranges::any_of(c.layouts, [&](const Layout& l) { return std::ranges::any_of(l.bindings, isCause); });
    });
    RC_ASSERT(toToml(reduced) == toToml({.name = "any", .layouts = {{.bindings = {cause}}}}));
  }));
}

TEST(Reducer, DropsALongLayoutInFewQuestions) {
  Case start{.layouts = {{.bindings = std::vector<Binding>(4096)}}};
  start.layouts[0].bindings[1234].type = Type::Tensor;
  int questions = 0;
  const Case reduced = reduceCase(start, [&](const Case& c) {
    ++questions;
    return isIn(Type::Tensor, c.layouts[0].types());
  });
  EXPECT_EQ(reduced.layouts[0].bindings.size(), 1);
  EXPECT_LT(questions, 50);
}

TEST(Reproducer, AnyTextStaysInsideItsComment) {
  EXPECT_TRUE(rc::check([] {
    const std::string lines =
        commentLines("Case:", *rc::gen::container<std::string>(rc::gen::elementOf(std::string("*/?\\\n\r a\xe2"))));
    for (const char* mark : {"*/", "/*", "??", "\r", "\xe2"}) RC_ASSERT(lines.find(mark) == std::string::npos);
    for (const std::string_view line : split(lines, '\n')) RC_ASSERT(line.empty() || line.starts_with(" * "));
  }));
}

TEST(Reproducer, ThereIsNoneForTheLayerOrForInvalidUsage) {
  const Capabilities device = richestDevice({});
  Finding finding{.rule = *findRule("support.guaranteed"), .symptom = "refused"};
  finding.subject.layouts = {{.bindings = {{.binding = 0}, {.binding = 1}}}};
  EXPECT_TRUE(reproducerFor(finding, {}, device));
  finding.blame = Blame::Layer;
  EXPECT_FALSE(reproducerFor(finding, {}, device));
  finding.blame = Blame::Driver;
  finding.subject.layouts[0].bindings[1].binding = 0;
  EXPECT_FALSE(reproducerFor(finding, {}, device));
}

}  // namespace
}  // namespace descry

#include "bugs/reduce.hpp"

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "base/text.hpp"
#include "bugs/repro/pieces.hpp"
#include "helpers.hpp"
#include "model/case/case_file.hpp"
#include "model/case/case_text.hpp"

namespace descry {
namespace {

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

}  // namespace
}  // namespace descry

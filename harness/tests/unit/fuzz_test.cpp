#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "base/errors.hpp"
#include "base/files.hpp"
#include "engine/feedback.hpp"
#include "engine/steering.hpp"
#include "model/case/case_file.hpp"
#include "model/case/case_text.hpp"
#include "model/usage/usage.hpp"
#include "mutator/mutator.hpp"

namespace descry::fuzz {
namespace {

constexpr uint32_t kReportedMax = 7'654'321;

Knowledge richDevice() {
  Knowledge knowledge;
  for (const Profile& profile : fuzzedProfiles()) {
    Capabilities& device =
        knowledge.variants.emplace_back(Knowledge::Variant{profile, richestDevice(profile)}).capabilities;
    device.limits = poorestDevice().limits;
    device.limits[Limit::maxInlineUniformBlockSize] = 256;
    device.limits[Limit::maxPushDescriptors] = 32;
  }
  knowledge.noteMax({}, kReportedMax);
  return knowledge;
}

Knowledge poorDevice() {
  Knowledge knowledge;
  knowledge.variants.push_back({{}, poorestDevice()});
  return knowledge;
}

// Each case is a child of the one before, or of that and an earlier one.
std::vector<Case> lineage(const Mutator& mutator, uint64_t seed, size_t length) {
  std::vector<Case> cases = {mutator.mutate({}, seed)};
  for (size_t i = 1; i < length; ++i)
    cases.push_back(i % 4 == 0 ? mutator.crossOver(cases.back(), cases[i / 2], seed + i)
                               : mutator.mutate(cases.back(), seed + i));
  return cases;
}

bool isValid(const Case& c, const Knowledge& knowledge) { return violationsOf(c, *knowledge.find(c.profile)).empty(); }

Case firstCaseIn(const std::string& text) { return parseCaseFile(text, "test").front().build(0); }

TraitSet traits(std::initializer_list<std::string_view> names) {
  TraitSet set;
  for (const std::string_view name : names) set.set(findTrait(name).value());
  return set;
}

TEST(Mutator, GivesDriverTargetsOnlyValidUsageWhateverTheParent) {
  const Knowledge rich = richDevice();
  const Knowledge poor = poorDevice();
  EXPECT_TRUE(rc::check([&](uint64_t seed, bool isPoor) {
    const Mutator mutator{*rc::gen::element(Kind::Query, Kind::Sequence, Kind::Program), isPoor ? poor : rich};
    for (const Case& c : lineage(mutator, seed, 20)) RC_ASSERT(isValid(c, mutator.knowledge));
    for (const Case& foreign : lineage({*rc::gen::element(Kind::Layer, Kind::Program), rich}, seed, 5))
      RC_ASSERT(isValid(mutator.mutate(foreign, seed), mutator.knowledge));
  }));
}

TEST(Mutator, IsRepeatableAndKeepsToItsRoom) {
  const Knowledge rich = richDevice();
  EXPECT_TRUE(rc::check([&](uint64_t seed) {
    const Mutator mutator{Kind::Sequence, rich, *rc::gen::inRange<size_t>(40, 200)};
    const std::vector<Case> cases = lineage(mutator, seed, 8);
    RC_ASSERT(cases == lineage(mutator, seed, 8));
    for (const Case& c : cases) RC_ASSERT(encode(c).size() <= mutator.maxBytes);
  }));
}

TEST(Mutator, ReachesEveryTraitTheLimitsAndHundredsOfBindings) {
  const Knowledge rich = richDevice();
  TraitSet reached;
  size_t longest = 0;
  std::set<uint32_t> counts;
  std::set<uint64_t> distinct;
  constexpr size_t kEach = 8000;
  for (const Kind kind : {Kind::Query, Kind::Sequence, Kind::Program}) {
    for (const Case& c : lineage({kind, rich}, 1, kEach)) {
      distinct.insert(hashOf(c));
      reached |= traitsOf(c, {1024, kReportedMax});
      longest = std::max(longest, c.layouts[0].bindings.size());
      for (const Binding& b : c.layouts[0].bindings) counts.insert(b.count);
    }
  }
  // A dynamic buffer cannot be variable.
  EXPECT_EQ(traitNames(~reached & plainTraits()),
            (std::vector<std::string>{"variable_type:uniform_buffer_dynamic", "variable_type:storage_buffer_dynamic"}));
  EXPECT_GE(longest, 256U);
  for (const uint32_t count : {kReportedMax, kReportedMax + 1, 1024U, 1025U, UINT32_MAX})
    EXPECT_TRUE(counts.contains(count)) << count;
  EXPECT_GT(distinct.size(), 3 * kEach * 8 / 10);
}

TEST(Mutator, BreaksMostModelledVuidsForTheLayerTarget) {
  const Knowledge rich = richDevice();
  std::set<std::string_view> broken;
  for (const Case& c : lineage({Kind::Layer, rich}, 1, 8000))
    for (const Violation& violation : violationsOf(c, *rich.find(c.profile))) broken.insert(violation.vuid);
  // Many of the rest need a device that lacks a feature.
  EXPECT_GT(broken.size(), modelledVuids().size() / 2);
}

TEST(Input, ReadsBackAsBytesAndAsACaseFile) {
  const Knowledge rich = richDevice();
  EXPECT_TRUE(rc::check([&](uint64_t seed) {
    Case c =
        lineage({*rc::gen::element(Kind::Query, Kind::Sequence, Kind::Layer, Kind::Program), rich}, seed, 12).back();
    RC_ASSERT(decode(encode(c)) == c);
    c.name = "written";
    RC_ASSERT(firstCaseIn(toCaseFile(c)) == c);
  }));
}

TEST(Input, ReadsTheSampleOfEachFormat) {
  for (const char version : {'1', '2'}) {
    const std::string stem = std::string(DESCRY_SOURCE_FOLDER "/harness/tests/samples/fuzz_input_v") + version;
    Case expected = firstCaseIn(readFile(stem + ".toml", kMaxInputBytes));
    expected.name.clear();
    EXPECT_EQ(decode(readFile(stem + ".bin", kMaxInputBytes)), expected);
  }
}

TEST(Input, RefusesWhatIsCutShortLongerOrOfALaterFormat) {
  std::string bytes = readFile(DESCRY_SOURCE_FOLDER "/harness/tests/samples/fuzz_input_v1.bin", kMaxInputBytes);
  for (size_t size = 0; size < bytes.size(); ++size) EXPECT_FALSE(decode(bytes.substr(0, size))) << size;
  EXPECT_FALSE(decode(bytes + '\0'));
  bytes[4] = 3;
  EXPECT_FALSE(decode(bytes));
  EXPECT_FALSE(decode(encode({.layouts = {{}}, .batch = {.sets = {{.layout = 1}}}})));
  EXPECT_FALSE(decode(encode({.layouts = {{}}, .steps = {{.sets = {0}}}})));
}

TEST(Feedback, TellsAnswersApartButNotWhatFollowsARefusal) {
  std::array<uint8_t, kCounters> counters{};
  Feedback feedback(counters);
  const Layout layout{.bindings = {{.flags = kVariableCount}}};
  const auto isNew = [&](uint32_t supported, uint32_t max) {
    const auto before = counters;
    feedback.noteAnswer(0, layout, Answer(supported, &max));
    return counters != before;
  };
  EXPECT_TRUE(isNew(1, 1000));
  EXPECT_FALSE(isNew(1, 1000));
  EXPECT_TRUE(isNew(1, 100000));
  EXPECT_TRUE(isNew(0, 5));
  EXPECT_FALSE(isNew(0, 5000));
}

Record crashOnArrays() {
  const Case c{.name = "crash", .layouts = {{.bindings = {{.count = 2}}}}};
  return {.finding = {.outcome = Outcome::Crash,
                      .symptom = "SIGSEGV",
                      .call = "vkCreateDescriptorSetLayout",
                      .subject = c,
                      .traits = traits({"array", "type:sampler"}),
                      .output = "a \"quoted\"\nline"},
          .input = c,
          .state = Record::State::Confirmed,
          .core = traits({"array"})};
}

TEST(Record, ReadsBack) {
  const Record written = crashOnArrays();
  const Record read = parseRecord(textOf(written), "test");
  EXPECT_EQ(textOf(read), textOf(written));
  EXPECT_EQ(read.core, written.core);
  EXPECT_EQ(read.input, written.input);
  EXPECT_EQ(read.finding.output, written.finding.output);
  EXPECT_THROW(parseRecord("format = 3", "test"), InputError);
}

std::vector<std::string> fatalCalls(const Steering& steering, const Binding& binding) {
  const TraitSet traits = traitsOf({.layouts = {{.bindings = {binding}}}}, {});
  for (const KnownCrash& crash : steering.crashes())
    if (crash.rules.has(3) && crash.traits.matches(traits)) return crash.calls;
  return {};
}

TEST(Steering, LeavesOutOnlyTheFatalCallOnLayoutsWithTheTraits) {
  Steering steering(Expectations({}, {}));
  steering.learn({crashOnArrays()});
  EXPECT_EQ(fatalCalls(steering, {.binding = 5, .count = 2}), std::vector<std::string>{"vkCreateDescriptorSetLayout"});
  EXPECT_TRUE(fatalCalls(steering, {.binding = 5}).empty());
  EXPECT_EQ(steering.crashes().size(), 1);

  Finding other = crashOnArrays().finding;
  EXPECT_TRUE(steering.knows(other));
  other.symptom = "SIGABRT";
  EXPECT_FALSE(steering.knows(other));

  // The input of a death that never came back may be innocent.
  Record unrepeated = crashOnArrays();
  unrepeated.state = Record::State::Unrepeated;
  steering.learn({unrepeated});
  EXPECT_FALSE(steering.knows(unrepeated.finding));
  EXPECT_TRUE(fatalCalls(steering, {.count = 2}).empty());
}

}  // namespace
}  // namespace descry::fuzz

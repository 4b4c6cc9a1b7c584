#include "results/expectations.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "base/files.hpp"
#include "bugs/drafts.hpp"
#include "helpers.hpp"

namespace descry {
namespace {

std::string sampleExpectations(const std::string& name = "expectations-1.toml") {
  return readFile(DESCRY_SOURCE_FOLDER "/harness/tests/samples/" + name, kMaxDocumentBytes);
}

Expectations sampleFor(const std::string& version, const std::string& name = "AMD NAVI31", uint32_t driverId = 3) {
  return {{parseExpectationFile(sampleExpectations(), "test.toml")},
          {.name = name, .driverVersion = version, .vendorId = 0x1002, .driverId = driverId}};
}

Finding findingOn(const std::string& bindings) {
  return {.rule = *findRule("max.at_least_requested"),
          .symptom = "below_request",
          .traits = traitsOf({.layouts = {layoutOf(bindings)}}, {})};
}

constexpr const char* kVariableSampler = R"({ type = "sampler", flags = "variable_descriptor_count" })";

TEST(Expectations, ReadTheSampleOfFormat1) {
  const Expectations expectations = sampleFor("25.1.4");
  ASSERT_EQ(expectations.entries().size(), 3U);
  EXPECT_EQ(expectations.entries()[0].bug, "https://example.org/1");
  EXPECT_TRUE(expectations.entries()[1].flaky);
  EXPECT_EQ(expectations.skips().at(0).reason, "skipped by test.toml:26: It hangs the machine.");
  EXPECT_EQ(expectations.find(findingOn(kVariableSampler)), expectations.entries().data());
}

constexpr const char* kWithExamples = "expectations-1-examples.toml";

TEST(Expectations, ReadTheSampleWithExamples) {
  const ExpectationFile file = parseExpectationFile(sampleExpectations(kWithExamples), "test.toml");
  ASSERT_EQ(file.entries.size(), 2U);
  EXPECT_EQ(file.entries[0].example.value_or(Case()).batch.sets.size(), 1U);
  EXPECT_EQ(ruleIds(file.entries[0].shownBy), std::vector<std::string>{"allocate.exact_pool"});
  EXPECT_TRUE(file.entries[0].isTried());
  EXPECT_FALSE(file.entries[1].isTried());
  EXPECT_EQ(membersOf(file.entries[1].audience, file.tested), (std::set<Member>{{"AMD VEGA10", 32}}));
  const Abilities now{{{"VK_EXT_descriptor_buffer", false}}, false};
  EXPECT_EQ(now.lostSince(file.tested.at(0)), (std::vector<std::string>{"VK_EXT_descriptor_buffer", "read-back"}));
}

TEST(Expectations, AudiencesIncludeTheirMembersAndNoOtherRecordedDevice) {
  EXPECT_TRUE(rc::check([](const std::array<uint8_t, 6>& choices) {
    std::vector<Tested> recorded;
    std::set<Member> members;
    for (size_t i = 0; i < choices.size(); ++i) {
      const Member member{sprint("GPU {}", i / 2), i % 2 == 0 ? 32 : 64};
      if (choices[i] % 3 > 0) recorded.push_back({member.first, member.second});
      if (choices[i] % 3 > 1) members.insert(member);
    }
    std::set<Member> included;
    for (const Audience& audience : audiencesFor(members, recorded)) included.merge(membersOf(audience, recorded));
    RC_ASSERT(included == members);
  }));
}

TEST(Expectations, AStrayWriteInAnotherLibraryIsNotAtTheSameSite) {
  Expectations expectations({parseExpectationFile(sampleExpectations(kWithExamples), "test.toml")},
                            {.name = "AMD NAVI31", .vendorId = 0x1002});
  const auto strayIn = [](const char* module, uint64_t offset) {
    return Finding{.outcome = Outcome::Crash,
                   .call = "vkAllocateDescriptorSets",
                   .traits = TraitSet().set(findTrait("pool_frees").value_or(0)),
                   .frames = {{module, offset}},
                   .heap = true};
  };
  const Shown shown{ExampleState::Fails, {strayIn("libdriver.so", 1)}};
  expectations.use([&](const Entry&) -> const Shown& { return shown; });
  EXPECT_TRUE(expectations.find(strayIn("libdriver.so", 2)));
  EXPECT_FALSE(expectations.find(strayIn("libother.so", 1)));
}

TEST(Expectations, CoverNoOtherRuleLayoutOutcomeOrCulprit) {
  const Expectations expectations = sampleFor("25.0.7");
  EXPECT_FALSE(expectations.find(findingOn(R"({ type = "sampled_image", flags = "variable_descriptor_count" })")));
  EXPECT_FALSE(expectations.find(findingOn(
      R"({ binding = 1, type = "sampler", flags = "variable_descriptor_count" }, { binding = 0, type = "sampler" })")));
  for (const auto change : std::initializer_list<void (*)(Finding&)>{
           [](Finding& f) { f.rule = *findRule("max.zero_count"); }, [](Finding& f) { f.outcome = Outcome::Crash; },
           [](Finding& f) { f.symptom = "zero"; }, [](Finding& f) { f.blame = Blame::Layer; }}) {
    Finding finding = findingOn(kVariableSampler);
    change(finding);
    EXPECT_FALSE(expectations.find(finding));
  }
}

TEST(Expectations, ForAFlakyReadAlsoExpectACrashOfItsRule) {
  for (const auto& [rule, covered] : {std::pair("bind.points", true), std::pair("max.written", false)}) {
    Entry entry{.rules = rulesMatching(rule), .outcomes = 1, .symptoms = {"other_point"}};
    makeFlaky(entry);
    Finding crash{.rule = entry.rules.indices()[0], .outcome = Outcome::Crash, .symptom = "SIGSEGV"};
    EXPECT_EQ(entry.describes(crash), covered);
    crash.rule = rulesMatching("bind.again").indices()[0];
    EXPECT_FALSE(entry.describes(crash));
  }
}

TEST(Expectations, PickTheirDriverAndVersion) {
  EXPECT_EQ(sampleFor("25.0.7").entries().size(), 2U);
  EXPECT_TRUE(sampleFor("25.0.7", "AMD VEGA10").entries().empty());
  EXPECT_TRUE(sampleFor("25.0.7", "AMD NAVI31", 2).entries().empty());
  EXPECT_TRUE(sampleFor("26.0.1").entries().empty());
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "version 26.0.1 is outside the range", sampleFor("26.0.1").notices().at(0));
  EXPECT_EQ(versionIn("Mesa 25.0.7-2~bpo12+1 (LLVM 15.0.6)"), "25.0.7");
  EXPECT_EQ(versionIn("unknown (LLVM 15.0.6)"), "");
}

TEST(Expectations, BuiltInFilesApplyToLaterVersionsAndSaySo) {
  const std::vector<ExpectationFile> files = loadExpectations("");
  for (const ExpectationFile& file : files) {
    EXPECT_FALSE(file.tried.empty()) << file.path;
    EXPECT_TRUE(file.aboutLayer || file.versions.contains("99.0.0")) << file.path;
  }
  const Expectations later(files,
                           {.driverVersion = "99.0.0", .layerVersion = "1.4.363", .vendorId = 0x1002, .driverId = 3});
  EXPECT_FALSE(later.skips().empty());
  EXPECT_TRUE(std::ranges::any_of(later.entries(), &Entry::aboutLayer));
  ASSERT_EQ(later.notices().size(), 2U);
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "driver version 99.0.0, which is untried", later.notices()[0]);
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "layer version 1.4.363, which is untried", later.notices()[1]);
  const DeviceInfo tried{.driverVersion = "26.1.6", .layerVersion = "1.4.309", .vendorId = 0x1002, .driverId = 3};
  EXPECT_TRUE(Expectations(files, tried).notices().empty());
}

TEST(Expectations, SkipForPanVksShimOnlyUnderThatShim) {
  DeviceInfo mali{.name = "Mali", .driverVersion = "26.1.0", .vendorId = 0x13b5, .driverId = 20};
  EXPECT_TRUE(Expectations(loadExpectations(""), mali).skips().empty());
  mali.pretendedBy = "drm-shim";
  EXPECT_EQ(Expectations(loadExpectations(""), mali).skips().size(), 1U);
}

TEST(Expectations, TakeRulesOutOfAList) {
  const ExpectationFile file = parseExpectationFile(
      "[driver]\n[[expect]]\nrule = ['push.*', '!push.t*']\noutcome = 'skip'\nreason = 'It hangs.'", "e.toml");
  EXPECT_EQ(ruleIds(file.entries.at(0).rules), (std::vector<std::string>{"push.descriptors", "push.independent"}));
}

TEST(Expectations, NameTheLineOfAMistake) {
  const auto errorWith = [](const std::string& entry) {
    return errorOf([&] { parseExpectationFile("[driver]\n[[expect]]\n" + entry, "e.toml"); });
  };
  EXPECT_EQ(errorWith("rule = \"max.writen\""), "e.toml:3: unknown rule 'max.writen'; the nearest is 'max.written'");
  EXPECT_EQ(errorWith("rule = \"*\"\ntraits = [\"unsortd\"]"),
            "e.toml:4: unknown trait 'unsortd'; the nearest is 'unsorted'");
  EXPECT_EQ(errorWith("rule = \"*\"\noutcome = \"skip\""), "e.toml:2: 'reason' is missing");
  EXPECT_TRUE(rc::check([] {
    for (int i = 0; i < 10; ++i) {
      const std::string text = i % 2 == 0 ? sampleExpectations() : sampleExpectations(kWithExamples);
      const std::string error = errorOf([&] { parseExpectationFile(damaged(text), "e.toml"); });
      RC_ASSERT(error == "no error" || error.starts_with("e.toml:"));
    }
  }));
}

}  // namespace
}  // namespace descry

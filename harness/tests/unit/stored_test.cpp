// The readers of JSON, and what writes expectations.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "applications/import/import.hpp"
#include "applications/limits/profile_verdict.hpp"
#include "base/document.hpp"
#include "base/files.hpp"
#include "base/spool.hpp"
#include "bugs/trigger.hpp"
#include "engine/record.hpp"
#include "helpers.hpp"
#include "model/tables/catalog.hpp"
#include "reports/console.hpp"
#include "reports/formats.hpp"
#include "reports/json.hpp"
#include "results/audit.hpp"
#include "run/expectation_writer.hpp"

namespace descry {
namespace {

std::string sample(const std::string& name) {
  return readFile(DESCRY_SOURCE_FOLDER "/harness/tests/samples/" + name, kMaxDocumentBytes);
}

TEST(Stored, DamagedResultsAreReadOrRefusedByLine) {
  EXPECT_TRUE(rc::check([] {
    const std::string error = errorOf([] {
      const auto stored = parseStored(damaged(sample("results-1.json")), "r.json");
      RC_ASSERT(htmlOf(std::get<Results>(stored)).ends_with("</html>\n"));
    });
    RC_ASSERT(error == "no error" || error.starts_with("r.json:"));
  }));
}

TEST(Stored, TheRecordOfEachFormatReadsBack) {
  for (const char* name : {"record-1.finding", "record-2.finding"})
    EXPECT_EQ(fuzz::textOf(fuzz::parseRecord(sample(name), "test")), sample(name));
}

TEST(Import, ADamagedCaptureGivesAValidCaseFile) {
  EXPECT_TRUE(rc::check([] {
    Source source("c.jsonl", " {}\n" + damaged(sample("capture.jsonl")));
    std::string text;
    const ImportSummary summary = importCapture(source, [&](std::string_view piece) { text += piece; });
    RC_ASSERT(summary.layouts.cases == summary.layouts.seen || !summary.warnings.empty());
    if (summary.layouts.cases == 0) return;
    const Catalog catalog{{{"c", parseCaseFile(text, "c.toml")}}};
    checkCatalog(catalog);
    RC_ASSERT(catalog.tables[0].matrices.size() ==
              summary.layouts.cases + summary.pipelineLayouts.cases + summary.poolUses.cases);
  }));
}

TEST(Profiles, ADamagedOneIsReadOrRefused) {
  EXPECT_TRUE(rc::check([] {
    const std::string error = errorOf([text = damaged(sample("profile.json"))] {
      for (const VulkanProfile& profile : profilesIn({parseJson(text, "p.json")}))
        verdictOf({.layouts = {{.bindings = {{}}}}, .pipeline = true}, capabilitiesOf(profile));
    });
    RC_ASSERT(error == "no error" || error.starts_with("p.json:"));
  }));
}

TEST(Spool, GivesBackWhatWentToDisk) {
  Spool spool;
  std::vector<std::string> written;
  for (const size_t size : {0U, 700000U, 3U, 1200000U, 400000U, 200000U, 9U})
    spool.add(written.emplace_back(size, static_cast<char>('a' + written.size())));
  std::vector<std::string> read;
  spool.forEach([&](std::string_view bytes) { read.emplace_back(bytes); });
  EXPECT_TRUE(read == written);
}

TEST(Trigger, AWrittenEntryCoversEveryFindingAndNoOtherRule) {
  EXPECT_TRUE(rc::check([] {
    const auto anyTraits = [] {
      const Binding b{.binding = below(9), .count = below(20), .flags = below(16), .type = static_cast<Type>(below(8))};
      return traitsOf({.layouts = {{.bindings = {b}}}}, {});
    };
    std::vector<TraitSet> guilty = {anyTraits()};
    Innocents innocents;
    for (uint32_t i = below(3); i > 0; --i) guilty.push_back(anyTraits());
    for (uint32_t i = below(40); i > 0; --i) innocents.emplace_back(anyTraits(), 1);
    Entry entry{.rules = {0, 1}, .outcomes = 1, .symptoms = {"odd\""}};
    sharpen(entry.traits, guilty, innocents, 3);
    // Where one trait tells an innocent from all of the guilty, somebody is spared.
    if (guilty.size() == 1 &&
        std::ranges::any_of(innocents, [&](const auto& other) { return other.first != guilty[0]; }))
      RC_ASSERT(weightOf(innocents, entry.traits) < innocents.size());
    entry.reason = titleOf({}, entry.traits);
    const DeviceInfo device{.name = "A \"device\"", .driverVersion = "1.2"};
    const Expectations written({parseExpectationFile(withEntries(headerFor(device), "e", {entry}), "e")}, device);
    for (const TraitSet& traits : guilty) {
      RC_ASSERT(written.find({.rule = below(2), .symptom = "odd\"", .traits = traits}) != nullptr);
      RC_ASSERT(written.find({.rule = 2, .symptom = "odd\"", .traits = traits}) == nullptr);
    }
  }));
}

TEST(Audit, AStaleBuiltInEntryIsOnlyANotice) {
  for (const bool builtIn : {false, true}) {
    Results results;
    results.devices.emplace_back().entries = {{.where = "e:3", .builtIn = builtIn, .judged = true, .tried = 1}};
    markStaleEntries(results);
    EXPECT_EQ(results.exitStatus(), builtIn ? 0 : 1);
    EXPECT_EQ(results.devices[0].notices.size(), builtIn ? 1U : 0U);
    EXPECT_PRED_FORMAT2(testing::IsSubstring, "e:3 is stale", staleEntriesOf(results, false));
  }
}

}  // namespace
}  // namespace descry

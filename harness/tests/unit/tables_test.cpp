#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <regex>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "base/files.hpp"
#include "base/text.hpp"
#include "helpers.hpp"
#include "model/tables/catalog.hpp"
#include "model/usage/resolve.hpp"
#include "model/usage/usage.hpp"
#include "model/usage/use_usage.hpp"

namespace descry {
namespace {

TEST(Tables, AreWellFormedAndDistinct) {
  const Catalog catalog = builtInCatalog();
  EXPECT_EQ(errorOf([&] { checkCatalog(catalog); }), "no error");
  for (const Table& table : catalog.tables)
    for (const Matrix& matrix : table.matrices)
      EXPECT_TRUE(!matrix.dropsInvalid() || matrix.declaredCases())
          << matrix.stem() << " could shrink unnoticed: give it 'cases'";
  std::map<uint64_t, std::string> seen;
  forEachCase(catalog, [&](const Table& table, const Case& c) {
    // An invalid case's valid twin is there for the comparison, and a sampled case to be read.
    const auto [first, added] = seen.emplace(hashOf(c) + (c.sampled ? 1 : 0), c.name);
    EXPECT_TRUE(added || table.name.starts_with("usage_")) << c.name << " repeats " << first->second;
  });
  EXPECT_GE(seen.size(), 20000U);
}

TEST(Tables, BreakEachModelledVuidAloneBesideAValidTwin) {
  // The specification states these twice, or one follows from the other.
  const std::set<std::set<std::string_view>> inseparable = {
      {"04594", "04605"}, {"04597", "07303"}, {"01918", "01920"}, {"04885", "04887"}, {"00358", "00360"}};
  std::set<std::string> names;
  std::vector<Case> invalid;
  forEachCase(builtInCatalog(), [&](const Table&, const Case& c) {
    names.insert(c.name);
    if (!c.invalid.empty()) invalid.push_back(c);
  });
  std::set<std::string_view> broken;
  for (Case& c : invalid) {
    EXPECT_TRUE(names.contains(c.name.substr(0, c.name.rfind('/')) + "/valid")) << c.name;
    const Capabilities device = richestDevice(c.profile);
    ASSERT_EQ(resolveCounts(c, device, {}), std::nullopt);
    std::set<std::string_view> numbers;
    for (const Violation& violation : violationsOf(c, device)) {
      broken.insert(violation.vuid);
      numbers.insert(violation.vuid.substr(violation.vuid.rfind('-') + 1));
    }
    EXPECT_TRUE(numbers.size() == 1 || inseparable.contains(numbers))
        << c.name << " breaks " << testing::PrintToString(numbers);
  }
  for (const std::vector<std::string_view>& vuids : {modelledVuids(), useVuids()})
    for (const std::string_view vuid : vuids) EXPECT_TRUE(broken.contains(vuid)) << vuid;
}

TEST(Tables, ThatAreThinnedStillMeetEveryPairOfValues) {
  const std::string whole = std::regex_replace(readFile(DESCRY_SOURCE_FOLDER "/cases/uses.toml", kMaxDocumentBytes),
                                               std::regex("\n(one_in|cases) = \\d+"), "");
  const auto pairsIn = [](const std::vector<Case>& cases) {
    std::set<std::string> pairs;
    for (const Case& c : cases) {
      const std::vector<std::string_view> labels = split(c.name, '/');
      for (size_t a = 2; c.name.starts_with("uses/pair/") && a < labels.size(); ++a)
        for (size_t b = 2; b < a; ++b) pairs.insert(sprint("{}={} {}={}", a, labels[a], b, labels[b]));
    }
    return pairs;
  };
  std::vector<Case> all;
  std::vector<Case> kept;
  forEachCase(builtInCatalog(), [&](const Table&, const Case& c) { kept.push_back(c); });
  for (const Case& c : casesIn(whole))
    if (!faultInClaim(c)) all.push_back(c);
  EXPECT_GT(pairsIn(all).size(), 500U);
  EXPECT_EQ(pairsIn(kept), pairsIn(all));
}

TEST(Tables, SplitIntoEvenShardsThatMissNothing) {
  constexpr size_t kShards = 7;
  const Catalog catalog = builtInCatalog();
  size_t total = 0;
  forEachCase(catalog, [&](const Table&, const Case&) { ++total; });
  std::set<std::string> names;
  for (size_t index = 1; index <= kShards; ++index) {
    const size_t before = names.size();
    for (const Block& block : selectBlocks(catalog, {.shard = {index, kShards}}))
      for (const Case& c : block.cases()) ASSERT_TRUE(names.insert(c.name).second) << c.name;
    EXPECT_NEAR(static_cast<double>(names.size() - before) * kShards / static_cast<double>(total), 1, 0.1);
  }
  EXPECT_EQ(names.size(), total);
}

}  // namespace
}  // namespace descry

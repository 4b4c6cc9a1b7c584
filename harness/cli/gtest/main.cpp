// descry-gtest: the same rules on the same tables as `descry run`. A test is one rule on one table.
#include <gtest/gtest.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "base/errors.hpp"
#include "base/text.hpp"
#include "reports/console.hpp"
#include "results/expectations.hpp"
#include "run/run.hpp"
#include "worker/channel.hpp"
#include "worker/environment.hpp"

namespace descry {
namespace {

constexpr std::string_view kUsage = R"(
Descry's own options:
  --driver=MANIFEST        The driver to test; default: what the loader finds
  --env=NAME=VALUE         For the workers (repeatable)
  --launcher=COMMAND       Starts the workers: another system's dynamic linker, an emulator, valgrind
  --device=INDEX|NAME      Only this device
  --expectations=PATH|none Known defects; default: the built-in ones
  --layer=PATH, --no-layer, --strict-layer, --strict-warnings, --require-read-back, --no-shaders,
  --thorough, --jobs=N, --timeout=SECONDS
                           As for 'descry run'; there is one job by default
  --skip-status=N          The exit status when every selected test is skipped
  --optional               A driver that cannot be started skips the tests instead of failing them
)";

// deqp-runner takes any "[token] " for the end of a test.
std::string withoutBrackets(std::string text) {
  std::ranges::replace(text, '[', '(');
  std::ranges::replace(text, ']', ')');
  return text;
}

struct Harness {
  // A table runs once, for all of its selected rules together.
  const Results& resultsFor(const std::string& table) {
    if (const auto found = results.find(table); found != results.end()) return found->second;
    RunOptions selected = options;
    selected.selection.table = table;
    const testing::TestSuite& suite = *testing::UnitTest::GetInstance()->current_test_suite();
    for (int i = 0; i < suite.total_test_count(); ++i)
      for (const Rule& rule : allRules())
        if (suite.GetTestInfo(i)->should_run() && identifierFrom(rule.id) == suite.GetTestInfo(i)->name())
          selected.rules.emplace_back(rule.id);
    const Results& outcome = results[table] = run(selected);
    for (const DeviceResults& device : outcome.devices)
      for (const std::string& notice : device.notices) std::puts(withoutBrackets("Note: " + printable(notice)).c_str());
    return outcome;
  }

  // Skips or fails the current test for a driver that could not be started.
  bool couldTest(const Results& outcome) {
    for (const Untestable& driver : outcome.untestable) {
      if (optional && outcome.devices.empty()) {
        [&] { GTEST_SKIP() << withoutBrackets(textOf(driver)); }();
        return false;
      }
      ADD_FAILURE() << withoutBrackets(textOf(driver));
    }
    unsound |= outcome.isUnsound();
    return true;
  }

  RunOptions options{.jobs = 1};
  bool optional = false;
  int skipStatus = 0;
  bool unsound = false;
  std::map<std::string, Results> results;
};

class RuleOnTable : public testing::Test {
 public:
  RuleOnTable(Harness& harness, std::string table, std::string_view rule)
      : harness_(harness), table_(std::move(table)), rule_(rule) {}

  void TestBody() override {
    const Results& results = harness_.resultsFor(table_);
    if (!harness_.couldTest(results)) return;
    uint64_t checked = 0;
    for (const DeviceResults& device : results.devices) {
      const RuleTally& tally = *std::ranges::find(device.rules, rule_, &RuleTally::rule);
      checked += tally.checked;
      if (!device.stoppedBecause.empty()) ADD_FAILURE() << withoutBrackets("Stopped early: " + device.stoppedBecause);
      if (results.strictness.missesReadBack(device) && rulesMatching(rule_).overlaps(rulesWith(Rule::kShaders)))
        ADD_FAILURE() << withoutBrackets("Read-back did not run: " + printable(device.noReadBack));
      for (const Bug& bug : device.bugs)
        if (const Group& all = bug.summary;
            !all.expected && results.strictness.counts(all) && std::ranges::count(all.rules, rule_) != 0)
          ADD_FAILURE() << withoutBrackets(titleOf(device.info) + "\n" + textOf(bug));
    }
    if (checked == 0 && !HasFailure()) GTEST_SKIP() << "The rule checked no case of this table on this device.";
  }

 private:
  Harness& harness_;
  std::string table_;
  std::string rule_;
};

// One table cannot tell that an entry is stale, so this is a test of its own.
class CurrentExpectations : public testing::Test {
 public:
  explicit CurrentExpectations(Harness& harness) : harness_(harness) {}

  void TestBody() override {
    const Results results = auditExpectations(harness_.options);
    if (!harness_.couldTest(results)) return;
    for (const DeviceResults& device : results.devices)
      for (const EntryTally& entry : device.entries)
        if (results.strictness.counts(entry))
          ADD_FAILURE() << withoutBrackets(titleOf(device.info) + "\n" + textOf(entry));
    if (results.devices.empty() && !HasFailure()) GTEST_SKIP() << "No entry was given that the tables could tell of.";
  }

 private:
  Harness& harness_;
};

void readArgument(Harness& harness, const std::string& argument) {
  const size_t equals = argument.find('=');
  const std::string name = argument.substr(0, equals);
  const std::string value = equals == std::string::npos ? "" : argument.substr(equals + 1);
  const auto number = [&] {
    const std::optional<uint64_t> parsed = parseNumber(value);
    if (!parsed || *parsed == 0 || *parsed > 100000) throw InputError(sprint("{} needs a whole number above 0", name));
    return static_cast<unsigned>(*parsed);
  };
  RunOptions& options = harness.options;
  const std::map<std::string, std::function<void()>> handlers = {
      {"--driver=", [&] { options.target.drivers.push_back({value}); }},
      {"--env=", [&] { options.target.shared.environment.push_back(requireSetting(value)); }},
      {"--launcher=", [&] { addLauncher(options.target.shared.launcher, value); }},
      {"--device=", [&] { options.target.device = value; }},
      {"--expectations=", [&] { options.expectations = value; }},
      {"--layer=", [&] { options.target.layerPath = value; }},
      {"--jobs=", [&] { options.jobs = number(); }},
      {"--timeout=", [&] { options.target.timeout = number(); }},
      {"--skip-status=", [&] { harness.skipStatus = static_cast<int>(number()); }},
      {"--no-layer", [&] { options.target.layer = false; }},
      {"--strict-layer", [&] { options.strictness.layer = true; }},
      {"--strict-warnings", [&] { options.strictness.warnings = true; }},
      {"--require-read-back", [&] { options.strictness.readBack = true; }},
      {"--no-shaders", [&] { options.target.noShaders = true; }},
      {"--thorough", [&] { options.thorough = true; }},
      {"--optional", [&] { harness.optional = true; }},
      {"--help", [] { std::fputs(std::string(kUsage).c_str(), stdout); }},
  };
  const auto handler = handlers.find(equals == std::string::npos ? name : name + "=");
  if (handler == handlers.end()) throw InputError(sprint("unknown argument '{}'{}", argument, kUsage));
  handler->second();
}

int runTests(int argc, char** argv) {
  std::setvbuf(stdout, nullptr, _IOLBF, 0);
  testing::InitGoogleTest(&argc, argv);
  Harness harness;
  for (int i = 1; i < argc; ++i) readArgument(harness, argv[i]);
  // A malformed file is a bad argument, not a failure of every test.
  loadExpectations(harness.options.expectations);
  for (const Table& table : builtInCatalog().tables)
    for (const Rule& rule : allRules())
      testing::RegisterTest(identifierFrom(table.name).c_str(), identifierFrom(rule.id).c_str(), nullptr, nullptr,
                            "descry-gtest", 0,
                            [&harness, name = table.name, id = rule.id] { return new RuleOnTable(harness, name, id); });
  testing::RegisterTest("expectations", "are_current", nullptr, nullptr, "descry-gtest", 0,
                        [&harness] { return new CurrentExpectations(harness); });
  const int status = RUN_ALL_TESTS();
  const testing::UnitTest& all = *testing::UnitTest::GetInstance();
  if (harness.unsound) return 3;
  return status == 0 && all.skipped_test_count() > 0 && all.successful_test_count() == 0 ? harness.skipStatus : status;
}

}  // namespace
}  // namespace descry

int main(int argc, char** argv) { return descry::runProgram(argc, argv, descry::runTests); }

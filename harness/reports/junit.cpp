#include <array>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "reports/console.hpp"
#include "reports/formats.hpp"
#include "results/tests.hpp"

namespace descry {
namespace {

// In an attribute, a line break would be read as a space.
std::string attribute(std::string_view text) { return markupEscaped(printable(text.substr(0, 1000))); }

struct Suite {
  enum class Ending { Passed, Failure, Error, Skipped };

  void add(const std::string& group, std::string_view test, double time, Ending ending, const std::string& message,
           const std::string& detail) {
    constexpr std::string_view kTags[] = {"system-out", "failure", "error", "skipped"};
    const std::string_view tag = kTags[static_cast<size_t>(ending)];
    ++counts[static_cast<size_t>(ending)];
    body += sprint(R"(    <testcase classname="{}" name="{}" time="{:.3f}")", attribute(group), attribute(test), time);
    if (ending == Ending::Passed && detail.empty()) {
      body += "/>\n";
      return;
    }
    const std::string attributes = ending == Ending::Passed ? "" : sprint(R"( message="{}")", attribute(message));
    body += sprint("><{0}{1}>{2}</{0}></testcase>\n", tag, attributes, markupEscaped(detail));
  }

  std::string attributes(const std::string& name, double seconds) const {
    return sprint(R"(name="{}" tests="{}" failures="{}" errors="{}" time="{:.3f}")", attribute(name),
                  counts[0] + counts[1] + counts[2] + counts[3], counts[1], counts[2], seconds);
  }

  std::string body;
  std::array<size_t, 4> counts{};
};

// GitLab shows a failure's text but not its message, and GitHub's reporters the other way round, so each stands alone.
void addTest(Suite& suite, const std::string& label, const TestResult& test, double seconds, Strictness strictness) {
  std::string message;
  std::string failures;
  std::string others;
  for (const TestResult::Hit& hit : test.hits) {
    const Group& group = *hit.group;
    if (group.expected || !strictness.counts(group)) {
      others += sprint("{} {}, as in {}: {}\n", group.expected ? "known" : "new", nounFor(group), hit.firstCase,
                       group.expected ? group.reason : hit.firstMessage);
      continue;
    }
    if (message.empty()) message = sprint("{}: {}", hit.firstCase, hit.firstMessage);
    failures += sprint("{}: {}\n{} in this table. The bug:\n{}\n", hit.firstCase, hit.firstMessage,
                       counted(hit.cases, "finding"), textOf(*hit.bug));
  }
  using enum Suite::Ending;
  const Suite::Ending ending = !failures.empty() ? Failure : test.checked || !others.empty() ? Passed : Skipped;
  if (ending == Skipped) message = "the rule checked no case of this table";
  suite.add(sprint("{}.{}", label, test.table->table), test.rule, seconds, ending, message, failures + others);
}

}  // namespace

std::string junitOf(const Results& results) {
  using enum Suite::Ending;
  Suite all;
  double seconds = 0;
  const auto close = [&](const Suite& suite, const std::string& name, double time) {
    // The usual schema has `skipped` here, but not on the root.
    all.body += sprint("  <testsuite {} skipped=\"{}\">\n{}  </testsuite>\n", suite.attributes(name, time),
                       suite.counts[3], suite.body);
    for (size_t i = 0; i < all.counts.size(); ++i) all.counts[i] += suite.counts[i];
    seconds += time;
  };
  const std::vector<std::string> labels = results.labels();
  for (size_t i = 0; i < labels.size(); ++i) {
    const DeviceResults& device = results.devices[i];
    Suite suite;
    for (const TestResult& test : testsOf(device))
      addTest(suite, labels[i], test, test.table->seconds / static_cast<double>(device.rules.size()),
              results.strictness);
    for (const EntryTally& entry : device.entries)
      if (results.strictness.counts(entry))
        suite.add(labels[i] + ".expectations", entry.where, 0, Failure, "stale: " + entry.summary, textOf(entry));
    if (!device.stoppedBecause.empty())
      suite.add(labels[i], "runs to its end", 0, Error, device.stoppedBecause, device.stoppedBecause);
    if (results.strictness.missesReadBack(device))
      suite.add(labels[i], "reads back", 0, Failure, device.noReadBack, device.noReadBack);
    if (results.strictness.missesLayouts(device))
      suite.add(labels[i], "works as written", 0, Failure, layoutSummaryOf(device), layoutSummaryOf(device));
    for (const RuleTally& rule : device.rules)
      if (const std::string text = coverageOf(rule, results.strictness); results.strictness.fallsShort(rule))
        suite.add(labels[i] + ".coverage", rule.rule, 0, Failure, text, text);
    close(suite, titleOf(device.info), device.seconds);
  }
  for (const Untestable& driver : results.untestable) {
    Suite suite;
    suite.add(nameOf(driver.driver), "starts", 0, Error, driver.error, driver.error);
    close(suite, nameOf(driver.driver), 0);
  }
  return sprint("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {}>\n{}</testsuites>\n",
                all.attributes("descry", seconds), all.body);
}

}  // namespace descry

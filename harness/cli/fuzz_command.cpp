#include "cli/fuzz_command.hpp"

#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <iterator>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include "base/errors.hpp"
#include "base/files.hpp"
#include "base/text.hpp"
#include "campaign/corpus.hpp"
#include "cli/output.hpp"
#include "cli/values.hpp"
#include "os/signals.hpp"
#include "reports/console.hpp"
#include "reports/html.hpp"
#include "reports/json.hpp"

namespace descry {
namespace {

using fuzz::Discovery;

// One line that is redrawn on a terminal, and printed now and then in a log.
class StatusLine {
 public:
  void show(const fuzz::CampaignStatus& status) {
    constexpr double kSecondsBetweenLogLines = 30;
    if (!terminal_ && status.device == last_.device && status.seconds < last_.seconds + kSecondsBetweenLogLines) return;
    const double rate = static_cast<double>(status.executions - last_.executions) / (status.seconds - last_.seconds);
    const std::string line =
        sprint("{}  {} runs ({}/s)  corpus {}  found {}  waiting {}  {}", clockTime(status.seconds),
               grouped(status.executions), grouped(static_cast<uint64_t>(rate)), grouped(status.corpus),
               status.findings, status.waiting, printable(status.device));
    print(terminal_ ? "\r\x1b[K" + printable(line.substr(0, 79)) : line + "\n", stderr);
    last_ = status;
  }

  void clear() const {
    if (terminal_) print("\r\x1b[K", stderr);
  }

 private:
  const bool terminal_ = isTerminal(stderr);
  fuzz::CampaignStatus last_;
};

std::string headline(const Discovery& discovery) {
  const Group& summary = discovery.bug.summary;
  return sprint("{} {} [{}{}{}] on {}", nameOf(summary.level), summary.example.rule, nameOf(summary.blame),
                summary.flaky ? ", flaky" : "", summary.expected ? ", expected" : "", discovery.device);
}

std::string entryOf(const Discovery& discovery) {
  std::string text = printable(headline(discovery)) + "\n" + textOf(discovery.bug);
  const auto add = [&](std::string_view label, const std::filesystem::path& path) {
    if (!path.empty()) text += sprint("    {:<10}{}\n", label, printable(path.string()));
  };
  add("case", discovery.caseFile);
  add("report", discovery.folder.empty() ? "" : discovery.folder / "report.md");
  return text + "\n";
}

void writeCampaign(JsonWriter& json, const fuzz::CampaignResults& results, const CampaignReport& report) {
  json.field("executions", results.executions);
  json.field("seconds", results.seconds);
  json.field("seed", results.seed);
  json.field("waiting", results.waiting);
  json.field("interrupted", os::isInterrupted());
  json.field("notices", results.notices);
  json.objects("findings", results.findings, [&](const Discovery& discovery) {
    writeMembers(json, discovery.bug);
    if (discovery.example.call.empty()) json.field("call", "");
    json.field("message", messageOf(discovery.example));
    json.field("device", discovery.device);
    json.field("case_file", discovery.caseFile.string());
    json.field("reproducer", discovery.reproducer.string());
    json.field("reproducer_status", discovery.bug.reproducerStatus);
    json.field("folder", discovery.folder.string());
    json.field("stderr", discovery.example.output);
  });
  json.objects("untestable", results.untestable, [&](const Untestable& driver) { writeMembers(json, driver); });
  json.objects("progress", report.progress, [&](const CampaignReport::Sample& sample) {
    json.field("seconds", sample.seconds);
    json.field("executions", sample.executions);
    json.field("corpus", sample.corpus);
    json.field("findings", sample.findings);
    json.field("device", sample.device);
  });
}

// Samples thin out as a campaign goes on, so that a night takes no more of them than ten minutes do.
void addSample(std::vector<CampaignReport::Sample>& samples, const fuzz::CampaignStatus& now) {
  constexpr double kSamples = 300;
  if (static_cast<double>(samples.size()) >= 2 * kSamples) {
    size_t index = 0;
    std::erase_if(samples, [&](const auto&) { return index++ % 2 == 1; });
  }
  if (samples.empty() || now.device != samples.back().device ||
      now.seconds - samples.back().seconds >= now.seconds / (2 * kSamples))
    samples.push_back({now.seconds, now.executions, now.corpus, now.findings, now.device});
}

}  // namespace

int fuzzCommand(const fuzz::CampaignOptions& options, const ReportOptions& reports) {
  std::FILE* text = reports.console();
  os::catchInterrupts();
  StatusLine status;
  const auto announce = [&](const Discovery& discovery) {
    status.clear();
    print(sprint("Found: {}: {}\n", printable(headline(discovery)), printable(discovery.bug.title)), stderr);
  };
  CampaignReport report;
  const auto showProgress = [&](const fuzz::CampaignStatus& now) {
    status.show(now);
    addSample(report.progress, now);
  };
  const fuzz::CampaignResults results = fuzz::runCampaign(options, {.progress = showProgress, .found = announce});
  status.clear();
  std::tie(report.seed, report.seconds, report.executions) =
      std::tie(results.seed, results.seconds, results.executions);
  if (!report.progress.empty()) {
    const CampaignReport::Sample last = report.progress.back();
    report.progress.push_back({results.seconds, results.executions, last.corpus, results.findings.size(), last.device});
  }
  for (const Discovery& discovery : results.findings) report.bugs.push_back({discovery.device, discovery.bug});
  const auto json = [&](const std::string& path) {
    writeJsonObject(path, [&](JsonWriter& writer) { writeCampaign(writer, results, report); });
  };
  const auto html = [&](const std::string& path) {
    writeText(
        path,
        htmlOf({.strictness = options.strictness, .interrupted = os::isInterrupted(), .untestable = results.untestable},
               {&report, 1}));
  };
  const Problems problems = writeEach({{reports.json, json}, {reports.html, html}});

  uint64_t unexpected = 0;
  bool unsound = !results.untestable.empty();
  for (const Discovery& discovery : results.findings) {
    print(entryOf(discovery), text);
    unexpected += discovery.changesExitStatus(options.strictness) ? 1U : 0U;
    unsound |= discovery.example.blame == Blame::Suite;
  }
  for (const std::string& notice : results.notices) print(sprint("Note: {}\n", printable(notice)), text);
  for (const Untestable& driver : results.untestable) print(textOf(driver), stderr);
  print(sprint("{} in {} with seed {}: {}, {} unexpected{}.\n", counted(results.executions, "run"),
               clockTime(results.seconds), results.seed, counted(results.findings.size(), "finding"), unexpected,
               os::isInterrupted() ? "; interrupted" : ""),
        text);
  if (results.waiting > 0)
    print(sprint("Not yet triaged: {}. Run again with the same --out.\n", counted(results.waiting, "report")), text);
  requireNone(problems);
  // Ctrl-C is the way to end a campaign early, unless that leaves reports unread. Any other signal has cut it short.
  const bool cutShort = os::isInterrupted() && (!os::isInterruptedByUser() || results.waiting > 0);
  return unsound ? 3 : unexpected > 0 ? 1 : cutShort ? kInterruptedStatus : 0;
}

int seedsCommand(const std::string& folder) {
  for (const std::string_view name : fuzz::kKindNames) {
    const std::filesystem::path path = std::filesystem::path(folder) / name;
    const size_t seeds = fuzz::writeSeeds(parseFuzzTarget(std::string(name)), path);
    print(sprint("{}: {}\n", printable(path.string()), counted(seeds, "input")));
  }
  return 0;
}

}  // namespace descry

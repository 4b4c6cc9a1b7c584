#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <string>
#include <string_view>

#include "base/text.hpp"
#include "campaign/corpus.hpp"
#include "cli/commands.hpp"
#include "cli/output.hpp"
#include "cli/values.hpp"
#include "os/signals.hpp"
#include "reports/console.hpp"
#include "reports/formats.hpp"
#include "reports/json.hpp"

namespace descry {
namespace {

// One line that is redrawn on a terminal, and printed now and then in a log.
class StatusLine {
 public:
  void show(const CampaignStatus& status) {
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
  CampaignStatus last_;
};

std::string headline(const CampaignBug& found) {
  const Group& summary = found.bug.summary;
  return sprint("{} {} [{}{}{}] on {}", nameOf(summary.level), summary.example.rule, nameOf(summary.blame),
                summary.flaky ? ", flaky" : "", summary.expected ? ", expected" : "", found.device);
}

std::string entryOf(const CampaignBug& found) {
  std::string text = printable(headline(found)) + "\n" + textOf(found.bug);
  const auto add = [&](std::string_view label, const std::filesystem::path& path) {
    if (!path.empty()) text += sprint("    {:<10}{}\n", label, printable(path.string()));
  };
  add("case", found.caseFile);
  add("report", found.folder.empty() ? "" : found.folder / "report.md");
  return text + "\n";
}

void writeCampaign(JsonWriter& json, const CampaignResults& results) {
  members(json, results);
  json.field("interrupted", os::isInterrupted());
  json.objects("findings", results.bugs, [&](const CampaignBug& found) {
    writeBug(json, found.bug);
    if (found.bug.example.call.empty()) json.field("call", "");
    json.field("message", messageOf(found.bug.example));
    json.field("device", found.device);
    json.field("case_file", found.caseFile.string());
    json.field("reproducer", found.reproducer.string());
    json.field("reproducer_status", found.bug.reproducerStatus);
    json.field("folder", found.folder.string());
    json.field("stderr", found.bug.example.output);
  });
}

}  // namespace

int fuzzCommand(const fuzz::CampaignOptions& options, const ReportOptions& reports) {
  std::FILE* text = reports.console();
  os::catchInterrupts();
  StatusLine status;
  const auto announce = [&](const CampaignBug& found) {
    status.clear();
    print(sprint("Found: {}: {}\n", printable(headline(found)), printable(found.bug.title)), stderr);
  };
  const auto showProgress = [&](const CampaignStatus& now) { status.show(now); };
  const CampaignResults results = fuzz::runCampaign(options, {.progress = showProgress, .found = announce});
  status.clear();

  const auto json = [&](const std::string& path) {
    writeJsonObject(path, [&](JsonWriter& writer) { writeCampaign(writer, results); });
  };
  const auto html = [&](const std::string& path) {
    writeText(
        path,
        htmlOf({.strictness = options.strictness, .interrupted = os::isInterrupted(), .untestable = results.untestable},
               {&results, 1}));
  };
  const Problems problems = writeEach({{reports.json, json}, {reports.html, html}});

  uint64_t unexpected = 0;
  bool unsound = !results.untestable.empty();
  for (const CampaignBug& found : results.bugs) {
    print(entryOf(found), text);
    unexpected += found.changesExitStatus(options.strictness) ? 1U : 0U;
    unsound |= found.bug.example.blame == Blame::Suite;
  }
  for (const std::string& notice : results.notices) print(sprint("Note: {}\n", printable(notice)), text);
  for (const Untestable& driver : results.untestable) print(textOf(driver), stderr);
  print(sprint("{} in {} with seed {}: {}, {} unexpected{}.\n", counted(results.executions, "run"),
               clockTime(results.seconds), results.seed, counted(results.bugs.size(), "finding"), unexpected,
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

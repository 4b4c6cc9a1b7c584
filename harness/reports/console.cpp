#include "reports/console.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text.hpp"

namespace descry {
namespace {

constexpr size_t kBugsShown = 40;
constexpr size_t kFramesShown = 3;
constexpr size_t kReasonsShown = 4;
constexpr size_t kDetailLines = 12;

std::string styled(const std::string& text, std::string_view code, bool colour) {
  return colour ? sprint("\x1b[{}m{}\x1b[0m", code, text) : text;
}

std::string field(std::string_view label, std::string_view value, size_t maxLines = kDetailLines) {
  const std::string safe = printable(trim(value), true);
  std::vector<std::string_view> lines = split(safe, '\n');
  if (lines.size() > maxLines) {
    lines.resize(maxLines);
    lines.emplace_back("(more in the JSON results)");
  }
  std::string text;
  for (const std::string_view line : lines)
    if (!safe.empty()) text += sprint("    {:<10}{}\n", text.empty() ? label : "", line);
  return text;
}

std::string largestCounts(const std::map<std::string, uint64_t>& counts, size_t limit) {
  const std::vector<std::pair<std::string, uint64_t>> rows = largestFirst(counts);
  std::string text;
  for (size_t i = 0; i < std::min(rows.size(), limit); ++i)
    text += sprint("  {:>9}  {}\n", grouped(rows[i].second), printable(rows[i].first));
  if (rows.size() > limit)
    text += sprint("  {:>9}  and {} more in the JSON results\n", "", counted(rows.size() - limit, "reason"));
  return text;
}

std::string labelOf(const Group& group, bool colour) {
  const std::string_view code = group.expected ? "2" : group.level == Level::Fail ? "1;31" : "1;33";
  return styled(sprint("{} {}", group.expected ? "known" : "NEW", nounFor(group)), code, colour);
}

std::string ruleAndOthers(const Group& group) {
  const std::string others =
      group.rules.size() > 1 ? sprint(" and {}", counted(group.rules.size() - 1, "other rule")) : "";
  return printable(sprint("{}{} ({}), in {}", group.example.rule, others, group.symptom, counted(group.cases, "case")));
}

std::string bugsOf(const DeviceResults& device, bool aboutDriver, bool colour, bool verbose) {
  std::vector<const Bug*> bugs;
  for (const Bug& bug : device.bugs)
    if ((bug.summary.blame == Blame::Driver) == aboutDriver) bugs.push_back(&bug);
  std::string text;
  if (!aboutDriver && !bugs.empty()) text = "\n  Findings about the validation layer or the suite, not the driver:\n";
  size_t shown = 0;
  for (const Bug* bug : bugs) {
    const Group& summary = bug->summary;
    if (!verbose && shown++ == kBugsShown)
      return text + sprint("\n  {} more in the JSON results.\n", counted(bugs.size() - kBugsShown, "bug"));
    // A driver's engineers need not read about the layer's known defects on every run.
    if (!aboutDriver && summary.expected && !verbose) {
      text += sprint("    known, in {}: {}\n", counted(summary.cases, "case"),
                     printable(summary.reason.substr(0, summary.reason.find(". "))));
      continue;
    }
    text += "\n" + textOf(*bug, colour, verbose, originOf(*bug, device));
    for (const uint32_t group : bug->groups)
      if (verbose && bug->groups.size() > 1)
        text += field("also as", ruleAndOthers(device.groups[group]) + "\n" + device.groups[group].example.layout);
  }
  return text;
}

std::string lossesOf(const Results& results) {
  uint64_t lost = 0;
  uint64_t applicable = 0;
  const RuleTally* worst = nullptr;
  for (const DeviceResults& device : results.devices) {
    for (const RuleTally& rule : device.rules) {
      lost += rule.lost;
      applicable += rule.checked + rule.inconclusive + rule.lost;
      if (!worst || rule.coverage() < worst->coverage()) worst = &rule;
    }
  }
  if (!worst) return {};
  if (lost == 0) return "; crashes and skips cost no rule a case";
  return sprint("; crashes and skips kept {} of the {} checks that apply from running, and {}", grouped(lost),
                grouped(applicable), coverageOf(*worst, results.strictness));
}

std::string gapsOf(const DeviceResults& device, bool verbose) {
  const std::map<std::string, uint64_t>& skips = device.cases.skipReasons();
  const std::map<std::string, uint64_t> gaps = openReasons(device);

  const size_t limit = verbose ? SIZE_MAX : kReasonsShown;
  std::string text;
  if (!skips.empty()) text += "\n  Cases skipped:\n" + largestCounts(skips, limit);
  if (!gaps.empty()) text += "\n  Cases that some rules left open:\n" + largestCounts(gaps, std::max<size_t>(limit, 8));
  return text;
}

std::string textOf(const std::vector<SharedNote>& notes, bool verbose) {
  std::string text = notes.empty() ? "" : "\n";
  const size_t shown = verbose ? notes.size() : std::min(notes.size(), kBugsShown);
  for (size_t i = 0; i < shown; ++i) text += sprint("  {}\n", printable(notes[i].text()));
  if (shown < notes.size()) text += sprint("  {} more in the JSON results.\n", counted(notes.size() - shown, "note"));
  return text;
}

std::string tableOfRules(const DeviceResults& device) {
  std::string text = sprint("\n  {:<34}{:>10}{:>16}{:>14}{:>9}{:>7}{:>12}\n", "Rule", "checked", "not applicable",
                            "inconclusive", "not run", "lost", "partly run");
  for (const RuleTally& r : device.rules)
    text += sprint("  {:<34}{:>10}{:>16}{:>14}{:>9}{:>7}{:>12}\n", printable(r.rule), grouped(r.checked),
                   grouped(r.notApplicable), grouped(r.inconclusive), grouped(r.notRun), grouped(r.lost),
                   grouped(r.partlyRun));
  return text;
}

}  // namespace

std::vector<std::pair<std::string, uint64_t>> largestFirst(const std::map<std::string, uint64_t>& counts) {
  std::vector<std::pair<std::string, uint64_t>> rows(counts.begin(), counts.end());
  std::ranges::stable_sort(rows, std::greater(), [](const auto& row) { return row.second; });
  return rows;
}

std::map<std::string, uint64_t> openReasons(const DeviceResults& device) {
  std::map<std::string, std::pair<uint64_t, size_t>> byReason;
  for (const RuleTally& rule : device.rules)
    for (const auto& [reason, count] : rule.reasons)
      byReason[reason] = {std::max(byReason[reason].first, count), byReason[reason].second + 1};
  std::map<std::string, uint64_t> gaps;
  for (const auto& [reason, tally] : byReason)
    gaps[sprint("{} ({})", reason, counted(tally.second, "rule"))] = tally.first;
  return gaps;
}

std::string titleOf(const DeviceInfo& device) {
  return printable(sprint("{}: {} {}, Vulkan {}, {}", device.name, device.driver, device.driverVersion,
                          device.apiVersion,
                          device.layerVersion.empty() ? "no validation layer" : "layer " + device.layerVersion));
}

std::string nameOf(const DriverChoice& driver) {
  return driver.manifest.empty() ? "the installed drivers" : printable(driver.manifest);
}

std::string_view nounFor(const Group& group) {
  if (group.level == Level::Warn) return "warning";
  return group.outcome == Outcome::WrongAnswer ? "failure" : group.outcome == Outcome::Timeout ? "time-out" : "crash";
}

std::string coverageOf(const RuleTally& rule, Strictness strictness) {
  // Rounded down, so that a rule that falls short never seems to reach the mark.
  return sprint("{} ran on {:.1f}% of its cases{}", printable(rule.rule), std::floor(rule.coverage() * 10) / 10,
                strictness.fallsShort(rule) ? sprint(", where {}% is required", strictness.coverage) : "");
}

std::string textOf(const Bug& bug, bool colour, bool verbose, std::string_view origin) {
  const Group& summary = bug.summary;
  const Example& example = summary.example;
  std::string text = sprint("  {}{}  {}\n", labelOf(summary, colour), origin.empty() ? "" : sprint(" ({})", origin),
                            styled(printable(bug.title), "1", colour)) +
                     field("rule", ruleAndOthers(summary));
  const std::string known =
      field("reason", summary.reason == bug.title ? "" : summary.reason) + field("bug", summary.bug);
  if (summary.expected && !verbose) return text + known;
  const std::span<const std::string> frames = bug.frames;
  const auto shown = frames.first(verbose ? frames.size() : std::min(frames.size(), kFramesShown));
  text += field("layout", example.layout) + field("passes", bug.passes);
  // That a call should return goes without saying.
  if (verbose || summary.outcome == Outcome::WrongAnswer) text += field("expected", example.expected);
  text += field("seen", example.seen) + field("at", join({shown.begin(), shown.end()}, "\n"));
  const bool doubtful = bug.tries == 0 || bug.times < bug.tries || summary.blame != Blame::Driver;
  if (verbose || doubtful) text += field("note", example.note);
  text += field("stderr", example.output, verbose ? kDetailLines : kFramesShown) + field("repeats", bug.reproduced());
  if (verbose)
    text += field("id", summary.key) + field("trigger", join(bug.trigger, ", ")) +
            field("breaks", join(summary.rules, ", ")) + field("backtrace", example.backtrace, 8);
  return text + known + field("repro.c", bug.reproducerStatus) + field("spec", summary.link) +
         field("rerun", example.rerun, SIZE_MAX);
}

std::string textOf(const DeviceResults& device, bool colour, bool verbose) {
  const uint64_t skipped = device.cases.count(Status::Skip);
  std::string text = sprint("{}\n  {} run and {} skipped, in {:.1f} s\n", styled(titleOf(device.info), "1", colour),
                            counted(device.cases.size() - skipped, "case"), grouped(skipped), device.seconds);
  if (!device.stoppedBecause.empty()) text += sprint("  Stopped early: {}\n", printable(device.stoppedBecause));
  if (!device.noReadBack.empty()) text += sprint("  Read-back did not run: {}\n", printable(device.noReadBack));
  if (device.alsoSeen.size() > 0)
    text += sprint("  The bugs below include what was seen in {} besides\n", counted(device.alsoSeen.size(), "case"));
  for (const std::string& notice : device.notices) text += sprint("  Note: {}\n", printable(notice));
  text += textOf(notesOf(device), verbose);
  text += bugsOf(device, true, colour, verbose) + bugsOf(device, false, colour, verbose) + gapsOf(device, verbose);
  return text + (verbose ? tableOfRules(device) : "") + "\n";
}

std::string textOf(const Untestable& driver) {
  return sprint("descry: cannot test {}: {}\n", nameOf(driver.driver), printable(driver.error, true));
}

std::string whyStale(const EntryTally& entry) {
  if (!entry.lost.empty()) return "the device has lost " + listed(entry.lost);
  return entry.example == ExampleState::Passes ? "its example no longer shows its defect"
                                               : "nothing that it covers was found";
}

std::string textOf(const EntryTally& entry, bool colour) {
  const std::string heading =
      sprint("  {}  {} is stale: {}\n", styled(entry.lost.empty() ? "UNEXPECTED PASS" : "LOST", "1;31", colour),
             printable(entry.where), printable(whyStale(entry)));
  if (!entry.lost.empty()) return heading + field("mend", "If that is meant, run again with --update-expectations.");
  return heading + field("entry", entry.summary) + field("reason", entry.reason) + field("bug", entry.bug) +
         field("mend", "Remove the entry, or run again with --update-expectations.");
}

std::string staleEntriesOf(const Results& results, bool colour) {
  std::string text;
  std::set<std::string> shown;
  for (const DeviceResults& device : results.devices) {
    for (const EntryTally& entry : device.entries) {
      const bool doubtful = entry.casePassed && entry.findings == 0 && !entry.builtIn && results.shard.count == 1;
      if (!(entry.stale || doubtful) || !shown.insert(entry.where).second) continue;
      if (results.strictness.counts(entry))
        text += textOf(entry, colour) + "\n";
      else
        text += printable(sprint("Note: {}{} {}: {}", entry.builtIn ? "the built-in " : "", entry.where,
                                 entry.stale ? "is stale" : "did not show in the case that it names", entry.summary)) +
                "\n";
    }
  }
  return text;
}

std::string summaryOf(const Results& results) {
  uint64_t fresh = 0;
  uint64_t known = 0;
  uint64_t warnings = 0;
  uint64_t aboutLayer = 0;
  uint64_t ofSuite = 0;
  std::set<std::string> stale;
  for (const DeviceResults& device : results.devices) {
    for (const EntryTally& entry : device.entries)
      if (results.strictness.counts(entry)) stale.insert(entry.where);
    for (const Bug& bug : device.bugs) {
      const Group& group = bug.summary;
      if (group.blame == Blame::Suite)
        ++ofSuite;
      else if (results.strictness.counts(group))
        ++(group.expected ? known : fresh);
      else if (!group.expected)
        ++(group.blame == Blame::Driver ? warnings : aboutLayer);
    }
  }
  std::vector<std::string> parts = {counted(fresh, "new failure"), counted(known, "known failure")};
  if (!stale.empty()) parts.push_back(counted(stale.size(), "stale expectation"));
  if (warnings > 0) parts.push_back(counted(warnings, "new warning"));
  if (aboutLayer > 0) parts.push_back(counted(aboutLayer, "new finding") + " about the layer");
  if (ofSuite > 0) parts.push_back(counted(ofSuite, "failure") + " of Descry itself");
  std::string text = sprint("{} on {}", join(parts, ", "), counted(results.devices.size(), "device"));
  if (!results.untestable.empty())
    text += sprint("; {} could not be tested", counted(results.untestable.size(), "driver"));
  std::vector<std::string> unread;
  for (const DeviceResults& device : results.devices)
    if (const std::string name = printable(device.info.driver);
        !device.noReadBack.empty() && std::ranges::count(unread, name) == 0)
      unread.push_back(name);
  if (!unread.empty())
    text += sprint("; read-back did not run on {}{}", join(unread, ", "),
                   results.strictness.readBack ? ", and is required" : "");
  return text +
         (results.interrupted     ? "; interrupted"
          : results.ranToItsEnd() ? ""
                                  : "; stopped early") +
         lossesOf(results) + "\n";
}

}  // namespace descry

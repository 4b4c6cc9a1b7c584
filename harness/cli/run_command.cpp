#include <algorithm>
#include <cstddef>
#include <cstdio>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "base/errors.hpp"
#include "bugs/repro/repro.hpp"
#include "cli/bug_folders.hpp"
#include "cli/commands.hpp"
#include "cli/output.hpp"
#include "os/signals.hpp"
#include "reports/console.hpp"
#include "reports/formats.hpp"
#include "run/run.hpp"

namespace descry {
namespace {

void refuseWhatCannotWork(const RunOptions& options, const ReportOptions& reports) {
  if (!options.target.layer && (selectRules(options.rules) - rulesBlaming(Blame::Layer)).empty())
    throw InputError("--no-layer leaves nothing to check, since every selected rule is about the layer");
  // With no device at all, the run has a better reason to give.
  if (reports.fails || reports.skips || reports.flakes)
    requireOneDevice(std::max<size_t>(countTargets(options.target), 1));
}

}  // namespace

int runCommand(RunOptions options, const ReportOptions& reports, bool update) {
  refuseWhatCannotWork(options, reports);
  std::optional<BugFolders> folders;
  if (reports.bugs) folders.emplace(*reports.bugs);
  std::FILE* text = reports.console();
  os::catchInterrupts();
  Progress progress;
  RunEvents events;
  // A device's text waits for the next device, so that the last one's comes after the reports.
  std::string waiting;
  events.started = [&](const DeviceInfo& device) {
    print(std::exchange(waiting, {}), text);
    progress.start(device.name);
  };
  events.progress = [&](std::string_view stage, size_t done, size_t total) { progress.update(stage, done, total); };
  events.news = Progress::interject;
  events.finished = [&](const DeviceResults& device) {
    progress.clear();
    waiting += textOf(device, wantsColour(text), reports.verbose);
  };
  // Only a page shows these, but it may be made from the JSON later.
  options.survey = reports.html || reports.json;
  if (options.survey) {
    events.reproducer = [](const Finding& finding, const Target& target) {
      return reproducerFor(finding, originOf(target)).value_or("");
    };
  }
  if (folders) events.newBug = [&](Bug& bug, const Target& target) { folders->add(bug, target); };
  const BaselineUpdate outcome = update ? runAndUpdate(options, events) : BaselineUpdate{run(options, events)};
  progress.clear();
  for (const std::string& change : outcome.changes) waiting += printable(change) + "\n";
  if (update && outcome.changes.empty()) waiting += "The expectations are unchanged.\n";
  if (folders) waiting += folders->finish(outcome.results);
  const int status = conclude(reports, outcome.results, waiting);
  requireNone(outcome.problems);
  if (folders) requireNone(folders->problems());
  return status;
}

}  // namespace descry

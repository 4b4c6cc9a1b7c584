#include "cli/commands.hpp"
#include "cli/output.hpp"
#include "reduce/repro.hpp"
#include "report/console.hpp"
#include "runner/update.hpp"

namespace descry {

int runCommand(RunOptions options, const ReportOptions& reports, bool update) {
  requireWritable(reports);
  std::FILE* text = reports.console();
  catchInterrupts();
  Progress progress;
  RunEvents events;
  events.progress = [&](const DeviceInfo& device, size_t done, size_t total) {
    progress.update(device.name, done, total);
  };
  events.finished = [&](const DeviceResults& device) {
    progress.clear();
    print(textOf(device, wantsColour(text), reports.verbose), text);
  };
  // Only a page shows these, but it may be made from the JSON later.
  options.survey = reports.html || reports.json;
  if (options.survey) {
    events.reproducer = [](const Finding& finding, const Target& target) {
      return reproducerFor(finding, target.info, target.capabilities).value_or("");
    };
  }
  const Update outcome = update ? runAndUpdate(options, events) : Update{run(options, events)};
  progress.clear();
  for (const std::string& change : outcome.changes) print(printable(change) + "\n", text);
  if (update && outcome.changes.empty()) print("The expectations are unchanged.\n", text);
  return conclude(reports, outcome.results);
}

}  // namespace descry

#include "case/files.hpp"
#include "cli/commands.hpp"
#include "cli/output.hpp"
#include "report/console.hpp"
#include "report/json.hpp"

namespace descry {

int runCommand(const RunOptions& options, const ReportOptions& reports) {
  if (reports.json && *reports.json != "-") requireWritable(*reports.json);
  std::FILE* text = reports.json == "-" ? stderr : stdout;
  catchInterrupts();
  Progress progress;
  const Results results = run(options, {.progress = [&](const DeviceInfo& device, size_t done,
                                                        size_t total) { progress.update(device.name, done, total); },
                                        .finished =
                                            [&](const DeviceResults& device) {
                                              progress.clear();
                                              print(textOf(device, wantsColour(text), reports.verbose), text);
                                            }});
  progress.clear();
  if (reports.json) writeJson(*reports.json, [&](JsonWriter& json) { writeResults(json, results); });
  for (const Untestable& driver : results.untestable) print(textOf(driver), stderr);
  print(summaryOf(results), text);
  return results.exitStatus();
}

}  // namespace descry

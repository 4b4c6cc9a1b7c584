// descry merge, report and diff: these read stored results, and never touch Vulkan.
#include <algorithm>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "base/algorithms.hpp"
#include "base/errors.hpp"
#include "cli/commands.hpp"
#include "cli/output.hpp"
#include "reports/console.hpp"
#include "reports/diff.hpp"
#include "reports/json.hpp"
#include "reports/merge.hpp"

namespace descry {
namespace {

// The shards of one run become that run, if all are there. Any other results stand side by side.
Results combine(std::vector<Part> parts) {
  std::vector<Results> all;
  for (std::vector<Part>& run : runsAmong(std::move(parts))) {
    if (run.size() == run[0].results.shard.count)
      all.push_back(merge(std::move(run)));
    else
      for (Part& part : run) all.push_back(std::move(part.results));
  }
  return sideBySide(std::move(all));
}

std::string devicesOf(const Results& results, const ReportOptions& reports) {
  std::string text;
  for (const DeviceResults& device : results.devices)
    text += textOf(device, wantsColour(reports.console()), reports.verbose);
  return text;
}

}  // namespace

int mergeCommand(const std::vector<std::string>& files, const ReportOptions& reports, double coverage) {
  std::vector<Part> parts = mapped(files, [](const std::string& file) { return Part{file, readResults(file)}; });
  std::vector<Results> runs;
  for (std::vector<Part>& run : runsAmong(std::move(parts))) runs.push_back(merge(std::move(run)));
  Results results = sideBySide(std::move(runs));
  results.strictness.coverage = std::max(results.strictness.coverage, coverage);
  return conclude(reports, results, devicesOf(results, reports));
}

int reportCommand(const std::vector<std::string>& files, ReportOptions reports) {
  if (reports.outputs().empty() && !reports.text) {
    reports.text = isTerminal(stdout);
    if (!reports.text) reports.html = "-";
  }
  std::vector<Part> parts;
  std::vector<CampaignResults> campaigns;
  for (const std::string& file : files) {
    std::variant<Results, CampaignResults> stored = readStored(file);
    if (Results* results = std::get_if<Results>(&stored))
      parts.push_back({file, std::move(*results)});
    else if (reports.text || reports.outputs().size() > (reports.html ? 1 : 0))
      throw InputError(sprint("{}: a campaign can only be reported with --html", file));
    else
      campaigns.push_back(std::get<CampaignResults>(std::move(stored)));
  }
  const Results results = combine(std::move(parts));
  if (reports.text)
    conclude(reports, results, devicesOf(results, reports));
  else
    requireNone(writeReports(reports, results, campaigns));
  return 0;
}

int diffCommand(const std::string& before, const std::string& after, const JsonPath& path) {
  const Results first = readResults(before);
  const Results second = readResults(after);
  const std::vector<DeviceDiff> diffs = diff(first, second);
  if (path) {
    writeJsonObject(*path, [&](JsonWriter& json) { json.objects("devices", diffs); });
  } else {
    print(textOf(diffs));
  }
  // A run that did not look has not shown that nothing broke.
  for (const Untestable& driver : second.untestable) print(textOf(driver), stderr);
  const bool whole = second.ranToItsEnd();
  if (!whole || second.isUnsound())
    print(sprint("descry: {} is not of a whole and sound run, so it may lack failures\n", printable(after)), stderr);
  return second.isUnsound() ? 3 : hasRegression(diffs) || !whole ? 1 : 0;
}

}  // namespace descry

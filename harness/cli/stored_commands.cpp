// descry merge, report and diff: these read stored results, and never touch Vulkan.
#include <algorithm>
#include "case/errors.hpp"
#include "cli/commands.hpp"
#include "cli/output.hpp"
#include "report/audit.hpp"
#include "report/console.hpp"
#include "report/diff.hpp"
#include "report/json_reader.hpp"
#include "report/merge.hpp"

namespace descry {
namespace {

// The shards of one run become that run, if all are there. Any other results stand side by side.
Results combine(std::vector<Part> parts) {
  std::map<std::string, std::vector<Part>> runs;
  std::vector<Results> all;
  for (Part& part : parts) {
    if (part.results.shard.count == 1)
      all.push_back(std::move(part.results));
    else
      runs[part.results.selection].push_back(std::move(part));
  }
  for (auto& [selection, shards] : runs) {
    if (shards.size() == shards[0].results.shard.count)
      markStaleEntries(all.emplace_back(merge(std::move(shards))));
    else
      for (Part& shard : shards) all.push_back(std::move(shard.results));
  }
  if (all.size() == 1) return std::move(all[0]);
  Results combined;
  for (Results& results : all) {
    combined.strictness.layer |= results.strictness.layer;
    combined.strictness.warnings |= results.strictness.warnings;
    combined.interrupted |= results.interrupted;
    for (DeviceResults& device : results.devices) {
      if (results.shard.count > 1)
        device.notices.push_back(sprint("only shard {}/{}", results.shard.index, results.shard.count));
      combined.devices.push_back(std::move(device));
    }
    std::ranges::move(results.untestable, std::back_inserter(combined.untestable));
  }
  return combined;
}

}  // namespace

int mergeCommand(const std::vector<std::string>& files, const ReportOptions& reports) {
  requireWritable(reports);
  std::vector<Part> parts;
  parts.reserve(files.size());
  for (const std::string& file : files) parts.push_back({file, readResults(file)});
  const bool sharded = parts[0].results.shard.count > 1;
  Results results = merge(std::move(parts));
  for (const DeviceResults& device : results.devices)
    print(textOf(device, wantsColour(reports.console()), reports.verbose), reports.console());
  if (sharded) markStaleEntries(results);
  return conclude(reports, results);
}

int reportCommand(const std::vector<std::string>& files, ReportOptions reports) {
  if (reports.paths().empty()) {
    if (isTerminal(stdout)) throw InputError("name the page to write, as in --html report.html");
    reports.html = "-";
  }
  requireWritable(reports);
  std::vector<Part> parts;
  std::vector<CampaignReport> campaigns;
  for (const std::string& file : files) {
    std::variant<Results, CampaignReport> stored = readStored(file);
    if (Results* results = std::get_if<Results>(&stored))
      parts.push_back({file, std::move(*results)});
    else if (reports.paths().size() > (reports.html ? 1 : 0))
      throw InputError(sprint("{}: a campaign can only be reported with --html", file));
    else
      campaigns.push_back(std::get<CampaignReport>(std::move(stored)));
  }
  writeReports(reports, combine(std::move(parts)), campaigns);
  return 0;
}

int diffCommand(const std::string& before, const std::string& after, const JsonPath& path) {
  const Results first = readResults(before);
  const std::vector<DeviceDiff> diffs = diff(first, readResults(after));
  if (path) {
    writeJsonObject(*path, [&](JsonWriter& json) {
      json.objects("devices", diffs, [&](const DeviceDiff& d) { writeMembers(json, d); });
    });
  } else {
    print(textOf(diffs));
  }
  return hasRegression(diffs) ? 1 : 0;
}

}  // namespace descry

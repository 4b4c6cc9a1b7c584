#include "cli/reports.hpp"
#include <algorithm>
#include <filesystem>
#include <set>
#include "case/errors.hpp"
#include "case/files.hpp"
#include "cli/output.hpp"
#include "report/console.hpp"
#include "report/deqp.hpp"
#include "report/html.hpp"
#include "report/json.hpp"
#include "report/junit.hpp"

namespace descry {

std::vector<std::string> ReportOptions::paths() const {
  std::vector<std::string> given;
  for (const auto* path : {&json, &html, &junit, &csv, &fails, &skips, &flakes})
    if (*path) given.push_back(**path);
  return given;
}

std::FILE* ReportOptions::console() const { return std::ranges::count(paths(), "-") != 0 ? stderr : stdout; }

void requireWritable(const ReportOptions& reports) {
  std::set<std::filesystem::path> taken;
  for (const std::string& path : reports.paths()) {
    if (path.empty()) throw InputError("a report needs the path of a file, or - for standard output");
    if (path != "-") requireWritable(path);
    if (path != "/dev/null" && !taken.insert(std::filesystem::absolute(path).lexically_normal()).second)
      throw InputError(sprint("{}: two reports would be written there", path));
  }
}

void writeReports(const ReportOptions& reports, const Results& results, std::span<const CampaignReport> campaigns) {
  if (reports.json) writeJson(*reports.json, [&](JsonWriter& json) { writeResults(json, results); });
  if (reports.html) writeText(*reports.html, htmlOf(results, campaigns));
  for (const auto& [path, textOf] : {std::pair(&reports.junit, &junitOf),
                                     {&reports.csv, &csvOf},
                                     {&reports.fails, &failsOf},
                                     {&reports.skips, &skipsOf},
                                     {&reports.flakes, &flakesOf}})
    if (*path) writeText(**path, textOf(results));
}

int conclude(const ReportOptions& reports, const Results& results) {
  std::FILE* text = reports.console();
  for (const Untestable& driver : results.untestable) print(textOf(driver), stderr);
  print(staleEntriesOf(results, wantsColour(text)) + summaryOf(results), text);
  writeReports(reports, results);
  return results.exitStatus();
}

}  // namespace descry

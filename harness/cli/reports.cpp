#include "cli/reports.hpp"

#include <algorithm>
#include <cstdio>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <system_error>
#include <vector>

#include "base/errors.hpp"
#include "cli/output.hpp"
#include "reports/console.hpp"
#include "reports/formats.hpp"
#include "reports/json.hpp"

namespace descry {

std::vector<Output> ReportOptions::outputs() const {
  std::vector<Output> given;
  const auto add = [&](Output::Kind kind, const char* option, const std::optional<std::string>& path) {
    if (path) given.push_back({kind, option, *path});
  };
  add(jsonKind, "--json", json);
  add(Output::Kind::Page, "--html", html);
  add(Output::Kind::Junit, "--junit", junit);
  add(Output::Kind::Csv, "--csv", csv);
  add(Output::Kind::List, "--fails", fails);
  add(Output::Kind::List, "--skips", skips);
  add(Output::Kind::List, "--flakes", flakes);
  return given;
}

std::FILE* ReportOptions::console() const {
  return std::ranges::count(outputs(), "-", &Output::path) != 0 ? stderr : stdout;
}

Problems writeEach(std::vector<Report> reports) {
  std::erase_if(reports, [](const Report& report) { return !report.path; });
  // A pipe may have to wait for its reader.
  std::ranges::stable_partition(reports, [](const Report& report) {
    std::error_code absent;
    return *report.path != "-" && !std::filesystem::is_other(*report.path, absent);
  });
  Problems problems;
  for (const Report& report : reports) {
    try {
      report.write(*report.path);
    } catch (const InputError& error) {
      problems.emplace_back(error.what());
    }
  }
  return problems;
}

Problems writeReports(const ReportOptions& reports, const Results& results,
                      std::span<const CampaignResults> campaigns) {
  const auto as = [&](std::string (*textOf)(const Results&)) {
    return [&results, textOf](const std::string& path) { writeText(path, textOf(results)); };
  };
  const auto json = [&](const std::string& path) { writeJson(path, [&](JsonWriter& w) { writeResults(w, results); }); };
  const auto html = [&](const std::string& path) { writeText(path, htmlOf(results, campaigns)); };
  const auto csv = [&](const std::string& path) { writeText(path, csvOf(results, reports.deqpRelease)); };
  return writeEach({{reports.json, json},
                    {reports.html, html},
                    {reports.junit, as(junitOf)},
                    {reports.csv, csv},
                    {reports.fails, as(failsOf)},
                    {reports.skips, as(skipsOf)},
                    {reports.flakes, as(flakesOf)}});
}

void requireNone(const Problems& problems) {
  if (!problems.empty()) throw InputError(join(problems, "\n"));
}

int conclude(const ReportOptions& reports, const Results& results, const std::string& before) {
  const Problems problems = writeReports(reports, results);
  std::FILE* text = reports.console();
  print(before, text);
  for (const Untestable& driver : results.untestable) print(textOf(driver), stderr);
  print(staleEntriesOf(results, wantsColour(text)) + summaryOf(results), text);
  for (const std::string& line : layoutSummariesOf(results)) print(printable(line) + "\n", text);
  requireNone(problems);
  return results.exitStatus();
}

}  // namespace descry

// The files that results can be written to.
#pragma once

#include <cstdio>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "cli/output.hpp"
#include "reports/formats.hpp"
#include "results/campaign_results.hpp"

namespace descry {

// Where JSON goes instead of text: a file, or "-" for standard output.
using JsonPath = std::optional<std::string>;

struct ReportOptions {
  JsonPath json;
  Output::Kind jsonKind = Output::Kind::Results;
  std::optional<std::string> html;
  std::optional<std::string> junit;
  std::optional<std::string> csv;
  std::string deqpRelease = kDeqpReleases[0];
  std::optional<std::string> fails;
  std::optional<std::string> skips;
  std::optional<std::string> flakes;
  std::optional<std::string> bugs;  // A folder.
  bool text = false;                // For `report`, which prints none otherwise.
  bool verbose = false;

  std::vector<Output> outputs() const;
  // For text: standard output, unless a report goes there.
  std::FILE* console() const;
};

struct Report {
  std::optional<std::string> path;  // None when it was not asked for.
  std::function<void(const std::string& path)> write;
};
using Problems = std::vector<std::string>;

// These write every report that can be written, and return what stood in the way of the others.
Problems writeEach(std::vector<Report> reports);
Problems writeReports(const ReportOptions& reports, const Results& results,
                      std::span<const CampaignResults> campaigns = {});
// Throws InputError.
void requireNone(const Problems& problems);

// Writes the reports, and only then prints `before` and the verdict. Returns the exit status.
int conclude(const ReportOptions& reports, const Results& results, const std::string& before);

}  // namespace descry

// The files that results can be written to.
#pragma once

#include <cstdio>
#include <span>
#include "report/campaign_report.hpp"

namespace descry {

// Where JSON goes instead of text: a file, or "-" for standard output.
using JsonPath = std::optional<std::string>;

struct ReportOptions {
  JsonPath json;
  std::optional<std::string> html;
  std::optional<std::string> junit;
  std::optional<std::string> csv;
  std::optional<std::string> fails;
  std::optional<std::string> skips;
  std::optional<std::string> flakes;
  bool verbose = false;

  std::vector<std::string> paths() const;
  // For text: standard output, unless a report goes there.
  std::FILE* console() const;
};

// Before the work, so that none is lost. Throws InputError.
void requireWritable(const ReportOptions& reports);
void writeReports(const ReportOptions& reports, const Results& results, std::span<const CampaignReport> campaigns = {});
// Writes the reports, prints the verdict, and returns the exit status.
int conclude(const ReportOptions& reports, const Results& results);

}  // namespace descry

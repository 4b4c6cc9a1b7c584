// The subcommands. Each returns the exit status, or throws InputError or SetupError.
#pragma once

#include <string>
#include <vector>

#include "base/json_writer.hpp"
#include "campaign/campaign.hpp"
#include "cli/reports.hpp"
#include "run/run.hpp"

namespace descry {

struct ListOptions {
  std::vector<std::string> files;
  Selection selection;
  bool rules = false;
  bool tables = false;
  bool traits = false;
  bool toml = false;
  bool markdown = false;
  JsonPath json;
};

struct TriageOptions {
  std::string output = "-";
  double seconds = 60;  // For reducing.
};

int runCommand(RunOptions options, const ReportOptions& reports, bool update);
int mergeCommand(const std::vector<std::string>& files, const ReportOptions& reports, double coverage);
int reportCommand(const std::vector<std::string>& files, ReportOptions reports);
int diffCommand(const std::string& before, const std::string& after, const JsonPath& json);
int importCommand(const std::vector<std::string>& paths, const std::string& output);
int limitsCommand(const RunOptions& options, const JsonPath& json);
// The same, against descriptions of devices.
int profilesCommand(const RunOptions& options, const std::vector<std::string>& files, const JsonPath& json);
int reduceCommand(const RunOptions& options, const TriageOptions& triageOptions);
int reproCommand(const RunOptions& options, const TriageOptions& triageOptions);
int listCommand(const ListOptions& options);
int devicesCommand(const TargetOptions& options, const JsonPath& json);
// `registry` is validusage.json; empty for the one that came with the headers.
int ledgerCommand(const TargetOptions& options, const std::string& registry, const JsonPath& json);
int explainCommand(const std::string& rule, const JsonPath& json);

int fuzzCommand(const fuzz::CampaignOptions& options, const ReportOptions& reports);
int seedsCommand(const std::string& folder);

// What `descry limits` says of the limits that it does not judge.
std::string textOfUnjudged();
void writeUnjudged(JsonWriter& json);

}  // namespace descry

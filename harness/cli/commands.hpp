// The subcommands. Each returns the exit status, or throws InputError or SetupError.
#pragma once

#include <optional>

#include "report/json_writer.hpp"
#include "runner/run.hpp"

namespace descry {

// Where JSON goes instead of text: a file, or "-" for standard output.
using JsonPath = std::optional<std::string>;

struct ReportOptions {
  JsonPath json;
  bool verbose = false;
};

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

int runCommand(const RunOptions& options, const ReportOptions& reports);
int reduceCommand(const RunOptions& options, const TriageOptions& triageOptions);
int reproCommand(const RunOptions& options, const TriageOptions& triageOptions);
int listCommand(const ListOptions& options);
int devicesCommand(const TargetOptions& options, const JsonPath& json);
// `registry` is validusage.json; empty for the one that came with the headers.
int ledgerCommand(const TargetOptions& options, const std::string& registry, const JsonPath& json);
int explainCommand(const std::string& rule, const JsonPath& json);

}  // namespace descry

// The command line. This is the only file that includes CLI11.
#include <CLI/CLI.hpp>
#include <algorithm>
#include <cstddef>
#include <functional>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/errors.hpp"
#include "base/files.hpp"
#include "base/text.hpp"
#include "cli/commands.hpp"
#include "cli/completion.hpp"
#include "cli/output.hpp"
#include "cli/values.hpp"
#include "os/signals.hpp"
#include "worker/channel.hpp"
#include "worker/environment.hpp"

namespace descry {
namespace {

using Action = std::function<int()>;

class CommandLine {
 public:
  CommandLine() : app_("Tests what a Vulkan driver promises about descriptor set layouts.", "descry") {
    app_.set_version_flag("--version", "descry " DESCRY_VERSION);
    app_.set_help_all_flag("--help-all", "Print the help of every command");
    app_.require_subcommand(0, 1);
    app_.footer(
        "Exit status: 0 all as expected; 1 an unexpected result; 2 a bad argument or file, or an empty selection;\n"
        "3 no driver, no layer, a named driver that could not be tested, or a failure of Descry itself; 130 "
        "interrupted.");
    addRun();
    addTriage("reduce", "Shrink a case while its finding holds, and print it as a case file", reduceCommand);
    addTriage("repro", "Shrink a case, and print a C program that shows its finding", reproCommand);
    addStored();
    addImport();
    addLimits();
    addList();
    addDevices();
    addExplain();
    addFuzz();
    addSeeds();
    addLedger();
    addCompletion();
  }

  int execute(int argc, char** argv) {
    try {
      app_.parse(argc, argv);
    } catch (const CLI::ParseError& error) {
      if (error.get_exit_code() == 0) return app_.exit(error);
      throw InputError(sprint("{}\nSee 'descry --help'.", error.what()));
    }
    for (const auto& [command, action] : actions_) {
      if (!command->parsed()) continue;
      readDrivers(*command);
      if (const TargetOptions& target = run_.target; target.inProcess)
        restartWith(driversToTest(target.drivers, target.shared)[0].environment);
      prepareOutputs(command->get_name());
      const int status = action();
      requireOutputWritten();
      return status;
    }
    print(app_.help(), stderr);
    return 2;
  }

 private:
  CLI::App& addCommand(const std::string& name, const std::string& description, Action action) {
    return *actions_.emplace_back(app_.add_subcommand(name, description), std::move(action)).first;
  }

  static CLI::Option* addText(CLI::App& command, const std::string& name, const std::string& type,
                              const std::string& help, const std::function<void(const std::string&)>& use) {
    return command.add_option_function<std::string>(name, use, help)
        ->type_name(type)
        ->multi_option_policy(CLI::MultiOptionPolicy::TakeLast);
  }

  static CLI::Option* addText(CLI::App& command, const std::string& name, const std::string& type,
                              const std::string& help, std::string& value) {
    return addText(command, name, type, help, [&value](const std::string& text) { value = text; });
  }

  template <typename Number>
  static void addNumber(CLI::App& command, const std::string& name, const std::string& type, const std::string& help,
                        Number& value, Number least, Number most) {
    command.add_option(name, value, help)->type_name(type)->check(CLI::Range(least, most).description(""));
  }

  // One value each time, so that a file name after it is not taken for another.
  static void addRepeatable(CLI::App& command, const std::string& name, const std::string& type,
                            const std::string& help, std::vector<std::string>& values) {
    command.add_option(name, values, help)->type_name(type)->allow_extra_args(false);
  }

  // The file is optional for commands that would otherwise print text.
  void addJson(CLI::App& command, bool needsFile) {
    command
        .add_option(
            "--json",
            [this](const CLI::results_t& values) {
              reports_.json = values.empty() || values.back().empty() ? "-" : values.back();
              return true;
            },
            needsFile ? "Write the results as JSON; - is standard output" : "Print JSON, or write it to FILE")
        ->type_name(needsFile ? "FILE" : "[FILE]")
        ->expected(needsFile ? 1 : 0, 1);
  }

  static void addPath(CLI::App& command, const std::string& name, const std::string& help,
                      std::optional<std::string>& path) {
    addText(command, name, "FILE", help, [&path](const std::string& text) { path = text; });
  }

  // `shortOne` is the option that -o stands for, if any.
  void addReports(CLI::App& command, std::string_view shortOne = "") {
    const auto add = [&](const std::string& name, const std::string& help, std::optional<std::string>& path) {
      addPath(command, name == shortOne ? "-o," + name : name, help, path);
    };
    add("--json", "Write the results as JSON; - is standard output", reports_.json);
    add("--html", "Write a report that opens in a browser", reports_.html);
    add("--junit", "Write JUnit XML", reports_.junit);
    add("--csv", "Write a line for each case, as deqp-runner does", reports_.csv);
    command.add_option("--deqp-runner", reports_.deqpRelease, "The release whose spelling --csv uses (default: 0.18)")
        ->type_name("VERSION")
        ->check(CLI::IsMember(std::vector<std::string>(std::begin(kDeqpReleases), std::end(kDeqpReleases))));
    add("--fails", "Write the tests of descry-gtest that are expected to fail, for deqp-runner", reports_.fails);
    add("--skips", "Write those that must not run", reports_.skips);
    add("--flakes", "Write those that may or may not fail", reports_.flakes);
  }

  void addTarget(CLI::App& command) {
    TargetOptions& target = run_.target;
    addRepeatable(command, "--driver", "MANIFEST", "A driver's manifest (repeatable); default: what the loader finds",
                  manifests_);
    addRepeatable(command, "--env", "NAME=VALUE",
                  "For the workers of the --driver before it, or of all if it comes first", settings_);
    addRepeatable(command, "--launcher", "'COMMAND'",
                  "Starts those workers: another system's dynamic linker, an emulator, valgrind", launchers_);
    addText(command, "--device", "INDEX|NAME", "Only this device; part of the name is enough", target.device);
    addText(command, "--layer", "PATH", "The validation layer's manifest, its folder, or its install prefix",
            target.layerPath);
    command.add_flag_callback("--no-layer", [&target] { target.layer = false; }, "Run without the validation layer");
    addNumber(command, "--timeout", "SECONDS", "For one call (default 10, more on a slow machine)", target.timeout,
              0.001, 1e6);
    addText(command, "--memory", "SIZE", "Resident memory for one worker (default 2G, less on a small machine)",
            [&target](const std::string& text) { target.memoryBudget = parseBytes(text); });
    command.add_flag("--no-shaders", target.noShaders, "The device runs no shaders, and is not to fail for that");
    command.add_flag("--in-process", target.inProcess, "Use no worker processes, for gdb");
    command.add_flag("--core", target.keepCore, "Let a crashing worker write a core file");
  }

  void addSelection(CLI::App& command) {
    command.add_option("files", run_.files, "Case files, or folders of them; default: the built-in tables")
        ->type_name("FILE|DIR");
    addRepeatable(command, "--filter", "GLOB", "Only cases with such a name (repeatable)", run_.selection.filters);
    addText(command, "--shard", "I/N", "Only part I of N, counting from 1",
            [this](const std::string& text) { run_.selection.shard = parseShard(text); });
  }

  void addCoverage(CLI::App& command) {
    addNumber(command, "--min-coverage", "PERCENT", "Fail when crashes and skips leave a rule less of its cases",
              run_.strictness.coverage, 0.0, 100.0);
  }

  void addVerbose(CLI::App& command) {
    command.add_flag("-v,--verbose", reports_.verbose, "Show every detail and reason, and each rule's counts");
  }

  void addRun() {
    CLI::App& command = addCommand("run", "Test drivers", [this] { return runCommand(run_, reports_, update_); });
    addSelection(command);
    addRepeatable(command, "--rule", "GLOB", "Only these rules (repeatable)", run_.rules);
    addTarget(command);
    addNumber(command, "-j,--jobs", "N",
              "Workers at a time (default: one for each core with 1 GiB, at most 4 on a GPU)", run_.jobs, 1U, 1024U);
    addText(command, "--expectations", "PATH|none", "A file or folder of known defects; default: the built-in ones",
            run_.expectations);
    command.add_flag("--update-expectations", update_, "Make those files cover what is found, and drop what is stale");
    addReports(command);
    addText(command, "--bugs", "DIR", "Write a report, a case and a C program for each new bug",
            [this](const std::string& text) { reports_.bugs = text; });
    command.add_flag("--as-written", run_.strictness.asWritten,
                     "Try your files only as they are written, and fail unless every layout works");
    command.add_flag("--thorough", run_.thorough, "Also make the calls that take seconds and gigabytes");
    command.add_flag("--strict-layer", run_.strictness.layer, "Findings about the layer change the exit status");
    command.add_flag("--strict-warnings", run_.strictness.warnings, "Warnings change the exit status");
    command.add_flag("--require-read-back", run_.strictness.readBack, "A device that runs no shaders fails the run");
    command.add_flag("--fail-fast", run_.failFast, "Stop on a device after its first unexpected result");
    addCoverage(command);
    addVerbose(command);
  }

  void addTriage(const std::string& name, const std::string& description,
                 int (*action)(const RunOptions&, const TriageOptions&)) {
    CLI::App& command = addCommand(name, description, [this, action] { return action(run_, triage_); });
    command.add_option("file", run_.files, "A case file; default: the built-in cases that --filter names")
        ->type_name("FILE")
        ->expected(1);
    addRepeatable(command, "--filter", "GLOB", "Only cases with such a name (repeatable)", run_.selection.filters);
    addRepeatable(command, "--rule", "GLOB", "Only findings of these rules (repeatable)", run_.rules);
    addTarget(command);
    addNumber(command, "--time", "SECONDS", "For reducing (default 60)", triage_.seconds, 0.0, 1e6);
    addText(command, "-o,--output", "FILE", "Write to this file; default: standard output", triage_.output);
  }

  void addStored() {
    const auto addFiles = [this](CLI::App& command, const std::string& help) {
      return command.add_option("results", stored_, help)->type_name("FILE")->required();
    };
    CLI::App& merge = addCommand("merge", "Join the shards of a run, and give its verdict",
                                 [this] { return mergeCommand(stored_, reports_, run_.strictness.coverage); });
    addFiles(merge, "The JSON results of every shard");
    addReports(merge, "--json");
    addCoverage(merge);
    addVerbose(merge);

    CLI::App& report = addCommand("report", "Turn stored results into text, a page, or another report",
                                  [this] { return reportCommand(stored_, reports_); });
    addFiles(report, "The JSON results of runs and campaigns");
    addReports(report, "--html");
    report.add_flag("--text", reports_.text, "Print them as the run did; the default on a terminal");
    addVerbose(report);

    CLI::App& diff = addCommand("diff", "Show what broke and what was fixed between two runs",
                                [this] { return diffCommand(stored_[0], stored_[1], reports_.json); });
    addFiles(diff, "The JSON results of the earlier run, and of the later one")->expected(2);
    addJson(diff, false);
  }

  void addImport() {
    CLI::App& command = addCommand("import", "Print the layouts and pools of an application's captures as a case file",
                                   [this] { return importCommand(captures_, triage_.output); });
    command.add_option("captures", captures_, "Fossilize archives, the JSON of gfxrecon-convert, or folders of them")
        ->type_name("FILE|DIR")
        ->required();
    addText(command, "-o,--output", "FILE", "Write to this file; default: standard output", triage_.output);
  }

  void addLimits() {
    CLI::App& command =
        addCommand("limits", "Show what each device really supports, or the headroom of your layouts", [this] {
          return profiles_.empty() ? limitsCommand(run_, reports_.json)
                                   : profilesCommand(run_, profiles_, reports_.json);
        });
    command.add_option("files", run_.files, "Case files, or folders of them")->type_name("FILE|DIR");
    addRepeatable(command, "--filter", "GLOB", "Only cases with such a name (repeatable)", run_.selection.filters);
    addRepeatable(command, "--profile", "JSON", "Judge them against this Vulkan profile, with no driver (repeatable)",
                  profiles_);
    addTarget(command);
    addJson(command, false);
  }

  void addCompletion() {
    CLI::App& command = addCommand("completion", "Print a script that completes these commands in a shell", [this] {
      std::vector<CommandSummary> commands;
      for (const auto& [app, action] : actions_) {
        CommandSummary& summary = commands.emplace_back(CommandSummary{app->get_name(), app->get_description()});
        for (const CLI::Option* option : app->get_options())
          for (const std::string& name : option->get_lnames())
            summary.options.push_back({"--" + name, option->get_description(), option->get_expected_min() > 0});
      }
      print(completionFor(shell_, commands));
      return 0;
    });
    addText(command, "shell", "SHELL", "bash, zsh or fish", shell_)->required();
  }

  void addList() {
    CLI::App& command = addCommand("list", "List cases, tables, rules or traits", [this] {
      list_.files = run_.files;
      list_.selection = run_.selection;
      list_.json = reports_.json;
      return listCommand(list_);
    });
    addSelection(command);
    command.add_flag("--rules", list_.rules, "List the rules");
    command.add_flag("--tables", list_.tables, "List the tables, with their numbers of cases");
    command.add_flag("--traits", list_.traits, "List the traits that expectations can name");
    command.add_flag("--markdown", list_.markdown, "With --rules: print them as a page of the manual")
        ->needs("--rules");
    command.add_flag("--toml", list_.toml, "Print the cases as a case file");
    addJson(command, false);
  }

  void addDevices() {
    CLI::App& command = addCommand("devices", "List the devices and what they offer",
                                   [this] { return devicesCommand(run_.target, reports_.json); });
    addTarget(command);
    addJson(command, false);
  }

  void addExplain() {
    CLI::App& command = addCommand("explain", "Say what a rule demands, and where the specification says so",
                                   [this] { return explainCommand(rule_, reports_.json); });
    addText(command, "rule", "RULE", "A rule's id, or a glob", rule_)->required();
    addJson(command, false);
  }

  void addLedger() {
    CLI::App& command =
        addCommand("ledger", "Account for each VUID in scope: is it tested, and does the layer confirm it?",
                   [this] { return ledgerCommand(run_.target, registry_, reports_.json); });
    addText(command, "--registry", "FILE", "The validusage.json to read; default: that of the headers", registry_);
    addTarget(command);
    addJson(command, false);
  }

  void addFuzz() {
    CLI::App& command = addCommand("fuzz", "Fuzz drivers, and reduce what turns up", [this] {
      fuzz_.target = run_.target;
      for (const std::string& name : fuzzTargets_) fuzz_.kinds.push_back(parseFuzzTarget(name));
      return fuzzCommand(fuzz_, reports_);
    });
    addText(command, "--time", "DURATION", "Such as 90s, 20m or 8h; shared among the devices",
            [this](const std::string& text) { fuzz_.seconds = parseDuration(text); })
        ->required();
    addText(command, "--out", "DIR", "For the corpus and the findings; a campaign in it is resumed", fuzz_.out)
        ->required();
    addTarget(command);
    addNumber(command, "-j,--jobs", "N", "Fuzzing processes (default: one for each core with 1 GiB)", fuzz_.jobs, 1U,
              1024U);
    command.add_option("--seed", fuzz_.seed, "Of the mutations (default, or 0: a random one)")->type_name("N");
    addRepeatable(command, "--target", "NAME", "query, sequence, layer or program (repeatable); default: all",
                  fuzzTargets_);
    command.add_flag_callback("--no-seeds", [this] { fuzz_.seeds = false; }, "Leave out the built-in corpus");
    addText(command, "--expectations", "PATH|none", "A file or folder of known defects; default: the built-in ones",
            fuzz_.expectations);
    addJson(command, true);
    addPath(command, "--html", "Write a report that opens in a browser", reports_.html);
    command.add_flag("--strict-layer", fuzz_.strictness.layer, "Findings about the layer change the exit status");
    command.add_flag("--strict-warnings", fuzz_.strictness.warnings,
                     "Report warnings too, and let them change the exit status");
    command.add_flag("--fail-fast", fuzz_.failFast, "Stop at the first new unexpected finding");
  }

  void addSeeds() {
    CLI::App& command = addCommand("seeds", "Write the built-in corpus as inputs for the fuzz targets",
                                   [this] { return seedsCommand(fuzz_.out); });
    addText(command, "folder", "DIR", "Gets a folder for each target", fuzz_.out)->required();
  }

  void prepareOutputs(const std::string& command) {
    const auto isAmong = [&](std::initializer_list<std::string_view> names) {
      return std::ranges::count(names, command) != 0;
    };
    if (isAmong({"run", "merge", "report", "fuzz", "limits"})) os::surviveClosedPipes();
    if (!isAmong({"run", "merge", "report", "fuzz"})) reports_.jsonKind = Output::Kind::Listing;
    if (command == "fuzz") {
      if (fuzz_.out.empty()) throw InputError("--out needs the path of a folder");
      // First, since the reports may lie in it.
      makeFolder(fuzz_.out);
    }
    std::vector<Output> outputs = reports_.outputs();
    if (triage_.output != "-")
      outputs.push_back({command == "repro" ? Output::Kind::Program : Output::Kind::Cases, "-o", triage_.output});
    std::vector<std::string> inputs = {run_.expectations, fuzz_.expectations, run_.target.layerPath, registry_};
    for (const std::vector<std::string>* paths : {&run_.files, &manifests_, &stored_, &captures_, &profiles_})
      inputs.insert(inputs.end(), paths->begin(), paths->end());
    guardOutputs(outputs, inputs);
  }

  // An --env or --launcher belongs to the --driver before it, so their order matters.
  void readDrivers(const CLI::App& command) {
    TargetOptions& target = run_.target;
    size_t settings = 0;
    size_t launchers = 0;
    const auto current = [&]() -> DriverChoice& {
      return target.drivers.empty() ? target.shared : target.drivers.back();
    };
    for (const CLI::Option* option : command.parse_order()) {
      if (option->check_lname("driver")) {
        const std::string& manifest = manifests_.at(target.drivers.size());
        if (manifest.empty()) throw InputError("--driver needs the path of a driver's manifest");
        target.drivers.push_back({manifest});
      } else if (option->check_lname("env")) {
        current().environment.push_back(requireSetting(settings_.at(settings++)));
      } else if (option->check_lname("launcher")) {
        addLauncher(current().launcher, launchers_.at(launchers++));
      }
    }
  }

  CLI::App app_;
  std::vector<std::pair<CLI::App*, Action>> actions_;
  std::vector<std::string> manifests_;
  std::vector<std::string> settings_;
  std::vector<std::string> launchers_;
  RunOptions run_;
  ReportOptions reports_;
  ListOptions list_;
  TriageOptions triage_;
  std::string rule_;
  fuzz::CampaignOptions fuzz_;
  std::vector<std::string> fuzzTargets_;
  std::string registry_;
  std::vector<std::string> stored_;
  std::vector<std::string> captures_;
  std::vector<std::string> profiles_;
  std::string shell_;
  bool update_ = false;
};

}  // namespace
}  // namespace descry

int main(int argc, char** argv) {
  return descry::runProgram(argc, argv,
                            [](int count, char** words) { return descry::CommandLine().execute(count, words); });
}

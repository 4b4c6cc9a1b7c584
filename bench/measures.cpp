// Each measure runs the real programs, as a user would.
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <unordered_set>
#include <utility>
#include <vector>

#include "base/document.hpp"
#include "base/errors.hpp"
#include "base/files.hpp"
#include "base/stopwatch.hpp"
#include "bench.hpp"
#include "campaign/target_processes.hpp"
#include "engine/engine.hpp"
#include "os/process.hpp"
#include "reports/json.hpp"
#include "worker/child.hpp"
#include "worker/environment.hpp"

namespace descry::bench {
namespace {

namespace fs = std::filesystem;
using Words = std::vector<std::string>;
using enum Figure::Goal;

constexpr double kPatience = 900;

struct Cost {
  double seconds = 0;
  double mebibytes = 0;  // The peak of the process itself, without its workers.
  std::string output;
};

double peakOfChild() {
  int child = 0;
  std::ifstream(sprint("/proc/self/task/{}/children", getpid())) >> child;
  std::ifstream status(sprint("/proc/{}/status", child));
  double kibibytes = 0;
  for (std::string word; status >> word;)
    if (word == "VmHWM:") status >> kibibytes;
  return kibibytes / 1024;
}

Cost costOf(const Words& words, const Variables& variables = {}, int highestStatus = 0) {
  Cost cost;
  const Stopwatch stopwatch;
  const ChildResult result = runChild(words, variables, kPatience, [&] {
    cost.mebibytes = std::max(cost.mebibytes, peakOfChild());
    return true;
  });
  cost.seconds = stopwatch.seconds();
  if (result.ending != ChildResult::Ending::Exited || result.status > highestStatus)
    throw SetupError(sprint("{} failed:\n{}", join(words, " "), result.output));
  cost.output = result.output;
  return cost;
}

Cost faster(const Cost& a, const Cost& b) { return b.seconds < a.seconds ? b : a; }

// The best of some runs. One with new findings has still been measured.
Cost descry(const std::string& command, const DriverChoice& driver, const Words& more, int runs = 1) {
  Words words = {fs::path(os::programPath()).replace_filename("descry").string(), command};
  for (const std::string& word : argumentsFor(driver)) words.push_back(word);
  words.insert(words.end(), more.begin(), more.end());
  Cost best = costOf(words, {}, 1);
  while (--runs > 0) best = faster(best, costOf(words, {}, 1));
  return best;
}

DriverChoice reference(const std::string& fault) {
  return {DESCRY_REFERENCE_FOLDER "/driver.json", {"DESCRY_REFERENCE_FAULTS=" + fault}};
}

Words onlyQueryRules(const std::string& jobs) {
  Words words = {jobs};
  for (const std::string& rule : queryRules()) words.push_back("--rule=" + rule);
  return words;
}

void tables(const Setup&, Figures& figures) {
  std::unordered_set<uint64_t> distinct;
  forEachCase(builtInCatalog(), [&](const Table&, const Case& c) { distinct.insert(hashOf(c)); });
  figures.push_back({"Distinct built-in cases", static_cast<double>(distinct.size()), "cases", AtLeast, 20000});
}

std::string labelOf(const DriverChoice& driver) {
  return driver.manifest.empty() ? "the installed drivers" : fs::path(driver.manifest).stem().string();
}

Figure withMedian(Figure figure) {
  std::ranges::sort(figure.rounds);
  figure.value = (figure.rounds[(figure.rounds.size() - 1) / 2] + figure.rounds[figure.rounds.size() / 2]) / 2;
  return figure;
}

// The nanoseconds of each inner loop whose name matches.
std::map<std::string, double> timesOfLoops(const Setup& setup, const DriverChoice& driver, std::string_view filter) {
  const std::string file = (setup.scratch / "inner.json").string();
  costOf(launched(driver.launcher, {os::programPath(), std::string(kInnerLoopsArgument), "--benchmark_out=" + file,
                                    sprint("--benchmark_filter={}", filter)}),
         variablesFor(driver, ""));
  const Node root = parseJson(readFile(file, kMaxDocumentBytes), file);
  std::map<std::string, double> times;
  for (const Node& row : arrayAt(root, "benchmarks"))
    times[row.require("name").string()] = std::stod(row.require("real_time").text);
  return times;
}

// Both sides of a ratio are taken one after the other, so that a slow spell of the machine falls on both.
void fullRunsOf(const Setup& setup, const DriverChoice& driver, Figures& figures) {
  const auto floor = [&](std::string_view name) { return timesOfLoops(setup, driver, name).begin()->second / 1e9; };
  Figures own = {{"Default run on " + labelOf(driver), 0, "s", AtMost, 15},
                 {"  memory of the main process", 0, "MiB", AtMost, 200},
                 {"  a first run with no expectations, against that", 0, "times", AtMost, 3},
                 {"  two workers against one", 0, "times", AtLeast, 1.8},
                 {"  all rules on one worker, against their calls alone", 0, "times", AtMost, 2},
                 {"  the query rules on one worker, against a bare loop", 0, "times", AtMost, 1.5}};
  for (size_t round = 0; round < setup.rounds; ++round) {
    const double first = descry("run", driver, {"-j2", "--expectations=none"}).seconds;
    const Cost two = descry("run", driver, {"-j2"});
    const double one = descry("run", driver, {"-j1"}).seconds;
    const double calls = floor(kCallsOfAllRules);
    const double queries = descry("run", driver, onlyQueryRules("-j1")).seconds;
    const double values[] = {two.seconds,       two.mebibytes, first / two.seconds,
                             one / two.seconds, one / calls,   queries / floor(kBareLoop)};
    for (size_t i = 0; i < own.size(); ++i) own[i].rounds.push_back(values[i]);
  }
  for (Figure& figure : own) figures.push_back(withMedian(std::move(figure)));
}

void fullRuns(const Setup& setup, Figures& figures) {
  for (const DriverChoice& driver : setup.drivers) fullRunsOf(setup, driver, figures);
}

void innerLoops(const Setup& setup, Figures& figures) {
  for (const auto& [name, nanoseconds] : timesOfLoops(setup, setup.drivers[0], "^(one|valid) "))
    figures.push_back({"Inner loop: " + name, nanoseconds, "ns"});
}

void oneCase(const Setup& setup, Figures& figures) {
  const double run = descry("run", setup.drivers[0], {"--filter=counts/variable/plain/sampler/max+unit"}, 5).seconds;
  figures.push_back({"One case by name, beyond creating the device",
                     run - descry("devices", setup.drivers[0], {}, 5).seconds, "s", AtMost, 0.3});
}

// Start-up and the loading of the corpus count too.
Figure fuzzRate(const Setup& setup, const DriverChoice& driver, fuzz::Kind kind, const fs::path& corpus,
                const Variables& more = {}) {
  constexpr std::string_view kRuns = "stat::number_of_executed_units:";
  fs::create_directories(corpus);
  Variables variables = variablesFor(driver, "");
  variables.insert(more.begin(), more.end());
  const Cost cost = costOf(
      launched(driver.launcher,
               {fuzz::programOf(kind).string(), "-seed=1", "-max_total_time=30", "-max_len=16384", "-reduce_inputs=0",
                sprint("-mutate_depth={}", fuzz::mutationsInARow(kind)), "-print_final_stats=1", "-verbosity=0",
                "-artifact_prefix=" + (setup.scratch / "").string(), corpus.string()}),
      variables);
  const bool reads = cost.output.find(fuzz::kCalledNotRead) == std::string::npos;
  return {"", std::stod(cost.output.substr(cost.output.rfind(kRuns) + kRuns.size())) / cost.seconds, "runs/s", AtLeast,
          kind == fuzz::Kind::Query ? 25000.0
          : reads                   ? 200.0
                                    : 2000.0};
}

void fuzzing(const Setup& setup, Figures& figures) {
  cpu_set_t all;
  cpu_set_t one{};
  sched_getaffinity(0, sizeof all, &all);
  const std::unique_ptr<cpu_set_t, void (*)(cpu_set_t*)> restore(
      &all, [](cpu_set_t* cores) { sched_setaffinity(0, sizeof *cores, cores); });
  CPU_SET(static_cast<size_t>(sched_getcpu()), &one);
  sched_setaffinity(0, sizeof one, &one);
  const auto query = [&](const fs::path& corpus, const Variables& more = {}) {
    return fuzzRate(setup, setup.drivers[0], fuzz::Kind::Query, corpus, more);
  };
  figures.emplace_back(query(setup.scratch / "small", {{"DESCRY_FUZZ_BINDINGS", "8"}})).name =
      "Query fuzz target on one core, up to 8 bindings, from nothing";
  const fs::path mature = setup.scratch / "mature";
  if (setup.corpus.empty())
    query(mature);
  else
    fs::copy(setup.corpus, mature);
  figures.push_back({"  up to 600 bindings, on a mature corpus", query(mature).value, "runs/s"});
  for (const DriverChoice& driver : setup.drivers) {
    const std::string name = labelOf(driver);
    figures.emplace_back(fuzzRate(setup, driver, fuzz::Kind::Program, setup.scratch / ("programs-" + name))).name =
        "Program fuzz target on one core, from nothing, on " + name;
  }
}

// On the reference driver and without the layer, nearly all of the time is the suite's own.
Cost scaled(const Setup& setup, size_t hundreds, size_t bindings, const std::string& fault, const std::string& rules) {
  Words numbers;
  for (size_t i = 1; i <= std::max<size_t>(hundreds, 100); ++i) numbers.push_back(std::to_string(i));
  const auto first = [&](size_t count) {
    return join({numbers.begin(), numbers.begin() + static_cast<std::ptrdiff_t>(count)}, ",");
  };
  const std::string file = (setup.scratch / "scaled.toml").string();
  writeFile(file, sprint(R"([[case]]
name = "scaled"
bindings = [
  {{ type = ["sampled_image", "storage_buffer"], repeat = {} }},
  {{ type = "sampler", count = "$a" }},
  {{ type = "sampled_image", count = "$b", flags = "variable_descriptor_count" }},
]
matrix = {{ a = [{}], b = [{}] }})",
                         bindings - 2, first(100), first(hundreds)));
  return descry("run", reference(fault), {file, "-j1", "--no-layer", "--rule=" + rules, "--json", file + ".json"}, 2);
}

void scaling(const Setup& setup, Figures& figures) {
  // Every case has a finding, which is what takes memory.
  const Cost few = scaled(setup, 220, 4, "max_never_written", "max.*");
  const Cost many = scaled(setup, 2200, 4, "max_never_written", "max.*");
  figures.push_back({"220,000 cases against 22,000: time", many.seconds / few.seconds, "times", AtMost, 12});
  figures.push_back({"  memory of the main process", many.mebibytes / few.mebibytes, "times", AtMost, 2});
  figures.push_back({"1,000 bindings against 100: time",
                     scaled(setup, 2, 1000, "", "*").seconds / scaled(setup, 2, 100, "", "*").seconds, "times", AtMost,
                     12});
}

void brokenDrivers(const Setup& setup, Figures& figures) {
  const std::string known = (setup.scratch / "known.toml").string();
  const std::string results = (setup.scratch / "broken.json").string();
  writeFile(known,
            "[driver]\n[[expect]]\nrule = '*'\noutcome = ['crash', 'timeout']\ntraits = 'variable|large_count'\nreason "
            "= 'Planted.'\n");
  for (const auto& [does, fault] :
       {std::pair("crashes", "unchained_max_written"), {"hangs", "creation_index_is_16_bits"}}) {
    for (const bool expected : {false, true}) {
      const Cost cost =
          descry("run", reference(fault), {"-j2", "--json", results, "--expectations", expected ? known : "none"});
      const Results read = readResults(results);
      const uint64_t leftOut = std::ranges::max(read.devices.at(0).rules, {}, &RuleTally::notRun).notRun;
      figures.push_back({sprint("A driver that {} all over, {} ({} cases left out)", does,
                                expected ? "as expected" : "anew", grouped(leftOut)),
                         cost.seconds, "s", AtMost, 120});
    }
  }
}

// The run is green, as a team's usually is. It is under the layer of the first driver, which may need its launcher.
void slowStart(const Setup& setup, Figures& figures) {
  const std::string known = (setup.scratch / "disputed.toml").string();
  writeFile(
      known,
      "[driver]\n[[expect]]\nrule = '*'\noutcome = 'wrong_answer'\nsymptom = '*_disputed'\nreason = 'Allowed.'\n");
  const auto run = [&](const std::string& personality) {
    DriverChoice driver = setup.drivers[0];
    driver.manifest = reference("").manifest;
    driver.environment.push_back("DESCRY_REFERENCE_PERSONALITY=" + personality);
    return descry("run", driver, {"-j2", "--expectations", known}).seconds;
  };
  Figure figure{"What half a second for each device adds to a run", 0, "s", AtMost, 15};
  while (figure.rounds.size() < setup.rounds) figure.rounds.push_back(run("slow_start") - run("byte_budget"));
  figures.push_back(withMedian(std::move(figure)));
}

void cleanBuild(const Setup& setup, Figures& figures) {
  const std::string folder = (setup.scratch / "build").string();
  const double configure = costOf({"cmake", "-S", DESCRY_SOURCE_FOLDER, "-B", folder, "--preset", "release",
                                   "-DDESCRY_BUILD_TESTS=OFF", "-DCMAKE_CXX_COMPILER_LAUNCHER="})
                               .seconds;
  const double build = costOf({"cmake", "--build", folder, "--target", "descry", "--parallel", "2"}).seconds;
  figures.push_back({"Clean build of descry", configure + build, "s", AtMost, 150});
}

constexpr Measure kMeasures[] = {{"tables", tables},        {"runs", fullRuns},   {"loops", innerLoops},
                                 {"case", oneCase},         {"fuzz", fuzzing},    {"scale", scaling},
                                 {"broken", brokenDrivers}, {"start", slowStart}, {"build", cleanBuild}};

}  // namespace

std::span<const Measure> measures() { return kMeasures; }

std::vector<std::string> queryRules() { return {"support.*", "max.*", "mutable.required_types", "mutable.subset"}; }

}  // namespace descry::bench

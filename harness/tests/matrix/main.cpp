// Runs the built-in tables, as `descry run` does, on each personality and each planted fault whose name matches.
// The globs `wrapped` and `personalities` stand for the faults over a real driver, and for all personalities.
// Each fault's reproducer is tried too, and left in reference/reproducers/.
// --short runs only the rule that ought to catch a fault, up to its first finding, and each personality on a sample.
// --spare keeps these rules from the real driver, and leaves out the faults over it that are theirs to catch.
// --fuzz runs a campaign in place of the tables, and takes in the faults that only the fuzzer is meant to find.
// --baselines measures generated baselines instead, on the wrapper if there is --wrap.
#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <map>
#include <mutex>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <thread>
#include <vector>

#include "base/errors.hpp"
#include "base/stopwatch.hpp"
#include "base/text.hpp"
#include "baseline_trial.hpp"
#include "catalog.hpp"
#include "matrix.hpp"
#include "run/run.hpp"
#include "worker/channel.hpp"
#include "worker/environment.hpp"
#include "worker/machine.hpp"

namespace descry {
namespace {

constexpr const char* kUsage =
    "usage: descry-matrix [--short | --fuzz=SECONDS | --baselines=N [--seed=FIRST] [--added=N]] [--layer=PATH] "
    "[--wrap=LIBRARY [--env=NAME=VALUE]... [--launcher=COMMAND]] [--spare=RULES] [GLOB...]";

struct Arguments {
  bool brief = false;
  uint64_t fuzzSeconds = 0;
  BaselinePlan baselines;
  std::string layer;
  std::vector<std::string> wrapped;  // The environment of the wrapping driver.
  std::string launcher;
  RuleSet spared;
  std::vector<std::string> globs;
};

Arguments readArguments(int argc, char** argv) {
  Arguments arguments;
  for (const std::string word : std::span(argv + 1, static_cast<size_t>(argc - 1))) {
    const std::string value = word.substr(word.find('=') + 1);
    if (word == "--short")
      arguments.brief = true;
    else if (word.starts_with("--fuzz=") && parseNumber(value))
      arguments.fuzzSeconds = *parseNumber(value);
    else if (word.starts_with("--baselines=") && parseNumber(value))
      arguments.baselines.seeds = *parseNumber(value);
    else if (word.starts_with("--seed=") && parseNumber(value))
      arguments.baselines.firstSeed = *parseNumber(value);
    else if (word.starts_with("--added=") && parseNumber(value))
      arguments.baselines.added = *parseNumber(value);
    else if (word.starts_with("--layer="))
      arguments.layer = value;
    else if (word.starts_with("--wrap="))
      arguments.wrapped.push_back(sprint("{}={}", reference::kWrappedVariable, value));
    else if (word.starts_with("--env="))
      arguments.wrapped.push_back(value);
    else if (word.starts_with("--launcher="))
      addLauncher(arguments.launcher, value);
    else if (word.starts_with("--spare="))
      arguments.spared |= selectRules({value});
    else if (word.starts_with('-'))
      throw InputError(kUsage);
    else
      arguments.globs.push_back(word);
  }
  if (!arguments.wrapped.empty())
    arguments.baselines.wrapper = {DESCRY_REFERENCE_FOLDER "/wrapper.json", arguments.wrapped, arguments.launcher};
  return arguments;
}

std::vector<Trial> listTrials(const Arguments& arguments) {
  std::vector<Trial> trials;
  for (const auto& personality : reference::personalities())
    if (!personality.isAboutWorkers())
      trials.push_back({.name = std::string(personality.name),
                        .environment = {sprint("{}={}", reference::kPersonalityVariable, personality.name)}});
  for (const std::string_view name : reference::kWrapperPersonalities) {
    trials.push_back({.name = std::string(name), .environment = arguments.wrapped, .wrapped = true});
    trials.back().environment.push_back(sprint("{}={}", reference::kPersonalityVariable, name));
  }
  for (const reference::FaultInfo& fault : reference::faults()) {
    if (fault.deep && arguments.fuzzSeconds == 0 && arguments.globs.empty()) continue;
    // A queue is given half a minute, twice. The test cli/full_queue waits for that beside the others.
    if (fault.hangs && fault.needsWrapper() && arguments.globs.empty()) continue;
    if (fault.needsWrapper() && arguments.spared.overlaps(rulesMatching(std::string(fault.rule)))) {
      std::puts(sprint("{} is NOT tried, since {} is spared", fault.name, fault.rule).c_str());
      continue;
    }
    Trial& trial = trials.emplace_back(
        Trial{std::string(fault.name), std::string(fault.rule), fault.subtle, {}, fault.needsWrapper(), fault.hangs});
    trial.environment = trial.wrapped
                            ? arguments.wrapped
                            : std::vector{sprint("{}={}", reference::kPersonalityVariable, fault.personality)};
    // Last, where groupsWithoutFault takes it off.
    trial.environment.push_back(sprint("{}={}", reference::kFaultsVariable, fault.name));
  }
  if (!arguments.globs.empty())
    std::erase_if(trials, [&](const Trial& trial) {
      const char* family = !trial.isFault() ? "personalities" : trial.wrapped ? "wrapped" : "";
      return !anyGlobMatches(arguments.globs, trial.name) && std::ranges::count(arguments.globs, family) == 0;
    });
  if (trials.empty()) throw InputError("no fault or personality has such a name");
  return trials;
}

// The keys of the groups that a fault's driver has without the fault, such as a personality's warnings.
std::set<std::string> groupsWithoutFault(const RunOptions& withFault) {
  static std::mutex mutex;
  static std::map<std::vector<std::string>, std::set<std::string>> known;
  RunOptions options = withFault;
  std::vector<std::string>& environment = options.target.drivers[0].environment;
  environment.pop_back();
  const std::scoped_lock lock(mutex);
  const auto [keys, isNew] = known.try_emplace(environment);
  if (isNew)
    for (const DeviceResults& device : run(options, {}).devices)
      for (const Group& group : device.groups) keys->second.insert(group.key);
  return keys->second;
}

void runOnce(Trial& trial, const RunOptions& options, const RunEvents& events = {},
             const std::set<std::string>& withoutFault = {}) {
  const Results results = run(options, events);
  if (!results.untestable.empty()) trial.error = results.untestable[0].error;
  if (results.untestable.empty() && results.isUnsound()) trial.error = "the suite itself fails in a rule";
  for (const DeviceResults& device : results.devices)
    for (const Group& group : device.groups)
      if (!group.expected && !withoutFault.contains(group.key) && (!trial.isFault() || group.blame == Blame::Driver))
        (group.level == Level::Fail ? trial.caughtBy : trial.warnedBy).insert(group.rules.begin(), group.rules.end());
}

void runTrial(Trial& trial, const Arguments& arguments) {
  RunOptions options{.jobs = 1, .experiments = false};
  options.target.drivers = {{DESCRY_REFERENCE_FOLDER + std::string(trial.wrapped ? "/wrapper.json" : "/driver.json"),
                             trial.environment, trial.wrapped ? arguments.launcher : ""}};
  options.target.layerPath = arguments.layer;
  if (trial.hangs) {
    options.target.timeout = 1;
    options.target.memoryBudget = uint64_t{256} << 20;
  }
  if (trial.wrapped && arguments.wrapped.empty()) {
    trial.error = "this needs --wrap, with the library of a driver that runs shaders";
    return;
  }
  if (arguments.fuzzSeconds > 0) return fuzzTrial(trial, options.target, static_cast<double>(arguments.fuzzSeconds));
  // The wrapper changes only writes, copies and dispatches, and no other rule makes any.
  if (trial.wrapped) options.rules = ruleIds(rulesWith(Rule::kShaders) - arguments.spared);
  if (trial.isFault()) {
    RunOptions targeted = options;
    targeted.rules = {trial.rule};
    targeted.failFast = targeted.strictness.warnings = true;
    RunEvents events;
    events.reproducer = [&](const Finding& finding, const Target& target) {
      tryReproducer(trial, finding, target, !arguments.brief);
      return std::string();
    };
    runOnce(trial, targeted, events);
    // Which other rules catch it does not depend on the layer, which would double the time.
    options.target.layer = false;
    if (!arguments.brief) runOnce(trial, options, {}, groupsWithoutFault(options));
    return;
  }
  if (arguments.brief) options.selection.shard = {static_cast<size_t>(hashOf(trial.name) % 16) + 1, 16};
  runOnce(trial, options);
}

int runMatrix(int argc, char** argv) {
  const Arguments arguments = readArguments(argc, argv);
  if (arguments.baselines.seeds > 0) return measureBaselines(arguments.baselines) ? 0 : 1;
  std::vector<Trial> trials = listTrials(arguments);
  std::atomic<size_t> next = 0;
  {
    std::vector<std::jthread> threads;
    threads.reserve(thisMachine().cores);
    for (unsigned i = 0; i < thisMachine().cores; ++i) {
      threads.emplace_back([&] {
        for (size_t index = 0; (index = next++) < trials.size();) {
          const Stopwatch stopwatch;
          runTrial(trials[index], arguments);
          trials[index].seconds = stopwatch.seconds();
          std::fprintf(stderr, "%zu/%zu %s\n", index + 1, trials.size(), trials[index].name.c_str());
        }
      });
    }
  }
  const bool tables = arguments.fuzzSeconds == 0;
  const bool everyFault = tables && arguments.globs.empty() && arguments.spared.empty();
  return report(trials, tables && !arguments.brief, everyFault) ? 0 : 1;
}

}  // namespace
}  // namespace descry

int main(int argc, char** argv) { return descry::runProgram(argc, argv, descry::runMatrix); }

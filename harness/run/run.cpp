#include "run/run.hpp"

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "applications/limits/survey.hpp"
#include "base/errors.hpp"
#include "base/stopwatch.hpp"
#include "base/text.hpp"
#include "os/process.hpp"
#include "os/signals.hpp"
#include "results/audit.hpp"
#include "run/device_run.hpp"

namespace descry {
namespace {

// Paths are left out, since they differ between the machines that run the shards.
std::string fingerprintOf(const RunOptions& options, const Catalog& catalog, const RuleSet& rules) {
  uint64_t hash = hashOf(sprint("{} {} {} {} {} {}", join(options.selection.filters, " "), options.selection.table,
                                join(ruleIds(rules), " "), options.thorough, options.strictness.layer,
                                options.strictness.warnings));
  if (options.strictness.asWritten) hash = hashed(hash, 1);
  for (const Table& table : catalog.tables)
    for (const Matrix& matrix : table.matrices) hash = hashed(hashed(hash, hashOf(matrix.stem())), matrix.size());
  return sprint("{:016x}", hash);
}

// An entry with no example is for the built-in tables to judge, unless it names a case of the user's own.
std::function<bool(const Entry&)> judgeFor(const RunOptions& options, const Catalog& catalog, const RuleSet& rules) {
  const bool whole = !options.strictness.asWritten && selectsAll(catalog, options.selection);
  return [&options, &catalog, rules, whole](const Entry& entry) {
    if (entry.thorough && !options.thorough) return false;
    if (entry.example) return (whole || options.auditsAll) && (entry.shownBy - rules).empty();
    if (!whole || !(entry.rules - rules).empty()) return false;
    // What a layer shows depends on the device's features, in ways that traits do not tell.
    if (entry.exampleCase.empty()) return catalog.builtIn && !entry.aboutLayer;
    return findCase(catalog, entry.exampleCase) && (catalog.builtIn || !findCase(builtInCatalog(), entry.exampleCase));
  };
}

}  // namespace

std::string rerunCommand(const RunOptions& options, const Target& target, const std::string& caseName,
                         const Finding& finding) {
  std::vector<std::string> words = {std::filesystem::path(os::programPath()).replace_filename("descry").string(),
                                    "run"};
  for (const std::string& file : options.files)
    words.push_back(std::filesystem::absolute(file).lexically_normal().string());
  for (const std::string& word : argumentsFor(target, options.target)) words.push_back(word);
  const std::string_view rule = allRules()[finding.rule].id;
  if (finding.aftermath) {
    // It takes other cases to bring the crash about.
    for (const std::string& filter : options.selection.filters) words.push_back("--filter=" + filter);
    for (const std::string& glob : options.rules) words.push_back("--rule=" + glob);
  } else {
    words.push_back("--filter=" + caseName);
    // The layer may have spoken on any rule's call.
    if (rule != kSilentOnValid) words.push_back(sprint("--rule={}", rule));
  }
  if (options.strictness.asWritten) words.emplace_back("--as-written");
  if (options.thorough) words.emplace_back("--thorough");
  if (finding.blame != Blame::Driver) words.emplace_back("--strict-layer");
  if (finding.level == Level::Warn) words.emplace_back("--strict-warnings");
  words.emplace_back("--expectations=none");
  for (std::string& word : words) word = shellQuoted(word);
  return join(words, " ");
}

Results run(const RunOptions& options, const RunEvents& events) {
  const bool onlyOwn = options.strictness.asWritten;
  const RuleSet rules = selectRules(options.rules) & (onlyOwn ? rulesWith(Rule::kAsWritten) : everyRule());
  if (onlyOwn && options.files.empty()) throw InputError("--as-written needs case files of your own");
  if (options.target.noShaders && options.strictness.readBack)
    throw InputError("--no-shaders cannot go with --require-read-back");
  if (rules.empty())
    throw InputError("--as-written leaves nothing to check, since every selected rule derives its calls");
  const Catalog catalog = loadCatalog(options.files);
  const std::vector<Block> blocks = selectBlocks(catalog, options.selection);
  const bool sharded = options.selection.shard.count > 1;
  const std::vector<Block> ofAllShards =
      sharded ? selectBlocks(catalog, {options.selection.filters, options.selection.table}) : std::vector<Block>();
  const std::vector<Block>& selected = sharded ? ofAllShards : blocks;
  const std::vector<ExpectationFile> files =
      options.expectationFiles ? *options.expectationFiles : loadExpectations(options.expectations);
  const Assignment assignment{options, events, catalog, blocks, selected, rules, judgeFor(options, catalog, rules)};

  Results results{.strictness = options.strictness,
                  .shard = options.selection.shard,
                  .selection = fingerprintOf(options, catalog, rules)};
  Stopwatch stopwatch;
  results.untestable = forEachTarget(options.target, [&](Target& target) {
    const Expectations expectations(files, target.info);
    target.settings.costly = target.settings.deep = options.thorough || !catalog.builtIn;
    target.settings.readBack = !catalog.builtIn;
    if (!catalog.builtIn) target.settings.asWritten = onlyOwn ? AsWritten::Only : AsWritten::First;
    target.settings.crashes = expectations.skips();
    target.noShaders |= expectations.noShaders();
    Precedents& precedents = *target.workers.valid.options().precedents;
    precedents.entryFor = [&](const Finding& finding) { return expectations.describerOf(finding); };
    precedents.tell = events.news;
    DeviceResults& device = results.devices.emplace_back(DeviceResults{.info = target.info, .driver = target.driver});
    events.started(target.info);
    const auto finish = [&] {
      device.seconds = std::exchange(stopwatch, {}).seconds();
      events.finished(device);
    };
    try {
      runDevice(assignment, target, expectations, device);
      if (options.survey && device.stoppedBecause.empty() && !options.target.inProcess) device.survey = survey(target);
    } catch (...) {
      // What was found before the device could no longer be had is still shown.
      finish();
      throw;
    }
    finish();
  });
  results.interrupted = os::isInterrupted();
  markStaleEntries(results);
  return results;
}

Results auditExpectations(const RunOptions& given) {
  Selection named;
  RuleSet rules;
  bool allNamed = true;
  const Catalog catalog = builtInCatalog();
  for (const ExpectationFile& file : loadExpectations(given.expectations)) {
    // Any rule will do for a record, which takes only a device.
    if (!file.tested.empty()) rules.add(ruleThat(Rule::kOnlyAsks));
    for (const Entry& entry : file.entries) {
      if (entry.isTried()) rules |= entry.rules | entry.shownBy;
      const bool foreign = !entry.exampleCase.empty() && !findCase(catalog, entry.exampleCase);
      if (file.builtIn || entry.example || entry.isSkip() || entry.flaky || foreign) continue;
      rules |= entry.rules;
      allNamed &= !entry.exampleCase.empty();
      named.filters.push_back(entry.exampleCase);
    }
  }
  if (rules.empty()) return {};
  const auto runOn = [&](const Selection& selection) {
    return run({.target = given.target,
                .selection = selection,
                .rules = ruleIds(rules),
                .expectations = given.expectations,
                .strictness = given.strictness,
                .jobs = given.jobs,
                .thorough = given.thorough,
                .experiments = false,
                .auditsAll = true});
  };
  // As long as each entry is settled by its example, or shows in the case that it names, nothing else need run.
  if (allNamed) {
    if (named.filters.empty()) named.filters = {catalog.tables[0].matrices[0].name(0)};
    Results quick = runOn(named);
    const auto isSettled = [](const EntryTally& entry) {
      return entry.builtIn || entry.findings > 0 || entry.example != ExampleState::NoExample || entry.rules.empty();
    };
    if (std::ranges::all_of(quick.devices,
                            [&](const DeviceResults& d) { return std::ranges::all_of(d.entries, isSettled); }))
      return quick;
  }
  return runOn({});
}

}  // namespace descry

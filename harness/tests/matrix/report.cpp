#include <algorithm>
#include <cstddef>
#include <cstdio>
#include <set>
#include <string>
#include <vector>

#include "base/text.hpp"
#include "matrix.hpp"
#include "rules/probe/rule.hpp"

namespace descry {
namespace {

void line(const std::string& text) { std::puts(text.c_str()); }

std::set<std::string> rulesOf(const Trial& trial) {
  std::set<std::string> rules = trial.caughtBy;
  rules.insert(trial.warnedBy.begin(), trial.warnedBy.end());
  return rules;
}

// A campaign stops at the first failure of any rule.
bool failsBy(const Trial& trial) {
  return trial.fuzzed ? !trial.caughtBy.empty() : trial.caughtBy.contains(trial.rule);
}

void printTrial(const Trial& trial) {
  std::vector<std::string> rules;
  for (const std::string& rule : rulesOf(trial))
    rules.push_back(trial.caughtBy.contains(rule) ? rule : rule + "(warn)");
  const std::string verdict = trial.passed()         ? "ok"
                              : !trial.error.empty() ? "ERROR"
                              : trial.isFault()      ? "MISSED by " + trial.rule
                                                     : "ACCUSED";
  line(sprint("{:<48}{:5.1f} s  {}  {}{}", trial.name, trial.seconds, verdict, join(rules, " "),
              trial.error.empty() && trial.remark.empty() ? "" : "  " + trial.error + trial.remark));
}

bool printRule(const Rule& rule, const std::vector<Trial>& trials, bool everyRule) {
  const std::string id(rule.id);
  size_t caught = 0;
  bool atItsLevel = false;
  std::vector<std::string> alone;
  for (const Trial& trial : trials) {
    const std::set<std::string> rules = rulesOf(trial);
    if (!trial.isFault() || !rules.contains(id)) continue;
    ++caught;
    atItsLevel |= rule.level == Level::Warn || trial.caughtBy.contains(id);
    if (rules.size() == 1) alone.push_back(trial.name);
  }
  line(sprint("{:<34}{:>4} caught{}{}", id, caught, atItsLevel ? "" : "; NEVER FAILED",
              everyRule && !alone.empty() ? "; alone: " + join(alone, " ") : ""));
  return atItsLevel;
}

bool printReproducers(const std::vector<Trial>& trials) {
  constexpr size_t kMostLines = 120;
  constexpr size_t kEnoughForAMedian = 100;
  std::vector<size_t> lines;
  size_t total = 0;
  for (const Trial& trial : trials) {
    lines.insert(lines.end(), trial.lines.begin(), trial.lines.end());
    total += trial.reproducers;
  }
  if (lines.empty()) return true;
  std::ranges::sort(lines);
  const size_t median = lines[lines.size() / 2];
  line(sprint("{} tried; those without a shader have {} lines at the median, and {} at the most",
              counted(total, "reproducer"), median, lines.back()));
  return median <= kMostLines || lines.size() < kEnoughForAMedian;
}

}  // namespace

bool Trial::passed() const {
  if (!error.empty()) return false;
  if (fuzzed && isFault()) return !caughtBy.empty() || warnedBy.contains(rule);
  return isFault() ? (caughtBy.contains(rule) || warnedBy.contains(rule)) && reproducers > 0 : caughtBy.empty();
}

bool report(const std::vector<Trial>& trials, bool everyRule, bool everyFault) {
  for (const Trial& trial : trials) printTrial(trial);
  bool full = std::ranges::all_of(trials, &Trial::passed);
  line("");
  for (const Rule& rule : allRules())
    if (everyFault && rule.blames == Blame::Driver) full &= printRule(rule, trials, everyRule);
  const auto count = [&](auto predicate) { return std::ranges::count_if(trials, predicate); };
  line(sprint(
      "\n{} of {} faults caught, {} by a failure and {} only by a warning ({} are subtle); {} of {} personalities pass",
      count([](const Trial& t) { return t.isFault() && t.passed(); }), count(&Trial::isFault),
      count([](const Trial& t) { return t.isFault() && t.passed() && failsBy(t); }),
      count([](const Trial& t) { return t.isFault() && t.passed() && !failsBy(t); }), count(&Trial::subtle),
      count([](const Trial& t) { return !t.isFault() && t.passed(); }),
      count([](const Trial& t) { return !t.isFault(); })));
  return printReproducers(trials) && full;
}

}  // namespace descry

// descry reduce and descry repro: both find a file's first finding and shrink it.

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "base/errors.hpp"
#include "base/text.hpp"
#include "bugs/reduce.hpp"
#include "bugs/repro/repro.hpp"
#include "cli/commands.hpp"
#include "cli/output.hpp"
#include "model/case/case_text.hpp"
#include "reports/console.hpp"
#include "worker/target.hpp"

namespace descry {
namespace {

struct Shown {
  Case c;
  Finding finding;
};

// The driver's findings come before the layer's, and failures before warnings.
auto rankOf(const Finding& finding) { return std::pair(finding.blame, finding.level); }

std::optional<Shown> firstFinding(Target& target, const std::vector<Block>& blocks, const RuleSet& rules) {
  std::optional<Shown> best;
  for (const Block& block : blocks) {
    for (const Case& c : block.cases()) {
      const CaseResult result = runBlock(target.workers, target.settings, {c}, rules).cases.at(0);
      for (const Finding& finding : result.findings)
        if (!best || rankOf(finding) < rankOf(best->finding)) best = {c, finding};
      if (best && rankOf(best->finding) == rankOf({})) return best;
    }
  }
  return best;
}

// As `descry run` treats a file.
void prepare(Target& target, const RuleSet& rules) {
  target.settings.costly = target.settings.deep = target.settings.readBack = true;
  // The layer may have spoken on a shader's calls.
  if (rules.overlaps(rulesWith(Rule::kShaders) | rulesMatching(kSilentOnValid))) tryShaders(target, target.settings);
}

void tell(const Reduction& reduction, const Case& origin, const Target& target) {
  const Finding& finding = reduction.finding;
  print(
      sprint("{} on {}, in {}\n  expected {}\n  seen     {}\n", allRules()[finding.rule].id,
             printable(target.info.name), printable(origin.name), printable(finding.expected), printable(finding.seen)),
      stderr);
  if (!reduction.repeats)
    print("The finding did not come back when the case was run again, so the case is not reduced.\n", stderr);
  else if (!reduction.finished)
    print("The time for reducing ran out. A larger --time may give a smaller case.\n", stderr);
}

// Nothing, after saying why, when there is no text for this finding.
using Writer = std::optional<std::string> (*)(const Reduction&, const Target&);

int triage(const RunOptions& options, const TriageOptions& triage, Writer write) {
  const RuleSet rules = selectRules(options.rules);
  if (options.files.empty() && options.selection.filters.empty())
    throw InputError("name a case file, or built-in cases with --filter");
  const Catalog catalog = loadCatalog(options.files);
  const std::vector<Block> blocks = selectBlocks(catalog, options.selection);
  bool found = false;
  std::optional<std::string> text;
  const std::vector<Untestable> untestable = forEachTarget(options.target, [&](Target& target) {
    if (found) return;
    if (!options.files.empty()) target.settings.asWritten = AsWritten::First;
    prepare(target, rules);
    const std::optional<Shown> shown = firstFinding(target, blocks, rules);
    if (!shown) return;
    const Reduction reduction = reduce(target, shown->c, shown->finding, {.seconds = triage.seconds});
    found = true;
    tell(reduction, shown->c, target);
    text = write(reduction, target);
  });
  for (const Untestable& driver : untestable) print(textOf(driver), stderr);
  if (text) writeText(triage.output, *text);
  if (!found && !untestable.empty()) return 3;
  if (!found) print("No finding: no selected case breaks a selected rule on this driver.\n", stderr);
  return text ? 0 : 1;
}

}  // namespace

int reduceCommand(const RunOptions& options, const TriageOptions& triageOptions) {
  return triage(options, triageOptions,
                [](const Reduction& reduction, const Target&) { return std::optional(caseFileOf(reduction)); });
}

int reproCommand(const RunOptions& options, const TriageOptions& triageOptions) {
  return triage(options, triageOptions, [](const Reduction& reduction, const Target& target) {
    const Finding& finding = reduction.finding;
    std::optional<std::string> program = reproducerFor(finding, originOf(target));
    if (!program)
      print(sprint("There is no C reproducer for a finding that blames the {}. 'descry reduce' gives a reduced case "
                   "file.\n",
                   nameOf(finding.blame)),
            stderr);
    return program;
  });
}

}  // namespace descry

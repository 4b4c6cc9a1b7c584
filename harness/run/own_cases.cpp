#include "run/own_cases.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "rules/probe/own_sets.hpp"
#include "rules/probe/signature.hpp"

namespace descry {
namespace {

using Kind = Note::Kind;

// Without these, something that the case spells out is never tried.
std::vector<uint32_t> rulesNeededFor(const Case& c) {
  std::vector<uint32_t> rules = {ruleThat(Rule::kCreates)};
  if (const std::optional<std::string_view> id = ruleForOwnSets(c)) rules.push_back(*findRule(*id));
  if (c.pipeline) rules.push_back(ruleThat(Rule::kMakesPipelineLayout));
  if (c.usesSets()) rules.push_back(ruleThat(Rule::kTakesSteps));
  return rules;
}

void noteFinding(Account& account, const Finding& finding, const Case& c) {
  // Running out of memory has its note already.
  if (finding.derived || finding.blame != Blame::Driver || finding.symptom == kOutOfMemory) return;
  // What a shader read wrongly does not work, even where it is disputed whose fault that is.
  if (finding.level != Level::Fail && !rulesWith(Rule::kShaders).has(finding.rule)) return;
  const std::vector<Layout>& shown = finding.subject.layouts;
  const auto own = shown.size() == 1 ? std::ranges::find(c.layouts, shown[0]) : c.layouts.end();
  const std::string_view rule = allRules()[finding.rule].id;
  const bool wrongAnswer = finding.outcome == Outcome::WrongAnswer;
  // No application has a use for the maximum of a layout with no variable binding.
  const bool harmless = wrongAnswer && rule.starts_with("max.") && std::ranges::none_of(shown, &Layout::variable);
  if (harmless) return;
  account.add({.kind = Kind::Broken,
               .text = !wrongAnswer ? "the driver ends with " + finding.seen
                       : finding.symptom == kNothingRuns
                           ? "the driver runs no shader"
                           : sprint("the driver breaks the rule {} ({})", rule, finding.symptom),
               .layout = own == c.layouts.end() ? std::nullopt
                                                : std::optional(static_cast<uint32_t>(own - c.layouts.begin()))});
}

void noteVerdicts(CaseResult& result, const Case& c, const RuleSet& rules, const Settings& settings) {
  RuleSet trying = rules & rulesWith(Rule::kShaders);
  for (const uint32_t rule : rulesNeededFor(c)) {
    trying.add(rule);
    if (!rules.has(rule))
      result.account.add({Kind::Untried, sprint("--rule leaves out {}, which tries it", allRules()[rule].id)});
  }
  for (const uint32_t index : trying.indices()) {
    const auto& [verdict, reason, checked] = result.rules[index];
    // The run says once that the device reads nothing back.
    const bool ofDevice = !settings.noShaders.empty() && reason.ends_with(settings.noShaders);
    if (reason.empty() || ofDevice) continue;
    if (std::ranges::count(result.account.notes, reason, &Note::text) == 0) result.account.add({Kind::Untried, reason});
  }
}

std::string lineOf(const Note& note, const Node& entry) {
  for (const auto& [key, index] :
       {std::pair("layouts", std::optional<size_t>(note.layout)), std::pair("steps", note.step)})
    if (const Node* list = entry.find(key);
        index && list && list->is(Node::Kind::Array) && *index < list->children.size())
      return list->children[*index].where();
  const Node* part = entry.find(note.key);
  return (part ? *part : entry).where();
}

void addDerived(CaseResult& result, CaseResult more) {
  for (Finding& finding : more.findings) {
    const auto same = [&](const Finding& first) { return first.rule == finding.rule && repeats(finding, first); };
    if (finding.derived || std::ranges::none_of(result.findings, same)) result.findings.push_back(std::move(finding));
  }
  for (Note& note : more.account.notes) result.account.add(std::move(note));
  for (size_t i = 0; i < more.rules.size(); ++i) {
    const bool checked = result.rules[i].checked || more.rules[i].checked;
    if (more.rules[i].verdict >= result.rules[i].verdict) result.rules[i] = std::move(more.rules[i]);
    result.rules[i].checked = checked;
  }
  result.refusals = more.refusals;
  result.traits = more.traits;
  result.skip = std::move(more.skip);
}

void noteOwnCalls(CaseResult& result, const Case& c, const RuleSet& rules, const Settings& settings) {
  if (!c.invalid.empty())
    result.account.add({Kind::Broken, sprint("it breaks {}, so no driver is tested with it", c.invalid), "invalid"});
  else if (result.skip.empty())
    noteVerdicts(result, c, rules, settings);
  else if (result.account.notes.empty())
    result.account.add({Kind::Broken, result.skip});
  else if (result.account.notes.size() < c.layouts.size())
    result.account.add({Kind::Untried, "the rest of the case needs the layout that does not work"});
}

void complete(CaseResult& result, const Case& c, const Matrix& matrix) {
  Account& account = result.account;
  for (const Finding& finding : result.findings) noteFinding(account, finding, c);
  if (!c.incomplete.empty()) account.add({Kind::Untried, c.incomplete, "incomplete"});
  for (uint32_t i = 0; i < c.layouts.size(); ++i) account.layouts.push_back(hashOf(c.layoutAlone(i)));
  account.bare = c.layouts.size() == 1 && !c.pipeline && !c.pool && c.batch.sets.empty() && c.steps.empty();
  if (account.notes.empty()) return;
  std::ranges::stable_sort(account.notes, std::greater(), &Note::kind);
  const std::shared_ptr<const Node> entry = matrix.entry();
  for (Note& note : account.notes) note.where = lineOf(note, *entry);
}

}  // namespace

BlockResult runOwnBlock(Workers& workers, Settings settings, const std::vector<KnownCrash>& learned, const Block& block,
                        const RuleSet& rules) {
  const std::vector<Case> cases = block.cases();
  const RuleSet first = rules & rulesWith(Rule::kAsWritten);
  const AsWritten wanted = std::exchange(settings.asWritten, AsWritten::Only);
  bool cancelled = false;
  const auto runAsFarAsItGoes = [&](const RuleSet& some) {
    try {
      return runBlock(workers, settings, cases, some);
    } catch (Cancelled& stop) {
      cancelled = true;
      return BlockResult{std::move(stop.cases)};
    }
  };
  const auto caseOf = [&](const CaseResult& result) -> const Case& {
    return *std::ranges::find(cases, result.name, &Case::name);
  };

  BlockResult result = runAsFarAsItGoes(first);
  for (CaseResult& own : result.cases) {
    // A death that no trace explains came of such a call too.
    for (Finding& finding : own.findings) finding.derived = false;
    noteOwnCalls(own, caseOf(own), first, settings);
  }
  if (wanted == AsWritten::First && !cancelled) {
    settings.asWritten = wanted;
    settings.crashes.insert(settings.crashes.end(), learned.begin(), learned.end());
    BlockResult more = runAsFarAsItGoes(rules);
    for (CaseResult& derived : more.cases) {
      CaseResult& own = *std::ranges::find(result.cases, derived.name, &CaseResult::name);
      addDerived(own, std::move(derived));
    }
    result.strayLosses += more.strayLosses;
  }
  for (CaseResult& own : result.cases) complete(own, caseOf(own), *block.matrix);
  if (cancelled) throw Cancelled{std::move(result.cases)};
  return result;
}

void accountAsUntried(CaseResult& result, const Case& c, const Matrix& matrix, const std::string& reason) {
  result.account.add({Kind::Untried, reason});
  complete(result, c, matrix);
}

}  // namespace descry

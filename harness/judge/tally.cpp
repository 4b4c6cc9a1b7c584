#include "judge/tally.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <utility>

#include "base/text.hpp"
#include "case/case_writer.hpp"
#include "rules/signature.hpp"

namespace descry {
namespace {

Status statusOf(const Group& group, Strictness strictness) {
  strictness.warnings = false;
  if (!strictness.counts(group)) return Status::Warn;
  if (group.outcome == Outcome::WrongAnswer) return Status::Fail;
  return group.outcome == Outcome::Timeout ? Status::Timeout : Status::Crash;
}

std::string whyNothingWasChecked(const CaseResult& result) {
  const RuleResult* best = &result.rules.front();
  for (const RuleResult& rule : result.rules) {
    if (rule.verdict == Verdict::Checked) return {};
    if (std::pair(rule.verdict, !rule.reason.empty()) > std::pair(best->verdict, !best->reason.empty())) best = &rule;
  }
  return best->reason.empty() ? "no selected rule applies" : best->reason;
}

}  // namespace

void setExample(Group& group, const Finding& finding, const std::string& caseName) {
  const Rule& rule = allRules()[finding.rule];
  group.symptom = finding.symptom;
  group.call = finding.call;
  group.link = rule.link();
  group.example = {.caseName = caseName,
                   .rule = std::string(rule.id),
                   .layout = describe(finding.subject),
                   .caseFile = toCaseFile(finding.subject),
                   .expected = finding.expected,
                   .seen = finding.seen,
                   .note = finding.note,
                   .output = finding.output,
                   .backtrace = finding.backtrace,
                   .size = sizeOf(finding)};
}

Tally::Tally(DeviceResults& results, const RuleSet& rules, const Expectations& expectations, Strictness strictness,
             Rerun rerun, const std::function<bool(const Entry&)>& judged)
    : results_(results),
      rules_(rules.indices()),
      expectations_(expectations),
      strictness_(strictness),
      rerun_(std::move(rerun)),
      audit_(results.entries, expectations, judged) {
  for (const std::string& id : ruleIds(rules)) results.rules.push_back({.rule = id});
  results.notices = expectations.notices();
}

void Tally::count(const CaseResult& result, CaseRecord& record) {
  TableTally& table = results_.table(record.table);
  RuleSet checked;
  RuleSet leftOut;
  auto next = results_.rules.begin();
  for (const uint32_t index : rules_) {
    const auto tally = next++;
    const RuleResult& rule = result.rules[index];
    if (rule.verdict == Verdict::Checked) checked.add(index);
    if (rule.verdict > Verdict::Checked) record.open.add(index);
    if (rule.verdict == Verdict::Skipped) table.skipped.add(index);
    if (rule.verdict == Verdict::CutShort) leftOut.add(index);
    if (allRules()[index].id == kUndefinedWhenUnsupported && result.refusals > 0) {
      tally->checked += result.refusals;
      continue;
    }
    ++(rule.verdict == Verdict::Checked        ? tally->checked
       : rule.verdict == Verdict::Inconclusive ? tally->inconclusive
       : rule.verdict > Verdict::Inconclusive  ? tally->notRun
                                               : tally->notApplicable);
    if (!rule.reason.empty()) ++tally->reasons[rule.reason];
  }
  ++table.cases;
  table.checked |= checked;
  table.cutShort |= leftOut;
  audit_.add(result, checked, leftOut);
}

uint32_t Tally::groupOf(const Finding& finding) {
  const Entry* entry = expectations_.find(finding);
  Signature signature = signatureOf(finding);
  // A layer that lacks the checks on one call would otherwise get a group for each VUID.
  if (allRules()[finding.rule].id == kReportsInvalid && finding.symptom.starts_with("VUID")) signature.symptom.clear();
  // One entry stands for one cause.
  const std::string key = sprint("{}/{}/{}/{}", nameOf(signature.blame), nameOf(finding.level),
                                 nameOf(signature.outcome), entry ? entry->where : signature.text());
  const auto [found, added] = groupByKey_.emplace(key, static_cast<uint32_t>(results_.groups.size()));
  if (!added) return found->second;
  Group& group = results_.groups.emplace_back(
      Group{.key = key, .level = finding.level, .blame = finding.blame, .outcome = finding.outcome});
  group.example.size = UINT64_MAX;
  if (entry) {
    group.expected = true;
    group.expectation = entry->where;
    group.reason = entry->reason;
    group.bug = entry->bug;
    group.flaky = entry->flaky;
  }
  sharedTraits_.push_back(~TraitSet());
  examples_.emplace_back();
  return found->second;
}

void Tally::absorb(uint32_t index, const Finding& finding, const std::string& caseName) {
  Group& group = results_.groups[index];
  const Rule& rule = allRules()[finding.rule];
  if (std::ranges::find(group.rules, rule.id) == group.rules.end()) group.rules.emplace_back(rule.id);
  if (TraitSet& shared = sharedTraits_[index]; (shared & finding.traits) != shared)
    group.traits = traitNames(shared &= finding.traits);
  if (std::pair(sizeOf(finding), std::string_view(caseName)) >=
      std::pair(group.example.size, std::string_view(group.example.caseName)))
    return;
  setExample(group, finding, caseName);
  group.example.rerun = rerun_(caseName, finding);
  examples_[index] = finding;
}

bool Tally::add(const std::string& table, const CaseResult& result) {
  CaseRecord record{.name = result.name, .table = table};
  count(result, record);
  if (result.findings.empty()) record.reason = result.skip.empty() ? whyNothingWasChecked(result) : result.skip;
  if (!record.reason.empty()) record.status = Status::Skip;
  for (const Finding& finding : result.findings) {
    const uint32_t index = groupOf(finding);
    absorb(index, finding, result.name);
    Group& group = results_.groups[index];
    if (std::ranges::find(record.findings, index, &FindingRecord::group) == record.findings.end()) ++group.cases;
    record.findings.push_back({std::string(allRules()[finding.rule].id), index, messageOf(finding)});
    // A valid case is there to judge the driver, so what the layer does on it shows only if it fails the run.
    const bool aside = group.blame != Blame::Driver && allRules()[finding.rule].id != kReportsInvalid &&
                       (group.expected || !strictness_.counts(group));
    if (!aside) record.status = std::max(record.status, statusOf(group, strictness_));
    if (!group.expected && strictness_.counts(group)) record.expected = false;
  }
  results_.cases.add(record);
  return record.expected;
}

}  // namespace descry

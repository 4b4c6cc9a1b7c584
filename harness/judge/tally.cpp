#include "judge/tally.hpp"

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <utility>

#include "base/text.hpp"
#include "case/case_writer.hpp"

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

Tally::Tally(DeviceResults& results, RuleMask rules, const Expectations& expectations, Strictness strictness,
             Rerun rerun, const std::function<bool(const Entry&)>& judged)
    : results_(results),
      rules_(rules),
      expectations_(expectations),
      strictness_(strictness),
      rerun_(std::move(rerun)),
      audit_(results.entries, expectations, judged),
      skips_(expectations.skips()) {
  for (size_t i = 0; i < allRules().size(); ++i)
    if ((rules & ruleBit(i)) != 0) results.rules.push_back({.rule = std::string(allRules()[i].id)});
  results.notices = expectations.notices();
}

void Tally::count(const CaseResult& result, CaseRecord& record) {
  TableTally& table = results_.table(record.table);
  RuleMask checked = 0;
  RuleMask leftOut = 0;
  auto tally = results_.rules.begin();
  for (RuleMask left = rules_; left != 0; left &= left - 1, ++tally) {
    const auto index = static_cast<size_t>(std::countr_zero(left));
    const RuleResult& rule = result.rules[index];
    if (rule.verdict == Verdict::Checked) checked |= ruleBit(index);
    if (rule.verdict > Verdict::Checked) record.open |= ruleBit(index);
    if (rule.verdict == Verdict::NotRun && rule.reason != kLayerIsOff)
      (std::ranges::count(skips_, rule.reason, &Avoidance::reason) != 0 ? table.skipped : leftOut) |= ruleBit(index);
    if (allRules()[index].id == kUndefinedWhenUnsupported && result.refusals > 0) {
      tally->checked += result.refusals;
      continue;
    }
    ++(rule.verdict == Verdict::Checked        ? tally->checked
       : rule.verdict == Verdict::Inconclusive ? tally->inconclusive
       : rule.verdict == Verdict::NotRun       ? tally->notRun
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
  // A call that crashes or fails takes down every rule that makes it, and one entry stands for one cause.
  const bool acrossRules = entry || finding.outcome != Outcome::WrongAnswer || finding.symptom == kCallFailed ||
                           finding.symptom == kOutOfMemory;
  // A layer that lacks the checks on one call would otherwise get a group for each VUID.
  const bool acrossSymptoms = allRules()[finding.rule].id == kReportsInvalid && finding.symptom.starts_with("VUID");
  const std::string key = sprint("{}/{}/{}/{}", nameOf(finding.blame), nameOf(finding.level), nameOf(finding.outcome),
                                 entry ? entry->where
                                       : sprint("{}/{}/{}", acrossRules ? "" : allRules()[finding.rule].id,
                                                acrossSymptoms ? "" : finding.symptom, finding.call));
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

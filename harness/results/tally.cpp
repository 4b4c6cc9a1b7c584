#include "results/tally.hpp"

#include <algorithm>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "model/case/case_text.hpp"
#include "rules/probe/signature.hpp"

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
    if (rule.verdict == Verdict::Checked || (rule.verdict >= Verdict::Skipped && rule.checked)) return {};
    if (std::pair(rule.verdict, !rule.reason.empty()) > std::pair(best->verdict, !best->reason.empty())) best = &rule;
  }
  return best->reason.empty() ? "no selected rule applies" : best->reason;
}

}  // namespace

Group groupOf(const Finding& finding, const std::string& caseName, const Entry* entry) {
  const Rule& rule = allRules()[finding.rule];
  return {.rules = {std::string(rule.id)},
          .level = finding.level,
          .blame = finding.blame,
          .outcome = finding.outcome,
          .symptom = finding.symptom,
          .call = finding.call,
          .expected = entry != nullptr,
          .expectation = entry ? entry->where : "",
          .reason = entry ? entry->reason : "",
          .bug = entry ? entry->bug : "",
          .flaky = entry && entry->flaky,
          .traits = traitNames(finding.traits & plainTraits()),
          .link = rule.link(),
          .example = {.caseName = caseName,
                      .rule = std::string(rule.id),
                      .layout = describe(finding.subject),
                      .caseFile = toCaseFile(finding.subject),
                      .expected = finding.expected,
                      .seen = finding.seen,
                      .note = finding.note,
                      .output = finding.output,
                      .backtrace = backtraceOf(finding),
                      .size = sizeOf(finding)}};
}

bool isSmaller(const Sighting& a, const Sighting& b) {
  return std::tuple(sizeOf(a.finding), std::string_view(a.caseName), a.finding.rule) <
         std::tuple(sizeOf(b.finding), std::string_view(b.caseName), b.finding.rule);
}

Tally::Tally(DeviceResults& results, const RuleSet& rules, const Expectations& expectations, Strictness strictness,
             const std::function<bool(const Entry&)>& judged)
    : results_(results),
      rules_(rules.indices()),
      expectations_(expectations),
      strictness_(strictness),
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
    const bool hindered = rule.verdict >= Verdict::Skipped;
    ++(rule.verdict == Verdict::Checked || (hindered && rule.checked) ? tally->checked
       : rule.verdict == Verdict::Inconclusive                        ? tally->inconclusive
       : rule.verdict > Verdict::Inconclusive                         ? tally->notRun
                                                                      : tally->notApplicable);
    if (hindered) ++(rule.checked ? tally->partlyRun : tally->lost);
    if (hindered && rule.checked) table.checked.add(index);
    if (!rule.reason.empty()) ++tally->reasons[rule.reason];
  }
  ++table.cases;
  table.checked |= checked;
  table.cutShort |= leftOut;
  audit_.add(result, checked, leftOut);
  for (const Finding& finding : result.findings) checked -= {finding.rule};
  if (!checked.empty()) passes_[result.traits] |= checked;
}

uint32_t Tally::sightingOf(const Finding& finding, const std::string& caseName) {
  const Entry* entry = expectations_.find(finding);
  Signature signature = signatureOf(finding);
  // A layer that lacks the checks on one call would otherwise get a group for each VUID.
  if (allRules()[finding.rule].id == kReportsInvalid && finding.symptom.starts_with("VUID")) signature.symptom.clear();
  // One entry stands for one cause.
  const std::string kind = sprint("{}/{}/{}/{}", nameOf(signature.blame), nameOf(finding.level),
                                  nameOf(signature.outcome), entry ? entry->where : signature.text());
  auto& byTraits = positions_[entry ? kind : kind + siteOf(finding)];
  const auto [found, added] =
      byTraits.try_emplace(entry ? TraitSet() : finding.traits, static_cast<uint32_t>(sightings_.size()));
  Sighting& sighting = added ? sightings_.emplace_back(Sighting{kind, entry}) : sightings_[found->second];
  sighting.rules.add(finding.rule);
  sighting.shared &= finding.traits;
  if (added || std::tuple(finding.unsteady, sizeOf(finding), std::string_view(caseName)) <
                   std::tuple(sighting.finding.unsteady, sizeOf(sighting.finding), std::string_view(sighting.caseName)))
    std::tie(sighting.finding, sighting.caseName) = std::tie(finding, caseName);
  return found->second;
}

bool Tally::add(const std::string& table, const CaseResult& result) {
  CaseRecord record{.name = result.name, .table = table, .account = result.account};
  count(result, record);
  if (result.findings.empty()) record.reason = result.skip.empty() ? whyNothingWasChecked(result) : result.skip;
  if (!record.reason.empty()) record.status = Status::Skip;
  addFindings(record, result.findings);
  results_.cases.add(record);
  return record.expected;
}

void Tally::addAlsoSeen(const std::string& table, const std::string& name, const std::vector<Finding>& findings) {
  CaseRecord record{.name = name, .table = table};
  addFindings(record, findings);
  // Reports go by tables.
  results_.table(table);
  results_.alsoSeen.add(record);
}

bool Tally::isUnexpected(const Finding& finding) const {
  return strictness_.counts(Group{.level = finding.level, .blame = finding.blame}) && !expectations_.find(finding);
}

void Tally::addFindings(CaseRecord& record, const std::vector<Finding>& findings) {
  for (const Finding& finding : findings) {
    // Until the end, this stands in for its group.
    const uint32_t index = sightingOf(finding, record.name);
    record.findings.push_back({std::string(allRules()[finding.rule].id), index, messageOf(finding), finding.derived});
    const Group group{.level = finding.level,
                      .blame = finding.blame,
                      .outcome = finding.outcome,
                      .expected = sightings_[index].entry != nullptr};
    // A valid case is there to judge the driver, so what the layer does on it shows only if it fails the run.
    const bool aside = group.blame != Blame::Driver && allRules()[finding.rule].id != kReportsInvalid &&
                       (group.expected || !strictness_.counts(group));
    if (!aside) record.status = std::max(record.status, statusOf(group, strictness_));
    if (!group.expected && strictness_.counts(group)) record.expected = false;
  }
}

void Tally::finish(std::vector<Bug> bugs, const std::function<void(Group&, const Finding&)>& complete) {
  results_.bugs = std::move(bugs);
  std::vector<uint32_t> owners(sightings_.size());
  for (uint32_t i = 0; i < results_.bugs.size(); ++i)
    for (const uint32_t sighting : results_.bugs[i].sightings) owners[sighting] = i;
  // In the order in which they were first seen.
  std::vector<std::pair<uint32_t, Sighting>> parts;
  std::vector<uint32_t> positions;
  for (const Sighting& sighting : sightings_) {
    const uint32_t owner = owners[positions.size()];
    auto part =
        std::ranges::find_if(parts, [&](const auto& p) { return p.first == owner && p.second.kind == sighting.kind; });
    if (part == parts.end()) part = parts.emplace(part, owner, sighting);
    positions.push_back(static_cast<uint32_t>(part - parts.begin()));
    Sighting& sum = part->second;
    sum.rules |= sighting.rules;
    sum.shared &= sighting.shared;
    if (isSmaller(sighting, sum)) std::tie(sum.finding, sum.caseName) = std::tie(sighting.finding, sighting.caseName);
  }
  for (const auto& [owner, sum] : parts) {
    Bug& bug = results_.bugs[owner];
    Group group = groupOf(sum.finding, sum.caseName, sum.entry);
    group.key = sum.kind;
    group.rules = ruleIds(sum.rules);
    group.traits = traitNames(sum.shared & plainTraits());
    complete(group, sum.finding);
    bug.groups.push_back(addGroup(results_.groups, std::move(group), bug));
  }
  results_.regroup(positions);
  results_.conclude();
}

}  // namespace descry

#include "bugs/drafts.hpp"

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "base/algorithms.hpp"
#include "bugs/trigger.hpp"
#include "model/program/calls.hpp"
#include "rules/probe/signature.hpp"

namespace descry {

std::string faultyCallOf(const Finding& finding) {
  if (!finding.call.empty() || !finding.program) return withoutAlias(finding.call);
  const std::vector<Operation>& operations = finding.program->operations;
  std::optional<Ref> last;
  for (const Token& token : finding.program->check)
    if (token.operation != kNoRef) last = std::max(last.value_or(0), token.operation);
  if (!last) return {};
  // A dispatch and a draw read alike.
  return operations[*last].as<op::Read>() ? "a read" : withoutAlias(callOf(operations, operations[*last], 1));
}

Entry entryFor(const Evidence& evidence, const Bug& bug, const TraitFilter& trigger) {
  const Finding& example = bug.example;
  Entry entry{.traits = trigger, .exampleCase = bug.summary.example.caseName, .reason = bug.title};
  for (const uint32_t index : bug.sightings) {
    const Sighting& sighting = evidence.sightings[index];
    const Finding& finding = sighting.finding;
    // Any rule may come to a call that crashes or fails.
    entry.rules |= signatureOf(finding).rule ? sighting.rules : everyRule();
    entry.outcomes |= 1U << static_cast<unsigned>(finding.outcome);
    // A signal may vary.
    if (example.outcome == Outcome::WrongAnswer) addIfNew(entry.symptoms, finding.symptom);
    addIfNew(entry.calls, withAliases(finding.call));
  }
  if (std::ranges::count(entry.calls, "") != 0) entry.calls.clear();
  // Each VUID that a layer misses is the same finding.
  if (allRules()[example.rule].id == kReportsInvalid && example.symptom.starts_with("VUID")) entry.symptoms = {"VUID*"};
  std::ranges::sort(entry.symptoms);
  entry.flaky = bug.times < bug.tries || example.unsteady;
  const auto isElsewhere = [&](uint32_t index) {
    const Finding& other = evidence.sightings[index].finding;
    return !siteOf(other).empty() && siteOf(other) != siteOf(example) && !(other.heap && example.heap);
  };
  entry.sameSite = !entry.flaky && !siteOf(example).empty() && std::ranges::none_of(bug.sightings, isElsewhere);
  const bool inQueue = example.outcome != Outcome::WrongAnswer && isQueueCall(example.call) && !trigger.clauses.empty();
  // One rule reads two sets at once, and another comes to the same dispatch with one.
  if (inQueue) std::erase_if(entry.traits.clauses, [](const auto& c) { return c.present[*findTrait("several_sets")]; });
  if (inQueue && example.outcome == Outcome::Crash && example.symptom != kDeviceLost) {
    // A shader that follows garbage may crash in one run, and read something in the next.
    entry.rules = {};
    for (const uint32_t index : bug.sightings) entry.rules |= evidence.sightings[index].rules;
    entry.outcomes |= 1U << static_cast<unsigned>(Outcome::WrongAnswer);
    entry.sameSite = false;
  } else if (inQueue || example.aftermath) {
    // Nothing that a worker reports after damage can be trusted, and a lost or stuck device harms other processes.
    entry.outcomes = 0;
    entry.flaky = entry.sameSite = false;
  }
  return entry;
}

void makeFlaky(Entry& entry) {
  entry.flaky = true;
  const bool onlyReads = entry.outcomes == 1U << static_cast<unsigned>(Outcome::WrongAnswer) && entry.calls.empty() &&
                         (entry.rules - rulesWith(Rule::kShaders)).empty();
  if (!onlyReads) return;
  // A shader that reads garbage in one run may crash on it in the next.
  entry.outcomes |= 1U << static_cast<unsigned>(Outcome::Crash);
  entry.symptoms.emplace_back("SIG*");
  if (entry.example) entry.calls = {"vkQueue*"};
}

void giveExample(Entry& entry, const Reduction& reduction) {
  const Finding& finding = reduction.finding;
  entry.example = reduction.c;
  entry.example->name = "example";
  entry.shownBy = {finding.rule, finding.madeFor.value_or(finding.rule)};
}

}  // namespace descry

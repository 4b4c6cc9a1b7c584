#include "results/audit.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <set>
#include <string>
#include <utility>
#include <vector>

namespace descry {

Audit::Audit(std::vector<EntryTally>& tallies, const Expectations& expectations,
             const std::function<bool(const Entry&)>& judged)
    : tallies_(tallies), expectations_(expectations) {
  const TraitSet inherited = inheritedTraits();
  for (const Entry& entry : expectations.entries()) {
    if (entry.isSkip() && !entry.isTried()) continue;
    TraitFilter kind = entry.traits;
    std::erase_if(kind.clauses,
                  [&](const auto& clause) { return clause.absent.any() || (clause.present & ~inherited).any(); });
    watched_.push_back({&entry, std::move(kind)});
    tallies.push_back({.where = entry.where,
                       .summary = entry.summary(),
                       .rules = ruleIds(entry.rules),
                       .reason = entry.reason,
                       .bug = entry.bug,
                       .builtIn = entry.builtIn,
                       .aboutLayer = entry.aboutLayer,
                       .judged = (entry.example || !entry.flaky) && judged(entry),
                       .example = entry.example ? ExampleState::Untried : ExampleState::NoExample,
                       .ofThisDevice = !expectations.records().empty()});
  }
  for (const Tested& record : expectations.records())
    tallies.push_back({.where = record.where, .summary = "what the device could do"});
}

void Audit::add(const CaseResult& result, const RuleSet& checked, const RuleSet& leftOut) {
  for (size_t i = 0; i < watched_.size(); ++i) {
    const Entry& entry = *watched_[i].entry;
    EntryTally& tally = tallies_[i];
    const auto covered = std::ranges::count_if(result.findings, [&](const Finding& f) {
      return f.level == Level::Warn ? expectations_.find(f) == &entry : expectations_.covers(entry, f);
    });
    tally.findings += static_cast<uint64_t>(covered);
    // Another finding of the same rule may have ended it before it came to this defect.
    const bool masked = covered == 0 && std::ranges::any_of(result.findings, [&](const Finding& finding) {
                          return entry.rules.has(finding.rule) && finding.blame == Blame::Driver;
                        });
    const bool ran = checked.overlaps(entry.rules);
    if (ran && !masked && covered == 0 && result.name == entry.exampleCase && !entry.example) tally.casePassed = true;
    const bool ofItsKind = watched_[i].kind.matches(result.traits);
    if (ran && ofItsKind) ++tally.tried;
    // Nothing is known of a case that never started.
    if (leftOut.overlaps(entry.rules) && (ofItsKind || result.traits.none())) ++tally.untried;
    if (masked && result.name == entry.exampleCase) ++tally.untried;
  }
}

void markStaleEntries(Results& results) {
  std::set<std::string> needed;
  for (const DeviceResults& device : results.devices)
    for (const EntryTally& entry : device.entries)
      if (entry.findings > 0 || entry.example == ExampleState::Fails) needed.insert(entry.where);
  for (DeviceResults& device : results.devices) {
    const bool whole = results.shard.count == 1 && !results.interrupted && device.stoppedBecause.empty();
    for (EntryTally& entry : device.entries) {
      // A file may serve several devices, of which only one has the defect.
      const bool unneeded =
          !needed.contains(entry.where) || (entry.ofThisDevice && entry.example != ExampleState::NoExample);
      const bool unseen = whole && entry.judged && entry.findings == 0;
      const bool passed = entry.example == ExampleState::NoExample
                              ? unseen && (entry.casePassed || (entry.tried > 0 && entry.untried == 0))

                              : entry.example == ExampleState::Passes;
      entry.stale = (passed && unneeded) || !entry.lost.empty();
      if (entry.stale && entry.builtIn)
        device.notices.push_back(sprint("the built-in expectation {} no longer shows: {}", entry.where, entry.summary));
    }
  }
}

}  // namespace descry

#include "bugs/bugs.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <iterator>
#include <map>
#include <mutex>
#include <optional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "base/algorithms.hpp"
#include "base/errors.hpp"
#include "base/text.hpp"
#include "bugs/drafts.hpp"
#include "bugs/trigger.hpp"
#include "model/case/case_text.hpp"
#include "model/program/calls.hpp"
#include "rules/probe/signature.hpp"
#include "worker/parallel.hpp"

namespace descry {
namespace {

// These keep a trigger short enough to read.
constexpr size_t kMostNarrowings = 3;
constexpr uint64_t kLeastShareOfANarrowing = 8;

// `work` gets a lab, or null when there is none or the experiment could not be made.
void inLabs(const Evidence& evidence, unsigned threads, size_t count, const std::function<void(size_t, Lab*)>& work) {
  std::vector<uint8_t> done(count);
  try {
    inParallel(threads > 0 ? count : 0, threads, [&](const NextItem& next) {
      Lab lab(evidence.target, evidence.expectations, evidence.lessons);
      for (size_t i = 0; next(i); done[i] = 1) {
        try {
          work(i, &lab);
        } catch (const Cancelled&) {
          work(i, nullptr);
        } catch (const DeviceUnavailable&) {
          throw;
        } catch (const SetupError&) {
          work(i, nullptr);
        }
      }
    });
  } catch (const DeviceUnavailable&) {
    // The findings stand as they are.
    threads = 0;
  }
  for (size_t i = 0; threads == 0 && i < count; ++i)
    if (done[i] == 0) work(i, nullptr);
}

// What the clusters share, and one of the things that set each apart.
TraitFilter triggerOf(const std::vector<Cluster>& clusters) {
  TraitSet common = ~TraitSet();
  for (const Cluster& cluster : clusters) common &= cluster.common;
  TraitFilter trigger = TraitFilter().require(withoutImplied(common));
  TraitSet alternatives;
  for (const Cluster& cluster : clusters) {
    if ((cluster.common & alternatives).any()) continue;
    const TraitSet own = withoutImplied(distinctive(cluster.common)) & ~common;
    if (own.none()) return trigger;
    // The later traits are the rarer ones.
    size_t trait = own.size() - 1;
    while (!own[trait]) --trait;
    alternatives.set(trait);
  }
  trigger.clauses.push_back({.present = alternatives});
  return trigger;
}

Bug bugWithOneDraft(const Evidence& evidence, const std::vector<Cluster>& clusters) {
  Bug bug;
  RuleSet rules;
  std::vector<TraitSet> guilty;
  for (const Cluster& cluster : clusters) {
    for (const uint32_t index : cluster.sightings) {
      bug.sightings.push_back(index);
      rules |= evidence.sightings[index].rules;
      guilty.push_back(evidence.sightings[index].finding.traits);
    }
  }
  const Reduction& best = clusters[0].reduction;
  bug.example = best.finding;
  const Sighting& first = evidence.sightings[bug.sightings[0]];
  bug.summary = groupOf(best.finding, first.finding.aftermath ? first.finding.subject.name : first.caseName, nullptr);
  bug.summary.rules = ruleIds(rules);
  bug.summary.traits.clear();
  if (best.repeats) bug.summary.example.caseFile = caseFileOf(best);
  if (best.passes) bug.passes = describe(*best.passes);
  bug.times = clusters[0].times;
  bug.tries = clusters[0].tries;

  // The case of a crash that does not come back is only the one that happened to be running.
  const bool blameless =
      bug.tries > 0 && !best.repeats && best.finding.unsteady && best.finding.outcome != Outcome::WrongAnswer;
  TraitFilter trigger = blameless ? TraitFilter() : triggerOf(clusters);
  if (!blameless && distinctive(trigger.mentioned()).none()) {
    Innocents passes;
    for (const auto& [traits, passed] : evidence.passes)
      if (passed.has(best.finding.rule)) passes.emplace_back(traits, 1);
    for (const Cluster& cluster : clusters) guilty.push_back(cluster.reduction.finding.traits);
    sharpen(trigger, guilty, std::move(passes), kMostNarrowings, kLeastShareOfANarrowing);
  }
  bug.trigger = clauseNames(trigger);
  // The warnings that come with a failure would only blur its title.
  std::vector<Cluster> titled = clusters;
  if (std::erase_if(titled, [&](const Cluster& s) {
        return s.reduction.finding.level != clusters[0].reduction.finding.level;
      }) > 0)
    bug.title = titleOf(best.finding, triggerOf(titled));
  else
    bug.title = titleOf(best.finding, best.repeats ? trigger : TraitFilter());
  Entry& draft = bug.drafts.emplace_back(entryFor(evidence, bug, trigger));
  // An example has no place for the calls of another case that it may take to bring damage to light.
  if (best.repeats && (!best.finding.aftermath || best.finding.aftermath->operations.empty())) giveExample(draft, best);
  if (draft.flaky) makeFlaky(draft);
  return bug;
}

// Two calls can make the same mistake and be mended apart, so each needs an example of its own to say when it is.
Bug newBug(const Evidence& evidence, const std::vector<Cluster>& clusters) {
  Bug bug = bugWithOneDraft(evidence, clusters);
  std::map<std::string, std::vector<Cluster>> byCall;
  for (const Cluster& cluster : clusters)
    byCall[faultyCallOf((cluster.reduction.repeats ? cluster : clusters[0]).reduction.finding)].push_back(cluster);
  if (byCall.size() > 1)
    bug.drafts = mapped(byCall, [&](const auto& part) { return bugWithOneDraft(evidence, part.second).drafts[0]; });
  return bug;
}

Bug knownBug(const Evidence& evidence, std::vector<uint32_t> sightings) {
  const auto& all = evidence.sightings;
  RuleSet rules;
  for (const uint32_t index : sightings) rules |= all[index].rules;
  const Sighting& worst = all[std::ranges::min(sightings, {}, [&](uint32_t i) {
    return std::tuple(all[i].finding.level, all[i].finding.outcome == Outcome::WrongAnswer, all[i].kind);
  })];
  Bug bug{.summary = groupOf(worst.finding, worst.caseName, worst.entry),
          .title = titleOf(worst.finding, worst.entry->traits),
          .trigger = clauseNames(worst.entry->traits),
          .example = worst.finding,
          .sightings = std::move(sightings)};
  bug.summary.rules = ruleIds(rules);
  return bug;
}

// Fit to name a folder, and the same after the driver is built again.
std::string idOf(const Bug& bug) {
  const Finding& finding = bug.example;
  const Signature signature = signatureOf(finding);
  const std::string what =
      signature.rule
          ? std::string(allRules()[*signature.rule].id)
          : sprint("{}_{}", finding.outcome == Outcome::WrongAnswer ? finding.symptom : nameOf(finding.outcome),
                   withoutAlias(finding.call));
  return sprint("{}-{:06x}", identifierFrom(what), hashOf(bug.title) >> 40);
}

}  // namespace

std::vector<Bug> bugsOf(const Evidence& evidence, const std::vector<std::vector<Cluster>>& joined) {
  std::map<std::string, std::vector<uint32_t>> known;
  for (uint32_t i = 0; i < evidence.sightings.size(); ++i)
    if (const Entry* entry = evidence.sightings[i].entry) known[entry->where].push_back(i);
  std::vector<Bug> bugs =
      mapped(joined, [&](const std::vector<Cluster>& clusters) { return newBug(evidence, clusters); });
  for (auto& [where, sightings] : known) bugs.push_back(knownBug(evidence, std::move(sightings)));

  std::map<std::string, int> uses;
  for (Bug& bug : bugs) {
    const std::string id = idOf(bug);
    bug.summary.key = ++uses[id] == 1 ? id : sprint("{}-{}", id, uses[id]);
    bug.ordinary = isOrdinary(bug.example, evidence.target.capabilities);
  }
  return bugs;
}

std::vector<Bug> findBugs(const Evidence& evidence, unsigned threads, const ProgressReport& progress) {
  std::map<std::string, std::vector<uint32_t>> byKind;
  for (uint32_t i = 0; i < evidence.sightings.size(); ++i) {
    const Sighting& sighting = evidence.sightings[i];
    const Finding& finding = sighting.finding;
    if (!sighting.entry)
      byKind[finding.outcome == Outcome::WrongAnswer ? sighting.kind
                                                     : sprint("{} {}", nameOf(finding.blame), siteOrCallOf(finding))]
          .push_back(i);
  }
  const std::vector<std::pair<std::string, std::vector<uint32_t>>> kinds(byKind.begin(), byKind.end());
  std::vector<std::vector<Cluster>> ofKinds(kinds.size());
  std::mutex mutex;
  size_t steps = 0;
  // There are about as many bugs to confirm as kinds to split.
  const auto step = [&] {
    const std::lock_guard lock(mutex);
    progress(std::min(++steps, 2 * kinds.size()), 2 * kinds.size());
  };
  inLabs(evidence, threads, kinds.size(), [&](size_t i, Lab* lab) {
    ofKinds[i] = splitByTrigger(evidence, kinds[i].second, lab);
    step();
  });
  std::vector<Cluster> clusters;
  for (std::vector<Cluster>& some : ofKinds) std::ranges::move(some, std::back_inserter(clusters));

  std::vector<std::vector<Cluster>> joined = joinIntoBugs(std::move(clusters), evidence.target.capabilities);
  inLabs(evidence, threads, joined.size(), [&](size_t i, Lab* lab) {
    if (lab) confirm(joined[i][0], *lab);
    step();
  });
  std::vector<Bug> bugs = bugsOf(evidence, joined);
  for (Bug& bug : bugs) bug.frames = describeFrames(bug.example);
  return bugs;
}

}  // namespace descry

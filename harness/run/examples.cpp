#include "run/examples.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <mutex>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "bugs/drafts.hpp"
#include "worker/culprit.hpp"

namespace descry {
namespace {

// In fresh processes, before an example counts as passing. Only an entry that is about to be stale pays for them all.
uint32_t triesFor(const Entry& entry) {
  constexpr uint32_t kOfFlakyOnes = 100;
  // What a driver does after damage differs from run to run.
  constexpr uint32_t kOfSkips = 10;
  return !entry.example ? 1 : entry.flaky ? kOfFlakyOnes : entry.isSkip() ? kOfSkips : 2;
}

// Of the other crashes that lie before an example's own defect.
constexpr int kMostDetours = 4;

// Whether the defect would have shown in this result, if it were still there.
bool cameToItsDefect(const Entry& entry, const CaseResult& result) {
  bool checked = false;
  bool whole = true;
  for (const uint32_t index : entry.shownBy.indices()) {
    const RuleResult& rule = result.rules[index];
    if (rule.verdict == Verdict::Inconclusive) return false;
    checked |= rule.checked || rule.verdict == Verdict::Checked;
    // Many a bug is mended by refusing the layout, which leaves a rule nothing to check.
    checked |= result.refusals > 0 && result.skip.empty() && rule.reason.empty();
    whole &= rule.verdict < Verdict::Skipped;
  }
  // A device that runs no shaders checks no read, but it makes the calls before it.
  const auto isItsCall = [&](const Survivor& made) {
    return anyGlobMatches(entry.calls, made.call) && !isQueueCall(made.call) && entry.traits.matches(made.traits);
  };
  if (std::ranges::any_of(result.survivors, isItsCall)) return true;
  return checked && (whole || (entry.calls.empty() && !entry.isSkip()));
}

}  // namespace

Examples::Examples(const Target& target, const Catalog& catalog, const Expectations& expectations)
    : target_(target),
      catalog_(catalog),
      expectations_(expectations),
      bare_(target.workers.valid.options(), nullptr),
      layered_(target.workers.valid.options(), nullptr) {}

Settings Examples::settingsFor(const Entry& entry) {
  const bool reads = entry.example && (entry.shownBy.overlaps(rulesWith(Rule::kShaders)) || entry.example->usesSets());
  if (reads && !withShaders_) {
    Settings tried = target_.settings;
    tryShaders(target_, tried);
    withShaders_ = tried;
  }
  Settings settings = reads ? *withShaders_ : target_.settings;
  settings.asWritten = AsWritten::No;
  settings.notesSurvivors = true;
  if (!entry.example) return settings;
  // An example is run in the same way whatever the run selects.
  settings.deep = settings.everyShare = settings.readBack = settings.costly = true;
  settings.crashes = expectations_.skips([&](const Entry& skip) { return skip.where == entry.where; });
  return settings;
}

const Entry* Examples::otherEntryFor(const Finding& finding, const Entry& own) const {
  const std::vector<Entry>& all = expectations_.entries();
  const auto found =
      std::ranges::find_if(all, [&](const Entry& e) { return e.where != own.where && e.describes(finding); });
  return found == all.end() ? nullptr : &*found;
}

Shown Examples::tryOnce(const Entry& entry, const Case& c, Settings settings) {
  Workers& workers = settings.layer ? layered_ : bare_;
  for (int detours = 0;; ++detours) {
    const CaseResult result = std::move(runBlock(workers, settings, {c}, entry.shownBy).cases.at(0));
    Shown shown{ExampleState::Fails};
    const size_t known = settings.crashes.size();
    for (const Finding& finding : result.findings) {
      const Entry* other = otherEntryFor(finding, entry);
      // What a skip keeps away may end in any way.
      const bool ofSkip = entry.isSkip() && !other && finding.blame == Blame::Driver && finding.level == Level::Fail;
      if (ofSkip || entry.describes(finding)) {
        shown.findings.push_back(finding);
      } else if (other && finding.outcome != Outcome::WrongAnswer) {
        KnownCrash& crash =
            settings.crashes.emplace_back(other->asCrash(Verdict::CutShort, "another crash lies before it"));
        crash.calls = callsLeadingTo({withAliases(finding.call)});
        crash.traits.require(finding.traits);
      }
    }
    if (!shown.findings.empty()) return shown;
    if (settings.crashes.size() > known && detours < kMostDetours) continue;
    if (entry.isSkip() && findDamage(workers.valid, settings, {c, entry.shownBy}, {})) return shown;

    shown.state = cameToItsDefect(entry, result) ? ExampleState::Passes : ExampleState::CannotRun;
    shown.reason = result.skip;
    for (const uint32_t index : entry.shownBy.indices())
      if (shown.reason.empty()) shown.reason = result.rules[index].reason;
    return shown;
  }
}

Shown Examples::tryOut(const Entry& entry, const Case& c) {
  const Settings usual = settingsFor(entry);
  Shown shown;
  for (uint32_t i = 0; i < triesFor(entry); ++i) {
    // The layer takes long to load, and few defects of a driver need it.
    Settings settings = usual;
    if (entry.example && !entry.aboutLayer && i % 2 == 0)
      settings.layerRulesAlone = std::exchange(settings.layer, false);
    shown = tryOnce(entry, c, settings);
    if (shown.state == ExampleState::Fails && entry.example && !entry.isSkip()) break;
    (settings.layer ? layered_ : bare_).retire();
    if (shown.state == ExampleState::Fails || shown.state == ExampleState::CannotRun) break;
  }
  return shown;
}

const Shown& Examples::of(const Entry& entry) {
  const std::lock_guard lock(mutex_);
  const auto [found, added] = shown_.try_emplace(entry.where);
  try {
    if (const std::optional<Case> c = !added          ? std::nullopt
                                      : entry.example ? entry.example
                                                      : findCase(catalog_, entry.exampleCase))
      found->second = tryOut(entry, *c);
  } catch (const Cancelled&) {
    // The run is over, and must still be able to count what it has.
    found->second = {};
  }
  return found->second;
}

ExampleState Examples::stateSoFar(const Entry& entry) {
  const std::lock_guard lock(mutex_);
  const auto found = shown_.find(entry.where);
  return found == shown_.end() ? ExampleState::Untried : found->second.state;
}

std::vector<std::string> Examples::placesOfPassingOnes() {
  std::vector<std::string> places;
  for (const Entry& entry : expectations_.entries())
    if (entry.isTried() && of(entry).state == ExampleState::Passes) places.push_back(entry.where);
  return places;
}

std::optional<Entry> Examples::withExample(Entry entry) {
  const std::vector<Finding>& findings = of(entry).findings;
  if (findings.empty()) return std::nullopt;
  const Reduction reduction =
      Lab(target_, Expectations({}, target_.info), {}).reduce(*findCase(catalog_, entry.exampleCase), findings[0]);
  if (!reduction.repeats) return std::nullopt;
  giveExample(entry, reduction);
  const std::lock_guard lock(mutex_);
  return tryOut(entry, *entry.example).state == ExampleState::Fails ? std::optional(entry) : std::nullopt;
}

}  // namespace descry

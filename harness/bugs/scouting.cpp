#include "bugs/scouting.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "bugs/trigger.hpp"
#include "model/program/calls.hpp"
#include "rules/probe/signature.hpp"

namespace descry {
namespace {

constexpr size_t kOneIn = 32;
constexpr size_t kSmallestSample = 64;
constexpr size_t kSmallBlock = 8;
// By costOf(). A crash that is seen once is cheaper to meet than to learn. At the higher cost, its calls are left out
// even if traits cannot tell them from harmless ones.
constexpr uint32_t kWorthLearning = 2;
constexpr uint32_t kUnbearable = 24;
constexpr size_t kMostTriggersOfAPlace = 4;
constexpr size_t kMostSharpenings = 8;
// Of the calls that are not guarded. See lessonOf.
constexpr uint64_t kMostPercentLeftOut = 3;

// The deaths that have one place and one trigger.
struct Trouble {
  std::string place;
  std::string call;
  const Entry* entry = nullptr;
  Case first;
  std::vector<Finding> deaths;
  uint32_t cost = 0;
  std::optional<Reduction> reduction;
  TraitSet core;  // That all of them need.
};

bool readsPastItsInput(const Finding& death) { return allRules()[death.rule].id == kMemoryUntouched; }

// Invalid cases have a worker of their own, where a crash costs little.
RuleSet validRules() { return everyRule() - RuleSet{*findRule(kReportsInvalid)}; }

class Scout {
 public:
  Scout(const Target& target, RuleSet rules, const Expectations& expectations, Scouted& result)
      : target_(target),
        rules_(std::move(rules)),
        expectations_(expectations),
        result_(result),
        lab_(target, expectations, result_.lessons) {}

  void run(const std::vector<Sampled>& sample, const ScoutingEvents& events) {
    Workers workers(target_.workers.valid.options(), &target_.cancel);
    uint32_t strayLosses = 0;
    for (size_t done = 0; const Sampled& sampled : sample) {
      const Case& c = sampled.c;
      events.progress(done++, sample.size());
      Settings settings = target_.settings;
      settings.layerRulesAlone = std::exchange(settings.layer, false);
      settings.notesSurvivors = true;
      for (const Lesson& lesson : result_.lessons) settings.crashes.push_back(lesson.crash);
      BlockResult block;
      try {
        block = runBlock(workers, settings, {c}, rules_);
      } catch (const Cancelled& cancelled) {
        for (const CaseResult& result : cancelled.cases) keep(result, sample);
        throw;
      }
      keep(block.cases[0], sample);
      if (std::ranges::any_of(block.cases[0].findings, events.isEnough)) return;
      // The run will say so.
      strayLosses += block.strayLosses;
      if (strayLosses >= kMostStrayLosses) break;
      for (const Survivor& survivor : block.cases[0].survivors)
        ++survivors_[{survivor.call, survivor.rule}][survivor.traits];
      if (!block.incidents.empty()) learnFrom(c, block.cases[0].findings);
    }
    revise();
  }

 private:
  void keep(const CaseResult& result, const std::vector<Sampled>& sample) {
    for (const Finding& finding : result.findings) {
      // Damage is the doing of an earlier case.
      const std::string& name = finding.aftermath ? finding.subject.name : result.name;
      const Sampled& in = *std::ranges::find_if(sample, [&](const Sampled& s) { return s.c.name == name; });
      result_.seen.try_emplace(name, Scouted::Seen{in}).first->second.findings.push_back(finding);
    }
  }

  void learnFrom(const Case& c, const std::vector<Finding>& findings) {
    std::set<size_t> charged;
    for (const Finding& death : findings) {
      if (death.outcome == Outcome::WrongAnswer || death.unsteady) continue;
      const size_t index = troubleOf(death);
      Trouble& trouble = troubles_[index];
      if (trouble.deaths.empty()) trouble.first = death.aftermath ? death.subject : c;
      trouble.deaths.push_back(death);
      trouble.core &= death.traits;
      if (charged.insert(index).second) trouble.cost += readsPastItsInput(death) ? kWorthLearning : costOf(death);
      if (trouble.cost >= kWorthLearning && !trouble.entry && !trouble.reduction) reduce(index);
    }
    revise();
  }

  size_t troubleOf(const Finding& death) {
    const std::string place = siteOrCallOf(death);
    const Entry* entry = expectations_.find(death);
    std::vector<size_t> here;
    for (size_t i = 0; i < troubles_.size(); ++i)
      if (troubles_[i].place == place && troubles_[i].entry == entry) here.push_back(i);
    for (const size_t i : here)
      if (!troubles_[i].reduction || includes(death.traits, troubles_[i].core)) return i;
    if (here.size() >= kMostTriggersOfAPlace)
      return std::ranges::min(here, {}, [&](size_t i) { return (troubles_[i].core & ~death.traits).count(); });
    // The place has shown that it is worth it.
    troubles_.push_back({place, withAliases(death.call), entry, {}, {}, here.empty() ? 0U : 1U, {}, death.traits});
    return troubles_.size() - 1;
  }

  void reduce(size_t index) {
    Trouble& trouble = troubles_[index];
    trouble.reduction = lab_.reduce(trouble.first, trouble.deaths[0]);
    trouble.core = trouble.reduction->necessary;
    // Any other has another trigger, and will be seen again if it is common.
    std::erase_if(trouble.deaths, [&](const Finding& death) { return !includes(death.traits, trouble.core); });
  }

  Innocents survivorsOf(const std::vector<std::string>& calls, const RuleSet& rules) const {
    Innocents all;
    for (const auto& [key, byTraits] : survivors_)
      if (rules.has(key.second) && (calls.empty() || std::ranges::count(calls, key.first) != 0))
        all.insert(all.end(), byTraits.begin(), byTraits.end());
    return all;
  }

  std::optional<Lesson> lessonOf(const Trouble& trouble) const {
    if (trouble.cost < kWorthLearning) return std::nullopt;
    // An entry may be far wider than the crash.
    KnownCrash crash{.calls = callsLeadingTo({trouble.call}),
                     .traits = trouble.entry ? TraitFilter(trouble.entry->traits).require(oddities(trouble.core))
                                             : TraitFilter().require(withoutImplied(trouble.core))};
    crash.reason = "left out, since " + (trouble.entry ? sprint("{} expects {} not to return", trouble.entry->where,
                                                                withoutAlias(trouble.deaths[0].call))
                                                       : titleOf(trouble.deaths[0], crash.traits));
    std::vector<TraitSet> guilty;
    for (const Finding& death : trouble.deaths) {
      crash.rules.add(death.rule);
      guilty.push_back(death.traits);
    }
    // Damage lets its call return.
    if (trouble.deaths[0].aftermath) {
      crash.rules = validRules();
      return Lesson{trouble.place, crash, trouble.reduction};
    }
    const Innocents survivors = survivorsOf(crash.calls, crash.rules);
    sharpen(crash.traits, guilty, survivors, kMostSharpenings);
    if (weightOf(survivors, crash.traits) > guilty.size() && trouble.cost < kUnbearable) return std::nullopt;
    // A call that only returns in other rules is made differently there. One that reads past its input survives by
    // luck.
    const Innocents others = survivorsOf(crash.calls, everyRule() - crash.rules);
    const uint64_t tolerance =
        readsPastItsInput(trouble.deaths[0]) ? weightOf(others, {}) * kMostPercentLeftOut / 100 : 0;
    if (weightOf(others, crash.traits) <= tolerance) crash.rules = validRules();
    return Lesson{trouble.place, crash, trouble.reduction};
  }

  void revise() {
    result_.lessons.clear();
    for (const Trouble& trouble : troubles_)
      if (std::optional<Lesson> lesson = lessonOf(trouble)) result_.lessons.push_back(std::move(*lesson));
  }

  const Target& target_;
  const RuleSet rules_;
  const Expectations& expectations_;
  Scouted& result_;
  Lab lab_;
  std::vector<Trouble> troubles_;
  std::map<std::pair<std::string, uint32_t>, std::unordered_map<TraitSet, uint64_t>> survivors_;
};

}  // namespace

std::vector<Sampled> sampleOf(const std::vector<Block>& blocks) {
  struct Candidate {
    uint64_t rank;
    const Block* block;
    uint32_t combination;
    bool leads = false;  // Its block.
  };
  std::vector<Candidate> all;
  for (const Block& block : blocks) {
    const auto start = static_cast<std::ptrdiff_t>(all.size());
    for (const uint32_t i : block.combinations)
      if (!block.matrix->excludes(i))
        all.push_back({hashed(hashOf(block.matrix->name(i)), kOneIn) >> 8 & UINT32_MAX, &block, i});
    if (all.size() - static_cast<size_t>(start) >= kSmallBlock)
      std::ranges::min_element(all.begin() + start, all.end(), {}, &Candidate::rank)->leads = true;
  }
  std::vector<Sampled> sample;
  if (all.size() <= kOneIn) return sample;
  std::ranges::stable_sort(all, {}, &Candidate::rank);
  for (size_t i = 0; i < all.size(); ++i) {
    if (i >= std::max(kSmallestSample, all.size() / kOneIn) && !all[i].leads) continue;
    if (std::optional<Case> c = caseAt(*all[i].block->matrix, all[i].combination); c && c->invalid.empty())
      sample.push_back({all[i].block, all[i].combination, std::move(*c)});
  }
  // Each other profile would cost a device.
  const auto isUsual = [](const Sampled& s) { return s.c.profile == Profile{}; };
  if (static_cast<size_t>(std::ranges::count_if(sample, isUsual)) > sample.size() / 2)
    std::erase_if(sample, std::not_fn(isUsual));
  return sample;
}

void scout(const Target& target, const std::vector<Sampled>& sample, const RuleSet& rules,
           const Expectations& expectations, const ScoutingEvents& events, Scouted& scouted) {
  Scout(target, rules, expectations, scouted).run(sample, events);
}

}  // namespace descry

#include "bugs/trigger.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "model/program/calls.hpp"
#include "rules/probe/rule.hpp"

namespace descry {
namespace {

std::string_view wrongOf(const Finding& finding) {
  if (finding.blame == Blame::Suite) return "The suite fails in a rule";
  if (finding.outcome == Outcome::Timeout) return "{call} hangs";
  if (finding.outcome == Outcome::Memory) return "{call} uses up memory";
  if (finding.symptom == kDeviceLost) return "{call} loses the device";
  if (finding.aftermath) return "{call} makes later calls crash";
  if (finding.symptom.starts_with(os::kUndefinedReport)) return "{call} has undefined behaviour";
  if (finding.heap || finding.symptom.starts_with(os::kAddressReport)) return "{call} reaches outside its memory";
  if (finding.outcome == Outcome::Crash) return "{call} crashes";
  if (finding.symptom == kCallFailed) return "{call} fails";
  if (finding.symptom == kNothingRuns) return "{call} completes, and runs no shader";
  if (isShortage(finding)) return "{call} cannot serve even a small request";
  if (finding.symptom == kOutOfMemory) return "{call} runs out of memory";
  return allRules()[finding.rule].wrong;
}

// A title leaves out what goes without saying, what a layout must lack, and alternatives if it has anything else.
std::string inWords(const TraitFilter& trigger) {
  // The first, a glob, says enough of the second.
  constexpr std::pair<const char*, const char*> kSaysEnough[] = {{"*", "several_sets"},
                                                                 {"*", "count_above_max"},
                                                                 {"*", "several_bindings"},
                                                                 {"*", "array"},
                                                                 {"count>=*", "huge_set"},
                                                                 {"above_max_per_set", "count>=*"},
                                                                 {"above_max_per_set", "huge_set"},
                                                                 {"allocates_zero", "allocates_below_bound"},
                                                                 {"pool_host_only", "flag:host_only_pool"}};
  TraitSet present;
  for (const TraitFilter::Clause& clause : trigger.clauses) present |= clause.present;
  const std::vector<std::string> names = traitNames(present);
  for (const auto& [said, needless] : kSaysEnough)
    for (const std::string& name : names)
      if (present.count() > 1 && globMatches(needless, name) &&
          std::ranges::any_of(names, [&](const std::string& other) { return globMatches(said, other); }))
        present.reset(*findTrait(name));
  std::vector<std::string> parts;
  for (const TraitFilter::Clause& clause : trigger.clauses) {
    if ((clause.present & present).none()) continue;
    std::vector<std::string> alternatives;
    for (size_t i = 0; i < allTraits().size(); ++i)
      if (clause.present[i]) alternatives.push_back(allTraits()[i].phrase);
    if (alternatives.size() == 1)
      parts.push_back(alternatives[0]);
    else if (parts.empty())
      parts.push_back("either " + join(alternatives, " or "));
  }
  return parts.empty() ? "" : " with " + listed(parts);
}

}  // namespace

TraitSet distinctive(const TraitSet& traits) {
  static const TraitSet incidental = [] {
    TraitSet all = ~plainTraits();
    for (const char* name : {"variable", "array", "several_bindings", "several_sets", "count_above_max"})
      all.set(*findTrait(name));
    return all;
  }();
  return traits & ~incidental;
}

TraitSet oddities(const TraitSet& traits) {
  static const TraitSet setting = [] {
    TraitSet all = traitFamily("type") | traitFamily("variable_type") | traitFamily("flag") |
                   traitFamily("binding_flag") | traitFamily("step");
    // Every wrong limit takes a large count to show.
    for (const char* name :
         {"large_count", "above_max_per_set", "huge_set", "immutable_samplers", "ycbcr", "dynamic_buffers",
          "reduced_device", "pool_frees", "pool_host_only", "empty_pool", "no_counts"})
      all.set(*findTrait(name));
    return all;
  }();
  return withoutImplied(distinctive(traits)) & ~setting;
}

uint64_t weightOf(const Innocents& innocents, const TraitFilter& filter) {
  uint64_t weight = 0;
  for (const auto& [traits, times] : innocents) weight += filter.matches(traits) ? times : 0;
  return weight;
}

void sharpen(TraitFilter& filter, const std::vector<TraitSet>& guilty, Innocents innocents, size_t most,
             uint64_t oneIn) {
  TraitSet all = ~TraitSet();
  TraitSet any;
  for (const TraitSet& traits : guilty) {
    all &= traits;
    any |= traits;
  }
  for (; most > 0; --most) {
    std::erase_if(innocents, [&](const auto& innocent) { return !filter.matches(innocent.first); });
    std::optional<size_t> best;
    uint64_t spared = weightOf(innocents, {}) / oneIn;
    for (size_t trait = 0; trait < allTraits().size(); ++trait) {
      uint64_t weight = 0;
      for (const auto& [traits, times] : innocents) weight += traits[trait] != all[trait] ? times : 0;
      if (all[trait] != any[trait] || weight <= spared) continue;
      best = trait;
      spared = weight;
    }
    if (!best) return;
    const TraitSet one = TraitSet().set(*best);
    filter.require(one & all, one & ~all);
  }
}

std::string titleOf(const Finding& finding, const TraitFilter& trigger) {
  const std::string call = finding.call.empty() ? "The driver" : withoutAlias(finding.call);
  std::string title(wrongOf(finding));
  for (const auto& [mark, text] : {std::pair("{call}", &call), std::pair("{symptom}", &finding.symptom)})
    if (const size_t at = title.find(mark); at != std::string::npos)
      title.replace(at, std::string_view(mark).size(), *text);
  const bool layerDies = finding.blame == Blame::Layer && finding.outcome != Outcome::WrongAnswer;
  return (layerDies ? "Under the layer, " : "") + title + inWords(trigger);
}

}  // namespace descry

#include "bugs/clusters.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <optional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "bugs/trigger.hpp"
#include "model/case/case_text.hpp"
#include "model/program/calls.hpp"
#include "model/usage/counting.hpp"
#include "rules/probe/signature.hpp"

namespace descry {
namespace {

constexpr size_t kMostReductionsOfAKind = 16;
constexpr uint32_t kTries = 5;

bool died(const Finding& finding) { return finding.outcome != Outcome::WrongAnswer; }

Reduction reductionOf(const Evidence& evidence, const Sighting& sighting, Lab* lab) {
  const Finding& finding = sighting.finding;
  for (const Lesson& lesson : evidence.lessons)
    if (lesson.reduction && lesson.place == siteOrCallOf(finding) &&
        includes(finding.traits, lesson.reduction->necessary))
      return *lesson.reduction;
  const Case c =
      finding.aftermath ? finding.subject : findCase(evidence.catalog, sighting.caseName).value_or(finding.subject);
  if (lab && finding.blame != Blame::Suite && c.invalid.empty()) return lab->reduce(c, finding);
  return {c, finding, finding.traits, finding.traits};
}

bool explains(const Cluster& cluster, const TraitSet& traits) {
  return !cluster.reduction.repeats || includes(traits, hallmarkOf(cluster.common));
}

// Whether one defect is likely to give both.
bool areAkin(const Finding& a, const Finding& b) {
  const auto family = [](const Finding& f) { return split(allRules()[f.rule].id, '.')[0]; };
  const auto isRefusal = [](const Finding& f) { return f.symptom.find("refused") != std::string::npos; };
  return family(a) == family(b) || (isRefusal(a) && isRefusal(b));
}

TraitSet typeTraits() {
  return (traitFamily("type") | traitFamily("variable_type")).set(*findTrait("dynamic_buffers"));
}

// Without frames, as in a shader or a hang, the place is only the call, and any number of defects can end there.
bool dieAtOnePlace(const Cluster& lead, const Cluster& other) {
  const Finding& first = lead.reduction.finding;
  return siteOrCallOf(first) == siteOrCallOf(other.reduction.finding) &&
         (!siteOf(first).empty() || !other.reduction.repeats || explains(lead, other.common));
}

// An update crashes at another place for each type that it writes, but what gave it a bad set came before it.
bool haveOneBadSet(const Cluster& lead, const Cluster& other) {
  static const TraitSet ofTheUpdate = typeTraits() | (traitFamily("step") & ~TraitSet().set(*findTrait("step:reuse")));
  const auto isUpdate = [](const Cluster& s) {
    return s.reduction.repeats && s.reduction.finding.call.starts_with("vkUpdateDescriptorSet");
  };
  const TraitSet before = distinctive(lead.common) & ~ofTheUpdate;
  return isUpdate(lead) && isUpdate(other) && before.any() && includes(other.common, before);
}

// Where a stray access ends depends on what it meets, so one call can die in several places of one oddity.
bool haveOneOddity(const Cluster& lead, const Cluster& other) {
  return lead.reduction.repeats && oddities(lead.common).any() &&
         withoutAlias(lead.reduction.finding.call) == withoutAlias(other.reduction.finding.call) &&
         includes(other.common, distinctive(lead.common) & ~typeTraits());
}

// Two calls may reach one faulty function, such as a push with and without a template.
bool crashInOneFunction(const Cluster& lead, const Cluster& other) {
  const std::vector<Frame> first = framesOf(lead.reduction.finding);
  const std::vector<Frame> second = framesOf(other.reduction.finding);
  return lead.reduction.repeats && other.reduction.repeats && !first.empty() && !second.empty() &&
         first[0] == second[0] && describe(lead.reduction.c) == describe(other.reduction.c);
}

// Types that share a limit break it at the same count.
bool differOnlyInType(const Case& a, const Case& b) {
  const auto untyped = [](Case c) {
    for (Layout& layout : c.layouts)
      for (Binding& binding : layout.bindings) binding.type = Type::Sampler;
    return describe(c);
  };
  const auto isArray = [](const Layout& layout) { return layout.largestCount() > 4; };
  return std::ranges::any_of(a.layouts, isArray) && untyped(a) == untyped(b);
}

// A layer that objects to the plainest form of a call has much to say of the others.
bool objectsToEveryCall(const Cluster& lead, const Cluster& other) {
  const Finding& first = lead.reduction.finding;
  const Finding& second = other.reduction.finding;
  return allRules()[first.rule].id == kSilentOnValid && first.rule == second.rule && first.call == second.call &&
         distinctive(lead.common).none() && oddities(other.common).none();
}

// Whether what cures `lead` cures `other` too.
bool isOneBug(const Cluster& lead, const Cluster& other) {
  const Finding& first = lead.reduction.finding;
  const Finding& second = other.reduction.finding;
  if (first.blame != second.blame || died(first) != died(second)) return false;
  if (died(first))
    return dieAtOnePlace(lead, other) || haveOneBadSet(lead, other) || haveOneOddity(lead, other) ||
           crashInOneFunction(lead, other);
  if (!lead.reduction.repeats || !other.reduction.repeats) return false;
  if (objectsToEveryCall(lead, other)) return true;
  const TraitSet core = distinctive(lead.common);
  // What only shows far above the counts that the lead needs has a cause of its own.
  const size_t large = *findTrait("large_count");
  const bool alikeInSize =
      includes(second.traits, lead.common & ~plainTraits()) && (lead.common[large] || !other.common[large]);
  if (areAkin(first, second) && first.level <= second.level && core.any() && includes(other.common, core) &&
      alikeInSize)
    return true;
  if (signatureOf(first) == signatureOf(second) && (describe(lead.reduction.c) == describe(other.reduction.c) ||
                                                    differOnlyInType(lead.reduction.c, other.reduction.c)))
    return true;
  if (const TraitSet odd = oddities(lead.common); odd.any())
    return includes(oddities(other.common), odd) || includes(other.common, core);
  // Other rules make the calls that steps spell out, and have no trait to say so.
  const TraitSet unsaid = first.subject.usesSets() == second.subject.usesSets() ? TraitSet() : traitFamily("step");
  return (core & ~unsaid).any() && (core & ~unsaid) == (distinctive(other.common) & ~unsaid);
}

bool takesOnlySize(const Cluster& cluster) {
  return cluster.reduction.repeats && !died(cluster.reduction.finding) && cluster.common[*findTrait("huge_set")] &&
         oddities(cluster.common).none();
}

// A size that wraps breaks the rules that compare two answers as well, each at a count of its own.
void foldWarningsAboutSize(std::vector<std::vector<Cluster>>& bugs) {
  for (std::vector<Cluster>& bug : bugs) {
    const auto isWarning = [](const Cluster& s) {
      return s.reduction.finding.level == Level::Warn && takesOnlySize(s);
    };
    if (!std::ranges::all_of(bug, isWarning)) continue;
    const auto distance = [&](const std::vector<Cluster>& other) {
      const bool fits = !other.empty() && takesOnlySize(other[0]) && !isWarning(other[0]) &&
                        other[0].reduction.finding.blame == bug[0].reduction.finding.blame;
      return fits ? (other[0].common ^ bug[0].common).count() : SIZE_MAX;
    };
    const auto nearest = std::ranges::min_element(bugs, {}, distance);
    if (distance(*nearest) != SIZE_MAX) std::ranges::move(std::exchange(bug, {}), std::back_inserter(*nearest));
  }
  std::erase_if(bugs, [](const std::vector<Cluster>& bug) { return bug.empty(); });
}

}  // namespace

TraitSet hallmarkOf(const TraitSet& common) { return distinctive(common).any() ? distinctive(common) : common; }

void confirm(Cluster& cluster, Lab& lab) {
  Reduction& best = cluster.reduction;
  if (best.repeats && costOf(best.finding) == 1) {
    Reduction again = lab.reduce(best.c, best.finding, true);
    if (!again.passes) again.passes = best.passes;
    if (again.repeats) best = std::move(again);
  }
  if (best.finding.blame == Blame::Suite) return;
  cluster.times = lab.timesShown(best.c, best.finding, kTries);
  cluster.tries = kTries;
}

bool isOrdinary(const Finding& finding, const Capabilities& device) {
  for (const char* name : {"large_count", "large_binding_number", "large_pool"})
    if (finding.traits[*findTrait(name)]) return false;
  return std::ranges::all_of(finding.subject.layouts,
                             [&](const Layout& layout) { return limitFitOf(layout, device).withinAllLimits(); });
}

std::vector<Cluster> splitByTrigger(const Evidence& evidence, std::vector<uint32_t> sightings, Lab* lab) {
  const auto& all = evidence.sightings;
  std::ranges::sort(sightings, [&](uint32_t a, uint32_t b) { return isSmaller(all[a], all[b]); });
  std::ranges::stable_partition(sightings,
                                [&](uint32_t i) { return isOrdinary(all[i].finding, evidence.target.capabilities); });
  std::ranges::stable_partition(sightings, [&](uint32_t i) { return !all[i].finding.unsteady; });
  std::vector<Cluster> clusters;
  std::vector<uint32_t> others;
  for (size_t reductions = 0; const uint32_t index : sightings) {
    const auto explainsIt = [&](const Cluster& cluster) { return explains(cluster, all[index].finding.traits); };
    std::optional<Reduction> reduction;
    if (std::ranges::none_of(clusters, explainsIt) && reductions++ < kMostReductionsOfAKind)
      reduction = reductionOf(evidence, all[index], lab);
    // One that cannot be repeated tells nothing new.
    if (reduction && (reduction->repeats || clusters.empty()))
      clusters.push_back({{index}, *reduction, reduction->necessary & all[index].shared});
    else
      others.push_back(index);
  }
  // Only now, since a sighting may have the trigger of an early cluster by chance, and be one of a later.
  for (const uint32_t index : others) {
    const TraitSet& traits = all[index].finding.traits;
    // The closest, and of those the most telling.
    Cluster& cluster = *std::ranges::min_element(clusters, {}, [&](const Cluster& s) {
      return std::tuple(!explains(s, traits), (distinctive(s.common) & ~traits).count(),
                        ~distinctive(s.common).count());
    });
    cluster.sightings.push_back(index);
    cluster.common &= all[index].shared;
  }
  return clusters;
}

std::vector<std::vector<Cluster>> joinIntoBugs(std::vector<Cluster> clusters, const Capabilities& device) {
  const auto asExample = [&](const Cluster& cluster) {
    const Finding& finding = cluster.reduction.finding;
    return std::tuple(!cluster.reduction.repeats, finding.level, !isOrdinary(finding, device), finding.rule,
                      sizeOf(finding));
  };
  // The simplest trigger leads, so that a layout with two defects does not make one bug of them.
  std::ranges::stable_sort(clusters, {}, [&](const Cluster& s) {
    return std::tuple(oddities(s.common).count(), distinctive(s.common).count(), asExample(s));
  });
  std::vector<std::vector<Cluster>> bugs;
  for (Cluster& cluster : clusters) {
    const auto bug =
        std::ranges::find_if(bugs, [&](const std::vector<Cluster>& others) { return isOneBug(others[0], cluster); });
    (bug == bugs.end() ? bugs.emplace_back() : *bug).push_back(std::move(cluster));
  }
  foldWarningsAboutSize(bugs);
  for (std::vector<Cluster>& bug : bugs) std::ranges::stable_sort(bug, {}, asExample);
  return bugs;
}

}  // namespace descry

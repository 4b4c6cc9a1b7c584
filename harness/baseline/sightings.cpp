#include "baseline/sightings.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <tuple>
#include <utility>
#include <vector>

#include "base/text.hpp"

namespace descry {
namespace {

using Point = Sightings::Point;
using Points = std::vector<const Point*>;
using Passes = std::vector<TraitSet>;

// These keep a file short enough to read.
constexpr int kMostSplits = 2;
constexpr size_t kLeastGainOfASplit = 24;
constexpr size_t kMostNegations = 3;
constexpr size_t kLeastShareOfANegation = 8;  // It rules out one in so many of the passing cases that are left.
constexpr size_t kMostAlternatives = 4;

// The traits that all of some findings have, and that any has.
struct Box {
  void add(const TraitSet& traits) {
    all &= traits;
    any |= traits;
  }
  bool holds(const TraitSet& traits) const { return (all & ~traits).none() && (traits & ~any).none(); }

  TraitSet all = ~TraitSet();
  TraitSet any;
};

Box boxOf(const Points& points, TraitSet Point::* traits) {
  Box box;
  for (const Point* point : points) box.add(point->*traits);
  return box;
}

// The one among `candidates` that the most of `sets` have, if that is more than one in `oneIn`.
std::optional<size_t> commonest(const std::vector<TraitSet>& sets, const TraitSet& candidates, size_t oneIn) {
  std::optional<size_t> best;
  auto most = static_cast<std::ptrdiff_t>(sets.size() / oneIn);
  for (size_t trait = 0; trait < allTraits().size(); ++trait) {
    if (!candidates[trait]) continue;
    const auto count = std::ranges::count_if(sets, [&](const TraitSet& set) { return set[trait]; });
    if (count > most) std::tie(best, most) = std::pair(trait, count);
  }
  return best;
}

// Takes the commonest candidate away, with the sets that have it, until none is left or `most` are taken.
TraitSet pickGreedily(std::vector<TraitSet>& sets, const TraitSet& candidates, size_t most, size_t oneIn = SIZE_MAX) {
  TraitSet picked;
  for (std::optional<size_t> trait; picked.count() < most && (trait = commonest(sets, candidates, oneIn));) {
    picked.set(*trait);
    std::erase_if(sets, [&](const TraitSet& set) { return set[*trait]; });
  }
  return picked;
}

// All that the findings share; a few types, if each has one of them; and not what only passing cases have.
TraitFilter narrowestFilter(const Points& points, Passes passes) {
  const Box findings = boxOf(points, &Point::finding);
  const Box origins = boxOf(points, &Point::origin);
  TraitFilter filter;
  const auto addEach = [&](const TraitSet& traits, TraitSet TraitFilter::Clause::* side) {
    for (size_t trait = 0; trait < allTraits().size(); ++trait)
      if (traits[trait]) (filter.clauses.emplace_back().*side).set(trait);
  };
  addEach(withoutImplied(findings.all), &TraitFilter::Clause::present);
  // A case need not have what a rule added to it.
  std::erase_if(passes, [&](const TraitSet& pass) { return (findings.all & origins.all & ~pass).any(); });

  for (const char* name : {"variable_type", "type"}) {
    const TraitSet family = traitFamily(name);
    if ((findings.all & family).any()) break;
    std::vector<TraitSet> left;
    for (const Point* point : points) left.push_back(point->finding);
    const TraitSet alternatives = pickGreedily(left, family, kMostAlternatives);
    if (!left.empty()) continue;
    filter.clauses.push_back({.present = alternatives});
    std::erase_if(passes, [&](const TraitSet& pass) { return (pass & alternatives).none(); });
    break;
  }
  addEach(pickGreedily(passes, ~findings.any, kMostNegations, kLeastShareOfANegation), &TraitFilter::Clause::absent);
  return filter;
}

// Two causes with one symptom share little, so one entry for both would cover nearly everything.
void divide(const Points& points, const Passes& passes, int splits, std::vector<Points>& parts) {
  const auto passesWithin = [&](const Box& a, const Box& b) {
    return static_cast<size_t>(
        std::ranges::count_if(passes, [&](const TraitSet& pass) { return a.holds(pass) || b.holds(pass); }));
  };
  const size_t before = passesWithin(boxOf(points, &Point::origin), {});
  const Box findings = boxOf(points, &Point::finding);
  std::optional<size_t> best;
  size_t fewest = before / 3 + 1;
  for (size_t trait = 0; splits > 0 && trait < allTraits().size(); ++trait) {
    if (findings.all[trait] || !findings.any[trait]) continue;
    Box sides[2];
    for (const Point* point : points) sides[point->finding[trait] ? 1 : 0].add(point->origin);
    const size_t after = passesWithin(sides[0], sides[1]);
    if (after < fewest && after + kLeastGainOfASplit <= before) std::tie(best, fewest) = std::pair(trait, after);
  }
  if (!best) return parts.push_back(points);
  for (const bool side : {true, false}) {
    Points part = points;
    std::erase_if(part, [&](const Point* point) { return point->finding[*best] != side; });
    divide(part, passes, splits - 1, parts);
  }
}

}  // namespace

void Sightings::add(const CaseResult& result, const std::vector<const Finding*>& findings) {
  RuleSet passed;
  for (size_t i = 0; i < result.rules.size(); ++i)
    if (result.rules[i].verdict == Verdict::Checked) passed.add(i);
  for (const Finding& finding : result.findings) passed -= {finding.rule};
  if (!passed.empty()) passes_[result.traits] |= passed;

  for (const Finding* finding : findings) {
    Signature kind = signatureOf(*finding);
    // An entry has to hold in later runs too, and a signal may vary.
    if (kind.outcome != Outcome::WrongAnswer) kind.symptom.clear();
    // A case whose workers all died has no traits of its own.
    const TraitSet origin = result.traits.none() ? finding->traits : result.traits;
    Point& point = points_[kind][finding->traits][origin];
    point.finding = finding->traits;
    point.origin = origin;
    point.rules.add(finding->rule);
    point.steady |= !finding->unsteady;
    if (const uint64_t size = sizeOf(*finding); std::tie(size, result.name) < std::tie(point.size, point.caseName))
      std::tie(point.size, point.caseName, point.message) = std::tuple(size, result.name, messageOf(*finding));
  }
}

std::vector<Entry> Sightings::entries() const {
  std::vector<Entry> entries;
  for (const auto& [kind, byTraits] : points_) {
    const auto& [rule, blame, outcome, symptom, call] = kind;
    Points points;
    RuleSet rules;
    for (const auto& [traits, byOrigin] : byTraits)
      for (const auto& [origin, point] : byOrigin) rules |= points.emplace_back(&point)->rules;
    Passes passes;
    for (const auto& [traits, passed] : passes_)
      if (passed.overlaps(rules) && (outcome == Outcome::WrongAnswer || !byTraits.contains(traits)))
        passes.push_back(traits);

    std::vector<Points> parts;
    divide(points, passes, kMostSplits, parts);
    for (const Points& part : parts) {
      const Point& example = *std::ranges::min(
          part, {}, [](const Point* p) { return std::tuple(!p->steady, p->size, p->caseName, p->message); });
      Entry& entry = entries.emplace_back(Entry{.traits = narrowestFilter(part, passes),
                                                .outcomes = 1U << static_cast<unsigned>(outcome),
                                                .exampleCase = example.caseName,
                                                .flaky = !example.steady,
                                                .reason = "Not yet explained. " + example.message});
      for (const Point* point : part) entry.rules |= point->rules;
      if (!symptom.empty()) entry.symptoms = {symptom};
      if (!call.empty()) entry.calls = {call};
      // One cause often breaks several rules on the very same layouts.
      const auto twin = std::ranges::find_if(entries, [&](const Entry& other) {
        return clauseNames(other.traits) == clauseNames(entry.traits) &&
               std::tie(other.outcomes, other.symptoms, other.calls, other.flaky, other.exampleCase) ==
                   std::tie(entry.outcomes, entry.symptoms, entry.calls, entry.flaky, entry.exampleCase);
      });
      twin->rules |= entry.rules;
      if (&*twin != &entry) entries.pop_back();
    }
  }
  return entries;
}

}  // namespace descry

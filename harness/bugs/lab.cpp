#include "bugs/lab.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "rules/probe/signature.hpp"

namespace descry {
namespace {

uint32_t mostHitsFor(const Finding& finding) {
  constexpr uint32_t kOfSlowOnes = 16;
  constexpr uint32_t kOfOthers = 400;
  return costOf(finding) > 1 || finding.symptom == kDeviceLost ? kOfSlowOnes : kOfOthers;
}

}  // namespace

Lab::Lab(const Target& target, const Expectations& expectations, const std::vector<Lesson>& lessons)
    : target_(target),
      expectations_(expectations),
      lessons_(lessons),
      bare_(target.workers.valid.options(), &cancel_),
      layered_(target.workers.valid.options(), &cancel_) {}

Target Lab::targetFor(const Finding& finding, bool layer) {
  Settings settings = target_.settings;
  settings.layerRulesAlone = settings.layer;
  settings.layer = layer;
  // An experiment must make its calls, and not take their outcome for granted.
  if (finding.outcome != Outcome::WrongAnswer) settings.fatalDispatch.reset();
  for (const auto& [place, crash, reduction] : lessons_) {
    const bool hidesIt = std::ranges::count(crash.calls, finding.call) != 0 && crash.traits.matches(finding.traits);
    if (place != siteOrCallOf(finding) && !hidesIt) settings.crashes.push_back(crash);
  }
  return {target_.driver,           target_.info, settings,           target_.capabilities,
          layer ? layered_ : bare_, cancel_,      target_.onlyDevice, target_.noShaders};
}

Reduction Lab::reduce(const Case& c, const Finding& finding, bool calls) {
  // A known bug must not take the place of this one, nor may one that only the gap after a dropped binding brings out.
  const size_t misnumbered = *findTrait("misnumbered");
  const auto keeps = [&](const Finding& other) {
    return !expectations_.find(other) && (finding.traits[misnumbered] || !other.traits[misnumbered]);
  };
  const ReductionOptions options{.keeps = keeps, .mostHits = mostHitsFor(finding), .calls = calls};
  Reduction reduction{c, finding, finding.traits, finding.traits};
  if (finding.blame == Blame::Driver) reduction = descry::reduce(targetFor(finding, false), c, finding, options);
  if (!reduction.repeats && target_.settings.layer)
    reduction = descry::reduce(targetFor(finding, true), c, finding, options);
  return reduction;
}

uint32_t Lab::timesShown(const Case& c, const Finding& finding, uint32_t tries) {
  const auto count = [&](bool layer) {
    const Target target = targetFor(finding, layer);
    uint32_t times = 0;
    for (uint32_t i = 0; i < tries; ++i) {
      target.workers.retire();
      times += findAgain(target, c, finding) ? 1 : 0;
    }
    return times;
  };
  const uint32_t times = finding.blame == Blame::Driver ? count(false) : 0;
  return times == 0 && target_.settings.layer ? count(true) : times;
}

}  // namespace descry

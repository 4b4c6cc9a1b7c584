#include "engine/engine.hpp"

#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <iterator>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "base/errors.hpp"
#include "base/text.hpp"
#include "program/calls.hpp"
#include "validity/layer_coverage.hpp"
#include "validity/usage.hpp"

namespace descry::fuzz {
namespace {

// Bounds what the rules allocate for a costly case, to milliseconds.
constexpr uint64_t kPlanningBudget = uint64_t{64} << 20;
// Inputs that only an instrumented driver's edges make new cannot be told from here, so a share of all stands in.
constexpr uint64_t kThoroughShare = 4096;

// The slow rules run on one input in so many.
constexpr uint64_t kSlowShare = 8;

RuleSet rulesOf(Kind kind) {
  if (kind == Kind::Layer) return rulesBlaming(Blame::Layer);
  const RuleSet allocation = rulesWith(Rule::kAllocates);
  // The layer's messages on any rule's calls only count when its own rule is selected.
  return kind == Kind::Query ? everyRule() - allocation : allocation | rulesMatching(kSilentOnValid);
}

}  // namespace

std::string nameFor(const Case& c) { return sprint("fuzz_{:016x}", hashOf(c)); }

Engine::Engine(Kind kind, const EngineOptions& options, std::span<uint8_t, kCounters> counters, TargetStatus& status)
    : kind_(kind),
      shaders_(options.shaders),
      warnings_(options.warnings),
      status_(status),
      feedback_(counters),
      settings_{.device = options.device, .layer = options.layer, .memoryBudget = kPlanningBudget},
      session_(settings_, *this),
      rules_(rulesOf(kind)),
      quickRules_(rules_ - rulesWith(Rule::kSlow)),
      plainQueryRule_(*findRule("support.written")) {
  if (kind == Kind::Layer && !options.layer) throw InputError("the layer target needs the validation layer");
  const std::vector<DeviceInfo> devices = session_.devices();
  if (options.device >= devices.size()) throw SetupError(sprint("there is no device {}", options.device));
  const DeviceInfo& info = devices[options.device];
  layerRelease_ = parseVersion(info.layerVersion).value_or(Version{}).parts[2];
  session_.start();
  for (const Profile& profile : fuzzedProfiles())
    if (const Capabilities capabilities = session_.capabilitiesFor(profile); capabilities.has(Feature::maintenance3))
      knowledge_.variants.push_back({profile, capabilities});
  steering_.emplace(Expectations(loadExpectations(options.expectations), info));
  learn({}, false);
}

void Engine::learn(std::vector<Record> records, bool riskCrashes) {
  steering_->learn(std::move(records), riskCrashes);
  settings_.crashes = steering_->crashes();
  setDepth(false);
}

void Engine::setDepth(bool thorough) {
  settings_.deep = thorough;
  settings_.readBack = thorough && shaders_;
  session_.use(settings_);
}

bool Engine::admit(Case& c) const {
  const Capabilities* device = knowledge_.find(c.profile);
  if (!device) return false;
  const Violations violations = violationsOf(c, *device);
  // An invalid call is only made where the layer is known to hold it back from the driver.
  const auto isStopped = [&](const Violation& v) {
    return kind_ == Kind::Layer && !v.vuid.empty() && layerIsKnownToCheck(v.vuid, false, layerRelease_) &&
           !steering_->expectsLayerToMiss(currentVuid(v.vuid), c);
  };
  if (!std::ranges::all_of(violations, isStopped)) return false;
  c.invalid = violations.empty() ? "" : violations.front().vuid;
  c.name = nameFor(c);
  return true;
}

std::vector<Finding> Engine::run(const Case& c, bool thorough) {
  ++status_.executions;
  status_.invalid[c.invalid.copy(status_.invalid, sizeof status_.invalid - 1)] = 0;
  const bool queryGetsThrough = !c.invalid.empty() && !layerIsKnownToCheck(c.invalid, true, layerRelease_) &&
                                std::ranges::any_of(c.layouts, [&](const Layout& layout) {
                                  return !violationsOf(layout, *knowledge_.find(c.profile)).empty();
                                });
  std::vector<KnownCrash> risks;
  if (queryGetsThrough)
    risks.push_back({.rules = rules_,
                     .calls = callsLeadingTo({"vkGetDescriptorSetLayoutSupport*"}),
                     .verdict = Verdict::NotApplicable,
                     .reason = "this layer would let an invalid query through"});
  listening_ = true;
  const uint64_t lot = hashOf(c.name) >> 32;
  CaseResult result = session_.run(c, lot % kSlowShare == 0 ? rules_ : quickRules_, risks);
  listening_ = false;
  feedback_.noteResult(c, result);
  const bool kept = feedback_.takeNovelty() || lot % kThoroughShare == 0;
  // A driver that has met an invalid call is not judged, so the layer target keeps to its own rules.
  if (thorough && kept && kind_ != Kind::Layer) {
    setDepth(true);
    std::ranges::move(session_.run(c, everyRule()).findings, std::back_inserter(result.findings));
    setDepth(false);
  }
  std::erase_if(result.findings, [&](const Finding& finding) {
    return (finding.level == Level::Warn && !warnings_) || (kind_ == Kind::Layer && finding.blame == Blame::Driver) ||
           steering_->knows(finding);
  });
  return std::move(result.findings);
}

void Engine::enter(const char* call) {
  if (call != lastCall_) std::strncpy(status_.call, lastCall_ = call, sizeof status_.call - 1);
}

// Like a crash: libFuzzer keeps the input, and a campaign tries it again in a worker.
void Engine::lost(const char* call) {
  std::fprintf(stderr, "descry: %s returned %s\n", call, kDeviceLost);
  std::abort();
}

void Engine::beginRule(uint32_t rule) { status_.rule = rule; }

void Engine::answered(const Layout& layout, const Answer& answer) {
  if (!listening_) return;
  feedback_.noteAnswer(status_.rule, layout, answer);
  // Other rules ask about layouts that they derive, which mutations never start from.
  if (answer.max() && (status_.rule == plainQueryRule_ || kind_ != Kind::Query))
    knowledge_.noteMax(layout, *answer.max());
}

}  // namespace descry::fuzz

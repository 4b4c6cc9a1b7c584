#include "engine/engine.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <functional>
#include <iterator>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/errors.hpp"
#include "base/text.hpp"
#include "model/program/calls.hpp"
#include "model/usage/usage.hpp"
#include "rules/probe/signature.hpp"

namespace descry::fuzz {
namespace {

// Bounds what the rules allocate for a costly case, to milliseconds.
constexpr uint64_t kPlanningBudget = uint64_t{64} << 20;
// Work is counted in calls, which unlike time repeats exactly. Thorough runs get one for so many of the others'.
constexpr int64_t kQuickCallsForAThoroughOne = 4;
constexpr int64_t kFirstCredit = 200'000;

// Roughly, in queries.
int64_t costOf(std::string_view call) {
  constexpr std::pair<std::string_view, int64_t> kCosts[] = {{"LayoutSupport", 1},       {"Pipelines", 2000},
                                                             {"vkCreateDevice", 20'000}, {"vkCreateDescriptorPool", 60},
                                                             {"vkQueueSubmit", 150},     {"vkAllocateMemory", 60}};
  for (const auto& [part, cost] : kCosts)
    if (call.find(part) != std::string_view::npos) return cost;
  return 4;
}

// The slow rules run on one input in so many.
constexpr uint64_t kSlowShare = 16;

RuleSet rulesOf(Kind kind) {
  if (kind == Kind::Layer) return rulesBlaming(Blame::Layer);
  // The layer's messages on any rule's calls only count when its own rule is selected.
  if (kind == Kind::Program) return rulesWith(Rule::kTakesSteps) | rulesMatching(kSilentOnValid);
  const RuleSet allocation = rulesWith(Rule::kAllocates);
  return (kind == Kind::Query ? everyRule() - allocation : allocation | rulesMatching(kSilentOnValid)) -
         rulesWith(Rule::kShaders);
}

}  // namespace

std::string nameFor(const Case& c) { return sprint("fuzz_{:016x}", hashOf(c)); }

Engine::Engine(Kind kind, const EngineOptions& options, std::span<uint8_t, kCounters> counters, TargetStatus& status)
    : kind_(kind),
      shaders_(options.shaders),
      warnings_(options.warnings),
      status_(status),
      feedback_(counters),
      settings_{.device = options.device,
                .layer = options.layer,
                .memoryBudget = kPlanningBudget,
                .fuzzing = kind == Kind::Program},
      session_(settings_, *this),
      rules_(rulesOf(kind)),
      quickRules_(rules_ - rulesWith(Rule::kSlow)),
      layerRule_(rulesMatching(kSilentOnValid)),
      plainQueryRule_(ruleThat(Rule::kOnlyAsks)),
      credit_(kFirstCredit) {
  if (kind == Kind::Layer && !options.layer) throw InputError("the layer target needs the validation layer");
  const std::vector<DeviceInfo> devices = session_.devices();
  if (options.device >= devices.size()) throw SetupError(sprint("there is no device {}", options.device));
  const DeviceInfo& info = devices[options.device];
  layerRelease_ = parseVersion(info.layerVersion).value_or(Version{}).parts[2];
  session_.start();
  for (const Profile& profile : fuzzedProfiles())
    if (const Capabilities capabilities = session_.capabilitiesFor(profile); capabilities.has(Feature::maintenance3))
      knowledge_.variants.push_back({profile, capabilities});
  Expectations expectations(loadExpectations(options.expectations), info);
  expectations.drop(mapped(split(options.stale, '\n'), [](std::string_view place) { return std::string(place); }));
  steering_.emplace(std::move(expectations));
  findOutAboutShaders();
  learn({});
}

void Engine::findOutAboutShaders() {
  if (shaders_) return;
  if (kind_ != Kind::Program) {
    settings_.noShaders = "nobody has asked for them";
    return;
  }
  if (const std::string why = session_.whyNothingIsRecorded(); !why.empty())
    throw SetupError("the program target needs a device that takes commands: " + why);
  settings_.noShaders = session_.whyShadersCannotRun();
  settings_.dropsCommands = !settings_.noShaders.empty();
  if (settings_.dropsCommands) std::fprintf(stderr, "descry: %s: %s\n", kCalledNotRead, settings_.noShaders.c_str());
}

void Engine::learn(std::vector<Record> records) {
  steering_->learn(std::move(records));
  settings_.crashes = steering_->crashes();
  setDepth(false);
}

void Engine::setDepth(bool thorough) {
  settings_.deep = thorough;
  settings_.readBack = thorough;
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

std::vector<Finding> Engine::runQuickly(const Case& c) {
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
  if (kind_ == Kind::Program)
    risks.push_back(
        {.rules = layerRule_, .verdict = Verdict::NotApplicable, .reason = "the steps have made these calls"});
  RuleSet rules = (hashOf(c.name) >> 32) % kSlowShare == 0 ? rules_ : quickRules_;
  if (c.pool && kind_ == Kind::Program) rules.add(ruleThat(Rule::kFillsOwnPool));
  listening_ = true;
  CaseResult result = session_.run(c, rules, risks);
  listening_ = false;
  kind_ == Kind::Program ? feedback_.noteProgram(result) : feedback_.noteResult(c, result);
  return std::move(result.findings);
}

std::vector<Finding> Engine::runThoroughly(const Case& c) {
  setDepth(true);
  const RuleSet reading = rulesWith(Rule::kShaders);
  std::vector<Finding> findings = session_.run(c, everyRule() - reading).findings;
  // All of them would take longer than a call may.
  const Case one{.name = c.name,
                 .profile = c.profile,
                 .layouts = {c.layouts[static_cast<size_t>(hashOf(c.name) % c.layouts.size())]}};
  std::ranges::move(session_.run(c.layouts.size() == 1 ? c : one, reading | layerRule_).findings,
                    std::back_inserter(findings));
  setDepth(false);
  return findings;
}

std::vector<Finding> Engine::newFindingsOf(const Case& c, bool thorough) {
  std::vector<Finding> findings = runQuickly(c);
  // A driver that has met an invalid call is not judged, so the layer target keeps to its own rules.
  if (thorough && kind_ != Kind::Layer) std::ranges::move(runThoroughly(c), std::back_inserter(findings));
  troubled_ |= std::ranges::any_of(findings,
                                   [](const Finding& f) { return f.blame == Blame::Driver && f.level == Level::Fail; });
  std::erase_if(findings, [&](const Finding& finding) {
    return (finding.level == Level::Warn && !warnings_) || (kind_ == Kind::Layer && finding.blame == Blame::Driver) ||
           steering_->knows(finding);
  });
  return findings;
}

std::vector<Finding> Engine::run(const Case& c, bool thorough, const std::function<bool(const Finding&)>& wanted) {
  ++status_.executions;
  status_.invalid[c.invalid.copy(status_.invalid, sizeof status_.invalid - 1)] = 0;
  const bool wasTroubled = troubled_;
  std::vector<Finding> findings = newFindingsOf(c, thorough);
  std::erase_if(findings, std::not_fn(wanted));
  if (findings.empty() || !wasTroubled) return findings;
  // What an earlier bug has done to a device is no bug of its own.
  session_.dropDevices();
  troubled_ = false;
  const std::vector<Finding> again = newFindingsOf(c, thorough);
  std::erase_if(findings, [&](const Finding& finding) {
    return std::ranges::none_of(again, [&](const Finding& other) { return repeats(other, finding); });
  });
  return findings;
}

void Engine::enter(const char* call) {
  if (call != lastCall_) {
    std::strncpy(status_.call, lastCall_ = call, sizeof status_.call - 1);
    costOfCall_ = costOf(call);
  }
  credit_ += settings_.deep ? -costOfCall_ * kQuickCallsForAThoroughOne : costOfCall_;
  guard(call);
}

void Engine::beginOperation(const Operation& operation, const Subject& subject, const Capabilities& device) {
  GuardingMonitor::beginOperation(operation, subject, device);
  if (listening_ && kind_ == Kind::Program) feedback_.noteOperation(operation);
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

#include "rules/probe/session.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "base/errors.hpp"
#include "device/device.hpp"
#include "model/usage/capabilities.hpp"
#include "model/usage/resolve.hpp"
#include "model/usage/usage.hpp"
#include "rules/probe/filled_sets.hpp"
#include "rules/probe/measure.hpp"
#include "rules/probe/probe.hpp"

namespace descry {
namespace {

// More than the built-in tables have profiles, so that a worker creates each of their devices once.
constexpr size_t kLiveDevices = 24;
constexpr size_t kKept = 8;
constexpr size_t kKeptWhenFuzzing = 256;

std::string whyNotHere(const Violations& violations) {
  // A missing feature says more than what follows from its absence.
  const auto lacking = std::ranges::find_if(violations, [](const Violation& v) { return v.missing != Feature::None; });
  return (lacking == violations.end() ? violations.front() : *lacking).text();
}

// Returns why the case is skipped on this device, if it is.
std::string resolve(Probe& probe, Case& c) {
  std::string obstacle;
  const auto sendable = [&](const Layout& layout) {
    const Violations violations = violationsOf(layout, probe.capabilities());
    if (!violations.empty()) obstacle = whyNotHere(violations);
    return probe.canSend(layout);
  };
  const DriverCounts driver{
      .max = [&](const Layout& layout, size_t) { return sendable(layout) ? probe.ask(layout).max() : std::nullopt; },
      .largest = [&](const Layout& layout,
                     size_t index) { return sendable(layout) ? probe.largestAccepted(layout, index) : std::nullopt; }};
  if (const std::optional<std::string> failure = resolveCounts(c, probe.capabilities(), driver))
    return obstacle.empty() ? *failure : obstacle;

  const Violations violations = violationsOf(c, probe.capabilities());
  if (!c.invalid.empty()) {
    if (const Violation* lacking = obstacleTo(c.invalid, violations)) return lacking->text();
    return breaks(violations, c.invalid) ? ""
           : violations.empty()          ? sprint("{} is not broken on this device", c.invalid)
                                         : whyNotHere(violations);
  }
  for (uint32_t i = 0; !violations.empty() && i < c.layouts.size(); ++i)
    if (const Violations own = violationsOf(c.layouts[i], probe.capabilities()); !own.empty())
      probe.note(Note::Kind::Broken, whyNotHere(own), {}, i);
  if (!violations.empty()) return whyNotHere(violations);
  const bool practical = std::ranges::all_of(c.layouts, [&](const Layout& layout) { return probe.canSend(layout); });
  return practical ? "" : "the array of immutable samplers would be impractically long";
}

uint32_t firstUnhindered(const RuleSet& rules, const Settings& settings) {
  RuleSet free = rules;
  for (const KnownCrash& crash : settings.crashes)
    if (crash.traits.clauses.empty()) free -= crash.rules;
  return (free.empty() ? rules : free).indices()[0];
}

}  // namespace

CaseResult blankResult(const std::string& name, const RuleSet& rules, Verdict verdict, const std::string& reason) {
  CaseResult result{.name = name, .rules = std::vector<RuleResult>(allRules().size())};
  for (const uint32_t rule : rules.indices()) result.rules[rule] = {verdict, reason};
  return result;
}

Session::Session(Settings settings, Monitor& monitor) : settings_(std::move(settings)), monitor_(monitor) {}
Session::~Session() = default;

void Session::use(const Settings& settings) {
  if (settings.device != settings_.device) slots_.clear();
  settings_ = settings;
}

void Session::dropDevices() { slots_.clear(); }

Instance& Session::instanceFor(uint32_t apiMinor) {
  std::unique_ptr<Instance>& instance = instances_[apiMinor];
  if (!instance) instance = std::make_unique<Instance>(apiMinor, settings_.layer, monitor_);
  return *instance;
}

std::vector<DeviceInfo> Session::devices() {
  Instance& instance = instanceFor(Profile::kNewest);
  std::vector<DeviceInfo> infos;
  infos.reserve(instance.physicalDevices().size());
  for (uint32_t i = 0; i < instance.physicalDevices().size(); ++i) infos.push_back(instance.describe(i));
  return infos;
}

Device& Session::deviceFor(const Profile& profile) {
  if (const auto found = std::ranges::find(slots_, profile, &Slot::profile); found != slots_.end()) {
    std::rotate(found, found + 1, slots_.end());
    return *slots_.back().device;
  }
  // The default device is needed again soon, so another one goes.
  if (slots_.size() == kLiveDevices) slots_.erase(slots_.begin() + (slots_[0].profile == Profile{} ? 1 : 0));
  Instance& instance = instanceFor(profile.apiMinor);
  if (settings_.device >= instance.physicalDevices().size()) throw SetupError("the device is gone");
  try {
    Device& made =
        *slots_.emplace_back(Slot{profile, std::make_unique<Device>(instance, settings_.device, profile)}).device;
    made.keepPipelineLayouts(settings_.fuzzing ? kKeptWhenFuzzing : kKept);
    return made;
  } catch (const CallFailed& error) {
    if (slots_.empty()) throw DeviceUnavailable(sprint("the device could not be created: {}", error.what()));
  }
  // A driver may limit the number of devices at a time.
  slots_.clear();
  return deviceFor(profile);
}

Capabilities Session::start(const Profile& profile) {
  Device& device = deviceFor(profile);
  if (!device.capabilities().has(Feature::maintenance3))
    throw SetupError("the device has no vkGetDescriptorSetLayoutSupport: it needs Vulkan 1.1 or VK_KHR_maintenance3");
  if (settings_.layer) device.proveLayerAlive();
  return device.capabilities();
}

bool Session::hasComputeQueue() { return deviceFor({}).computes(); }

std::string Session::whyNothingIsRecorded() {
  if (!hasComputeQueue()) return kNoComputeQueue;
  try {
    deviceFor({}).recordTrivialCommands();
  } catch (const CallFailed& error) {
    if (!isOutOfMemory(error.result)) return sprint("it cannot record commands: {}", error.what());
  }
  return {};
}

Capabilities Session::capabilitiesFor(const Profile& profile) { return deviceFor(profile).capabilities(); }

template <typename Use>
CaseResult Session::withProbe(Case& c, const RuleSet& rules, std::span<const KnownCrash> crashes, Use use) {
  CaseResult result = blankResult(c.name, rules, Verdict::NotApplicable);
  if (rules.empty()) return result;
  // What goes wrong before any rule starts is laid at the door of the first that is free to make its calls.
  const uint32_t first = firstUnhindered(rules, settings_);
  monitor_.beginRule(first);
  Probe probe(deviceFor(c.profile), record_, settings_, monitor_, c, crashes, result);
  bool resolved = false;
  probe.runAs(first, [&] {
    probe.beginAsWritten();
    result.skip = resolve(probe, c);
    resolved = true;
  });
  if (!resolved) {
    const RuleResult stop = result.rules[first];
    for (RuleResult& rule : result.rules)
      if (rule.verdict == Verdict::NotApplicable)
        rule = stop.verdict == Verdict::Checked
                   ? RuleResult{Verdict::CutShort, "the case's counts could not be resolved"}
                   : stop;
  }
  if (!resolved || !result.skip.empty()) return result;

  probe.prepare();
  use(probe, result);
  return result;
}

CaseResult Session::run(Case c, const RuleSet& rules, std::span<const KnownCrash> crashes) {
  return withProbe(c, rules, crashes, [&](Probe& probe, CaseResult&) {
    for (uint32_t i = 0; i < allRules().size(); ++i) {
      const Rule& rule = allRules()[i];
      // Nothing that a driver does with invalid input is held against it.
      if (!rules.has(i) || !probe.has(rule.needs) || c.invalid.empty() == (rule.id == kReportsInvalid)) continue;
      probe.runAs(i, [&] {
        if (!c.invalid.empty()) probe.beginAsWritten();
        rule.check(probe, c);
      });
    }
  });
}

std::string Session::whyShadersCannotRun() {
  Case c = trivialRead();
  const uint32_t rule = rulesWith(Rule::kShaders).indices()[0];
  // A call that fails is no excuse. The rules will come to the same call, and judge it.
  bool runs = true;
  withProbe(c, {rule}, {}, [&](Probe& probe, CaseResult&) {
    probe.runAs(rule, [&] {
      probe.beginAsWritten();
      runs = runsTrivialDispatch(probe, c);
    });
  });
  return runs ? "" : kWroteNothing;
}

CaseResult Session::measure(Case c) {
  if (!c.invalid.empty()) return {.name = c.name, .skip = "the case breaks valid usage on purpose"};
  // A probe always works for some rule.
  const uint32_t rule = ruleThat(Rule::kOnlyAsks);
  CaseResult result = withProbe(c, {rule}, {}, [&](Probe& probe, CaseResult& measured) {
    probe.runAs(rule, [&] {
      for (const Layout& layout : c.layouts) measured.measurements.push_back(descry::measure(probe, layout));
    });
  });
  if (result.skip.empty() && result.measurements.size() < c.layouts.size()) result.skip = result.rules[rule].reason;
  return result;
}

bool Session::replay(const Program& program) {
  const Case c{.profile = program.profile};
  const Settings unsteered;
  Gate gate(deviceFor(program.profile), record_, unsteered, monitor_, c, {});
  try {
    for (uint32_t round = 0; round < program.rounds; ++round) {
      gate.begin(0);
      for (const Operation& operation : program.operations) {
        const Effect& effect = gate.effectOf(gate.perform(operation));
        const auto* allocate = operation.as<op::Allocate>();
        if (allocate && allocate->required && effect.result != VK_SUCCESS && &operation != &program.operations.back())
          return false;
      }
    }
  } catch (const CallFailed&) {
    return program.check.empty();
  } catch (const std::logic_error&) {
    // An earlier operation did not give what a later one needs.
    return false;
  }
  return !program.check.empty() && evaluate(program.check, [&](const Token& token) {
                                     return token.operation == kNoRef
                                                ? termOf(gate.capabilities(), token.kind, token.number).value
                                                : valueOf(token, gate.effectOf(token.operation));
                                   }) == 0;
}

}  // namespace descry

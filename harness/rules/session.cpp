#include "rules/session.hpp"

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "base/errors.hpp"
#include "device/reader.hpp"
#include "rules/measure.hpp"
#include "rules/probe.hpp"
#include "validity/resolve.hpp"
#include "validity/usage.hpp"

namespace descry {
namespace {

constexpr size_t kLiveDevices = 4;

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
  if (!violations.empty()) return whyNotHere(violations);
  const bool practical = std::ranges::all_of(c.layouts, [&](const Layout& layout) { return probe.canSend(layout); });
  return practical ? "" : "the array of immutable samplers would be impractically long";
}

}  // namespace

CaseResult blankResult(const std::string& name, RuleMask rules, Verdict verdict, const std::string& reason) {
  CaseResult result{.name = name, .rules = std::vector<RuleResult>(allRules().size())};
  for (; rules != 0; rules &= rules - 1) result.rules[static_cast<size_t>(std::countr_zero(rules))] = {verdict, reason};
  return result;
}

Session::Session(Settings settings, Monitor& monitor) : settings_(std::move(settings)), monitor_(monitor) {}
Session::~Session() = default;

void Session::use(const Settings& settings) {
  if (settings.device != settings_.device) slots_.clear();
  settings_ = settings;
}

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
    return *slots_.emplace_back(Slot{profile, std::make_unique<Device>(instance, settings_.device, profile)}).device;
  } catch (const CallFailed& error) {
    if (slots_.empty()) throw SetupError(sprint("the device could not be created: {}", error.what()));
  }
  // A driver may limit the number of devices at a time.
  slots_.clear();
  return deviceFor(profile);
}

Capabilities Session::start(const Profile& profile) {
  Device& device = deviceFor(profile);
  if (!device.capabilities().has(Feature::maintenance3))
    throw SetupError("the device has no vkGetDescriptorSetLayoutSupport: it needs Vulkan 1.1 or VK_KHR_maintenance3");
  if (settings_.layer) proveLayerAlive(device);
  return device.capabilities();
}

std::string Session::whyNothingIsRecorded() {
  Device& device = deviceFor({});
  if (!device.computeFamily()) return "it has no compute queue";
  try {
    recordTrivialCommands(device);
  } catch (const CallFailed& error) {
    if (!isOutOfMemory(error.result)) return sprint("it cannot record commands: {}", error.what());
  }
  return {};
}

std::string Session::whyShadersCannotRun() {
  try {
    return runsTrivialDispatch(deviceFor({})) ? "" : "a trivial dispatch completed, and wrote nothing";
  } catch (const CallFailed&) {
    // That is no excuse. The rules will come to the same call, and judge it.
    return {};
  }
}

Capabilities Session::capabilitiesFor(const Profile& profile) { return deviceFor(profile).capabilities(); }

template <typename Use>
CaseResult Session::withProbe(Case& c, RuleMask rules, std::span<const FatalCall> fatal, Use use) {
  CaseResult result = blankResult(c.name, rules, Verdict::NotApplicable);
  if (rules == 0) return result;
  // What goes wrong before any rule starts is laid at the door of the first.
  const auto first = static_cast<uint32_t>(std::countr_zero(rules));
  monitor_.beginRule(first);
  monitor_.beginSubject({&c}, {});
  Probe probe(deviceFor(c.profile), settings_, monitor_, c, fatal, result);
  bool resolved = false;
  probe.runAs(first, [&] {
    result.skip = resolve(probe, c);
    resolved = true;
  });
  if (!resolved) {
    const RuleResult stop = result.rules[first];
    for (RuleResult& rule : result.rules)
      if (rule.verdict == Verdict::NotApplicable)
        rule = stop.verdict == Verdict::Checked ? RuleResult{Verdict::NotRun, "the case's counts could not be resolved"}
                                                : stop;
  }
  if (!resolved || !result.skip.empty()) return result;

  probe.prepare();
  use(probe, result);
  return result;
}

CaseResult Session::run(Case c, RuleMask rules, std::span<const FatalCall> fatal) {
  return withProbe(c, rules, fatal, [&](Probe& probe, CaseResult&) {
    for (uint32_t i = 0; i < allRules().size(); ++i) {
      const Rule& rule = allRules()[i];
      // Nothing that a driver does with invalid input is held against it.
      if ((rules & ruleBit(i)) == 0 || !probe.has(rule.needs) || c.invalid.empty() == (rule.id == kReportsInvalid))
        continue;
      probe.runAs(i, [&] { rule.check(probe, c); });
    }
  });
}

CaseResult Session::measure(Case c) {
  if (!c.invalid.empty()) return {.name = c.name, .skip = "the case breaks valid usage on purpose"};
  // A probe always works for some rule. This one only asks, too.
  const uint32_t rule = *findRule("support.written");
  CaseResult result = withProbe(c, ruleBit(rule), {}, [&](Probe& probe, CaseResult& measured) {
    probe.runAs(rule, [&] {
      for (const Layout& layout : c.layouts) measured.measurements.push_back(descry::measure(probe, layout));
    });
  });
  if (result.skip.empty() && result.measurements.size() < c.layouts.size()) result.skip = result.rules[rule].reason;
  return result;
}

}  // namespace descry

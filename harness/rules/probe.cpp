#include "rules/probe.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <new>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "validity/usage.hpp"

namespace descry {
namespace {

constexpr uint64_t kDeepShare = 16;
// Immutable samplers need an array as long as the count.
constexpr uint32_t kCheapSamplerArray = 2048;
constexpr uint32_t kLongestSamplerArray = 1U << 20;

uint64_t samplerCount(const Layout& layout) {
  uint64_t count = 0;
  for (const Binding& b : layout.bindings) count += b.hasImmutableSamplers() ? b.count : 0;
  return count;
}

}  // namespace

Case Subject::toCase() const {
  if (!layout) return *whole;
  return {.name = whole->name, .profile = whole->profile, .layouts = {*layout}};
}

bool Subject::matches(const TraitFilter& filter, const Capabilities& device) const {
  return filter.matches(traitsOf(*whole, layout, {device.limits[Limit::maxPerSetDescriptors]}, filter.mentioned()));
}

bool isLarge(const Layout& layout) {
  return layout.largestCount() > kLargeRequest || layout.highestBindingNumber() > kLargeRequest;
}

bool isOutOfMemory(VkResult result) {
  return result == VK_ERROR_OUT_OF_HOST_MEMORY || result == VK_ERROR_OUT_OF_DEVICE_MEMORY;
}

Probe::Probe(Device& device, const Settings& settings, Monitor& monitor, const Case& c,
             std::span<const FatalCall> fatal, CaseResult& result)
    : device_(device), settings_(settings), monitor_(monitor), case_(c), fatal_(fatal), result_(result) {}

void Probe::prepare() {
  prepared_ = true;
  answers_.resize(case_.layouts.size());
  // By name, so that a case gets the same probes on every device and in every selection.
  deep_ = settings_.deep || case_.readBack || (hashOf(case_.name) >> 20) % kDeepShare == 0;
  result_.traits = traitsOf(case_);
}

void Probe::begin(uint32_t rule) {
  rule_ = rule;
  firstFindingOfRule_ = result_.findings.size();
  disputedBy_.clear();
  monitor_.beginRule(rule);
}

void Probe::stopped(const std::exception& error) {
  if (const auto* failed = dynamic_cast<const CallFailed*>(&error)) {
    // The specification lets a driver limit the number of devices and of mappings.
    const std::string_view call = failed->call;
    if (call != "vkCreateDevice" && failed->result != VK_ERROR_MEMORY_MAP_FAILED) {
      failCall(lastSubject_.layouts.empty() ? case_ : lastSubject_, lastIsLarge_, call, failed->result);
      if (failed->result == VK_SUCCESS) lastFinding().seen = error.what();
      return;
    }
    return settle(Verdict::Inconclusive, error.what());
  }
  settle(Verdict::Inconclusive, error.what());
  if (dynamic_cast<const std::bad_alloc*>(&error)) return;
  fail(case_, "internal_error", "the rule to run to its end", error.what()).blame = Blame::Suite;
}

void Probe::end() {
  collectMessages();
  lastSubject_.layouts.clear();
  for (size_t i = firstFindingOfRule_; !disputedBy_.empty() && i < result_.findings.size(); ++i)
    if (result_.findings[i].blame == Blame::Driver)
      result_.findings[i].note =
          sprint("The suite's model finds these calls valid, but the layer reported {}.", disputedBy_);
}

void Probe::settle(Verdict verdict, std::string_view reason) {
  RuleResult& rule = result_.rules[rule_];
  if (verdict > rule.verdict || (verdict == rule.verdict && rule.reason.empty())) rule = {verdict, std::string(reason)};
}

std::optional<size_t> Probe::ownIndex(const Layout& layout) const {
  const Layout* first = case_.layouts.data();
  if (!prepared_ || std::less()(&layout, first) || !std::less()(&layout, first + case_.layouts.size()))
    return std::nullopt;
  return static_cast<size_t>(&layout - first);
}

bool Probe::isOwn(const Layout& layout) const { return ownIndex(layout).has_value(); }

bool Probe::canSend(const Layout& layout, bool longArrays) const {
  uint64_t longest = kLongestSamplerArray;
  if (!isOwn(layout) && prepared_) {
    longest = settings_.costly || longArrays ? kLargeRequest + 2 : kCheapSamplerArray;
    for (const Layout& own : case_.layouts) longest = std::max(longest, samplerCount(own) + 1);
  }
  return samplerCount(layout) <= longest && (isOwn(layout) || violationsOf(layout, capabilities()).empty());
}

bool Probe::canAffordToCreate(const Layout& layout) const {
  // Every lower binding number may cost memory, and a driver may lay out a whole set to hold immutable samplers.
  if (layout.highestBindingNumber() > kLargeRequest) return costly();
  return costly() || layout.largestCount() <= kLargeRequest || samplerCount(layout) == 0;
}

void Probe::setSubject(const Subject& subject, std::string_view call) {
  for (const Avoidance& avoidance : settings_.avoid)
    if ((avoidance.rules & ruleBit(rule_)) != 0 && (call.empty() || call.starts_with(avoidance.call)) &&
        subject.matches(avoidance.traits, capabilities()))
      throw RuleStop{Verdict::NotRun, avoidance.reason};
  collectMessages();
  monitor_.beginSubject(subject, capabilities());
}

uint64_t Probe::keyOf(const Layout& layout, const char* call, uint64_t variant) {
  const uint64_t plain = hashed(hashOf(layout), hashOf(call));
  const uint64_t key = hashed(plain, variant) | 1;
  for (const FatalCall& fatal : fatal_) {
    // What is fatal in plain memory is fatal beside guard pages too.
    if (fatal.key != key && fatal.key != (hashed(plain, 0) | 1)) continue;
    if (!fatal.finding) throw RuleStop{Verdict::Inconclusive, "a very large request ran out of time or memory"};
    stopWith(*fatal.finding);
  }
  return key;
}

void Probe::stopWith(Finding finding) {
  add(std::move(finding)).rule = rule_;
  throw RuleStop{Verdict::Checked, ""};
}

void Probe::announce(const Layout& layout, const char* call, Cost cost, uint64_t variant) {
  const bool manyNumbers = layout.highestBindingNumber() > kLargeRequest;
  const bool large = manyNumbers || (cost == Cost::OfCreation && layout.largestCount() > kLargeRequest);
  // Of creation, only the array of bindings and a set that holds immutable samplers take time.
  const bool slow = manyNumbers || (large && layout.hasImmutableSamplers());
  const uint64_t key = large || !fatal_.empty() || monitor_.wantsKeys() ? keyOf(layout, call, variant) : 0;
  setSubject({&case_, &layout, key, large, slow}, call);
}

void Probe::announce(const Case& subject, const char* call) {
  setSubject({&subject, nullptr, keyOf(subject.layouts[0], call, hashOf(subject))}, call);
}

Device& Probe::deviceFor(const Layout& layout) { return deviceFor(subjectOf(layout), isLarge(layout)); }

Device& Probe::deviceFor(const Case& subject, bool large) {
  setSubject({&subject, nullptr, 0, large, large});
  lastSubject_ = subject;
  lastIsLarge_ = large;
  return device_;
}

void Probe::collectMessages(const Layout* layout) {
  if (!device_.instance().hasMessages()) return;
  const uint32_t rule = *findRule(kSilentOnValid);
  for (LayerMessage& message : device_.instance().takeMessages()) {
    disputedBy_ = message.id;
    const auto same = [&](const Finding& f) {
      return f.rule == rule && f.symptom == message.id && f.call == message.call;
    };
    if (result_.rules[rule].verdict == Verdict::Unselected || std::ranges::any_of(result_.findings, same)) continue;
    const Case subject = layout ? subjectOf(*layout) : lastSubject_.layouts.empty() ? case_ : lastSubject_;
    add({.rule = rule,
         .blame = Blame::Layer,
         .symptom = message.id,
         .call = message.call,
         .subject = subject,
         .traits = traitsOf(subject),
         .expected = sprint("no message on {}, which the suite's model finds valid", message.call),
         .seen = std::move(message.text),
         .note = sprint("The call was made for {}.", allRules()[rule_].id)});
  }
}

QueryResult Probe::askAfresh(const Layout& layout, Placement placement, Prefill prefill) {
  if (!has(Feature::maintenance3)) throw RuleStop{Verdict::NotApplicable, "the device has no layout query"};
  announce(layout, device_.queryCall(layout), Cost::OfQuery, static_cast<uint64_t>(placement));
  const QueryResult result = device_.query(layout, placement, prefill);
  collectMessages(&layout);
  monitor_.answered(layout, result.answer);
  if (result.answer.supportedAsWritten() == 0) ++result_.refusals;
  return result;
}

Answer Probe::ask(const Layout& layout) {
  const std::optional<size_t> own = ownIndex(layout);
  const Answer answer = own && answers_[*own] ? *answers_[*own] : askAfresh(layout).answer;
  if (own) answers_[*own] = answer;
  if (!answer.isBoolean()) throw RuleStop{Verdict::Inconclusive, "'supported' was neither VK_TRUE nor VK_FALSE"};
  return answer;
}

std::optional<Answer> Probe::tryAsk(const Layout& layout) {
  return canSend(layout) ? std::optional(ask(layout)) : std::nullopt;
}

std::optional<uint32_t> Probe::largestAccepted(const Layout& layout, size_t index) {
  Layout trial = layout.withCount(index, 0);
  const uint64_t key = hashed(hashOf(trial), index);
  if (const auto known = std::ranges::find(boundaries_, key, [](const auto& b) { return b.first; });
      known != boundaries_.end())
    return known->second;
  const uint32_t unit = layout.bindings[index].unit();
  const auto accepts = [&](uint64_t units) {
    trial.bindings[index].count = static_cast<uint32_t>(units * unit);
    const std::optional<Answer> answer = tryAsk(trial);
    return answer && answer->supported();
  };
  std::optional<uint32_t> largest;
  if (accepts(0)) {
    uint64_t good = 0;
    uint64_t bad = UINT32_MAX / unit;
    // Many drivers accept everything, and one query settles that.
    if (accepts(bad)) good = bad;
    while (bad - good > 1) {
      const uint64_t middle = (good + bad) / 2;
      (accepts(middle) ? good : bad) = middle;
    }
    largest = static_cast<uint32_t>(good * unit);
  }
  return boundaries_.emplace_back(key, largest).second;
}

Created<VkDescriptorSetLayout> Probe::create(const Layout& layout, Placement placement) {
  // Memory that is revoked afterwards is no different during the call.
  announce(layout, "vkCreateDescriptorSetLayout", Cost::OfCreation, placement == Placement::Guarded ? 1 : 0);
  Created<VkDescriptorSetLayout> created = device_.createLayout(layout, placement);
  collectMessages(&layout);
  return created;
}

bool Probe::holds(bool condition) {
  RuleResult& rule = result_.rules[rule_];
  if (rule.verdict < Verdict::Checked) rule = {Verdict::Checked, {}};
  return condition;
}

TraitSet Probe::traitsOf(const Case& subject, std::optional<uint32_t> reportedMax) const {
  return descry::traitsOf(subject, {capabilities().limits[Limit::maxPerSetDescriptors], reportedMax});
}

Finding& Probe::add(Finding finding) { return result_.findings.emplace_back(std::move(finding)); }

Finding& Probe::fail(Case subject, std::string symptom, std::string expected, std::string seen) {
  holds(false);
  const Rule& rule = allRules()[rule_];
  const TraitSet traits = traitsOf(subject);
  return add({.rule = rule_,
              .level = rule.level,
              .blame = rule.blames,
              .symptom = std::move(symptom),
              .subject = std::move(subject),
              .traits = traits,
              .expected = std::move(expected),
              .seen = std::move(seen)});
}

Finding& Probe::fail(const Layout& layout, std::string symptom, std::string expected, std::string seen) {
  return fail(subjectOf(layout), std::move(symptom), std::move(expected), std::move(seen));
}

Finding& Probe::fail(const Layout& layout, const Layout& reference, std::string symptom, std::string expected,
                     std::string seen) {
  Case subject = subjectOf(layout);
  subject.layouts.push_back(reference);
  return fail(std::move(subject), std::move(symptom), std::move(expected), std::move(seen));
}

void Probe::failCall(Case subject, bool large, std::string_view call, VkResult result) {
  const bool updateAfterBindPool =
      call == "vkCreateDescriptorPool" && subject.pool && (subject.pool->flags & kPoolUpdateAfterBind) != 0;
  const bool memory = isOutOfMemory(result) || (result == VK_ERROR_FRAGMENTATION && updateAfterBindPool);
  if (memory && large) return settle(Verdict::Inconclusive, "the driver ran out of memory on a very large request");
  const std::string seen = result == VK_SUCCESS ? "VK_SUCCESS, but a null handle" : nameOf(result);
  Finding& finding = fail(std::move(subject), memory ? kOutOfMemory : kCallFailed, sprint("{} to succeed", call), seen);
  finding.call = call;
  if (memory) finding.level = Level::Warn;
}

}  // namespace descry

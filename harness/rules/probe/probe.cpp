#include "rules/probe/probe.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <functional>
#include <new>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/algorithms.hpp"
#include "base/errors.hpp"
#include "model/usage/operation_usage.hpp"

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

void requireQuery(const Capabilities& device) {
  if (!device.has(Feature::maintenance3)) throw RuleStop{Verdict::NotApplicable, "the device has no layout query"};
}

Asked requireBoolean(Asked asked) {
  if (!asked.isBoolean()) throw RuleStop{Verdict::Inconclusive, "'supported' was neither VK_TRUE nor VK_FALSE"};
  return asked;
}

}  // namespace

bool isLarge(const Layout& layout) {
  return layout.largestCount() > kLargeRequest || layout.highestBindingNumber() > kLargeRequest;
}

bool isDeep(const Case& c, const Settings& settings) {
  // By name, so that a case gets the same probes on every device and in every selection.
  return settings.deep || c.readBack || (hashOf(c.name) >> 20) % kDeepShare == 0;
}

bool isOutOfMemory(VkResult result) {
  return result == VK_ERROR_OUT_OF_HOST_MEMORY || result == VK_ERROR_OUT_OF_DEVICE_MEMORY;
}

// NOLINTNEXTLINE(bugprone-exception-escape): destroying is never left out, and returns no result.
Object::~Object() {
  if (probe_ && *this) probe_->perform({op::Destroy{ref}, host});
}

Probe::Probe(Device& device, Record& record, const Settings& settings, Monitor& monitor, const Case& c,
             std::span<const KnownCrash> crashes, CaseResult& result)
    : gate_(device, record, settings, monitor, c, crashes),
      settings_(settings),
      monitor_(monitor),
      case_(c),
      result_(result) {}

void Probe::prepare() {
  prepared_ = true;
  answers_.resize(case_.layouts.size());
  deep_ = isDeep(case_, settings_);
  result_.traits = traitsOf(case_);
}

bool Probe::isAmong(uint32_t oneIn) const {
  return settings_.everyShare || (hashed(hashOf(case_.name), hashOf(allRules()[rule_].id)) >> 20) % oneIn == 0;
}

void Probe::begin(uint32_t rule) {
  rule_ = rule;
  firstFindingOfRule_ = result_.findings.size();
  disputedBy_.clear();
  broken_.reset();
  for (OwnAnswer& own : answers_) own.ref = kNoRef;
  gate_.begin(rule);
}

bool Probe::endAsWritten() {
  gate_.setAsWritten(false);
  return settings_.asWritten != AsWritten::Only;
}

void Probe::note(Note::Kind kind, std::string text, std::string_view key, std::optional<uint32_t> layout) {
  if (settings_.asWritten != AsWritten::No) result_.account.add({kind, std::move(text), std::string(key), layout});
}

void Probe::noteOnStep(Note::Kind kind, std::string text, std::optional<size_t> step) {
  if (settings_.asWritten != AsWritten::No)
    result_.account.add({.kind = kind, .text = std::move(text), .key = step ? "steps" : "allocate", .step = step});
}

void Probe::note(Note::Kind kind, std::string text, const Layout& own) {
  if (const std::optional<size_t> index = ownIndex(own)) note(kind, std::move(text), {}, static_cast<uint32_t>(*index));
}

void Probe::stopped(const std::exception& error) {
  if (dynamic_cast<const ResourceError*>(&error)) throw;
  const auto* failed = dynamic_cast<const CallFailed*>(&error);
  // The specification lets a driver limit the number of devices.
  if (failed && failed->call != "vkCreateDevice") {
    broken_.emplace();
    failCall(gate_.subject().toCase(), gate_.subject().large, failed->call, failed->result);
    if (failed->result == VK_SUCCESS) result_.findings.back().seen = error.what();
    return;
  }
  const bool memory = dynamic_cast<const std::bad_alloc*>(&error) != nullptr;
  if (memory && !gate_.subject().large) throw ResourceError(kOutOfOwnMemory);
  settle(Verdict::Inconclusive, error.what());
  if (failed || memory || dynamic_cast<const SetupError*>(&error)) return;
  adopt({.blame = Blame::Suite,
         .symptom = "internal_error",
         .subject = case_,
         .traits = traitsOf(case_),
         .expected = "the rule to run to its end",
         .seen = error.what()});
}

void Probe::goOnWithout(const LeftOut& left) {
  // The case has already cost a worker, and the calls that follow are likely to cost more.
  if (left.crash.key != 0) throw LeftOut{left.crash};
  leftOut(left.crash);
}

void Probe::leftOut(const KnownCrash& crash) {
  if (settings_.asWritten == AsWritten::Only && !crash.finding && !crash.reason.empty())
    note(Note::Kind::Untried, crash.reason);
  if (crash.finding)
    adopt(*crash.finding);
  else if (settings_.dropsCommands && hasProperty(Rule::kShaders))
    settle(Verdict::NotApplicable, crash.reason);  // No check is lost where nothing could have been read.
  else
    settle(crash.verdict, crash.reason);
}

void Probe::end() {
  monitor_.endRule();
  for (Survivor& survivor : gate_.takeSurvivors()) result_.survivors.push_back(std::move(survivor));
  collectMessages();
  for (size_t i = firstFindingOfRule_; !disputedBy_.empty() && i < result_.findings.size(); ++i)
    if (result_.findings[i].blame == Blame::Driver)
      result_.findings[i].note =
          sprint("The suite's model finds these calls valid, but the layer reported {}.", disputedBy_);
}

void Probe::settle(Verdict verdict, std::string_view reason) {
  RuleResult& rule = result_.rules[rule_];
  if (verdict > rule.verdict || (verdict == rule.verdict && rule.reason.empty() && !reason.empty()))
    rule = {verdict, std::string(reason), rule.checked};
  rule.checked |= verdict == Verdict::Checked;
}

std::optional<size_t> Probe::ownIndex(const Layout& layout) const {
  const Layout* first = case_.layouts.data();
  if (!prepared_ || std::less()(&layout, first) || !std::less()(&layout, first + case_.layouts.size()))
    return std::nullopt;
  return static_cast<size_t>(&layout - first);
}

bool Probe::isOwn(const Layout& layout) const { return ownIndex(layout).has_value(); }

bool Probe::isPractical(const Layout& layout, bool longArrays) const {
  uint64_t longest = kLongestSamplerArray;
  if (!isOwn(layout) && prepared_) {
    longest = settings_.costly || longArrays ? kLargeRequest + 2 : kCheapSamplerArray;
    for (const Layout& own : case_.layouts) longest = std::max(longest, samplerCount(own) + 1);
  }
  return samplerCount(layout) <= longest;
}

bool Probe::canSend(const Layout& layout, bool longArrays) const {
  return isPractical(layout, longArrays) && (isOwn(layout) || violationsOf(layout, capabilities()).empty());
}

bool Probe::canAffordToCreate(const Layout& layout) const {
  // Every lower binding number may cost memory, and a driver may lay out a whole set to hold immutable samplers.
  if (layout.highestBindingNumber() > kLargeRequest) return costly();
  return costly() || layout.largestCount() <= kLargeRequest || samplerCount(layout) == 0;
}

void Probe::collectMessages() {
  std::vector<LayerMessage> messages = gate_.takeMessages();
  if (messages.empty()) return;
  const uint32_t rule = *findRule(kSilentOnValid);
  for (LayerMessage& message : messages) {
    disputedBy_ = message.id;
    const auto same = [&](const Finding& f) {
      return f.rule == rule && f.symptom == message.id && f.call == message.call;
    };
    if (result_.rules[rule].verdict == Verdict::Unselected || std::ranges::any_of(result_.findings, same)) continue;
    const Case subject = gate_.subject().toCase();
    result_.findings.push_back(
        {.rule = rule,
         .blame = Blame::Layer,
         .symptom = message.id,
         .call = message.call,
         .subject = subject,
         .traits = traitsOf(subject),
         .expected = sprint("no message on {}, which the suite's model finds valid", message.call),
         .seen = std::move(message.text),
         .note = sprint("The call was made for {}.", allRules()[rule_].id),
         .derived = gate_.isDerived(),
         .madeFor = rule_});
  }
}

Done Probe::perform(Operation operation) {
  const Ref ref = gate_.perform(std::move(operation));
  collectMessages();
  return done(ref);
}

Asked Probe::askedAt(Ref ref, const Layout& layout) const {
  const Effect& effect = gate_.effectOf(ref);
  return {effect.answer, ref, chainsMax(layout, capabilities()), effect.damage};
}

Asked Probe::answered(Ref ref, const Layout& layout) {
  collectMessages();
  const Asked asked = askedAt(ref, layout);
  monitor_.answered(layout, asked);
  if (asked.supportedAsWritten() == 0) ++result_.refusals;
  return asked;
}

Asked Probe::askAfresh(const Layout& layout, Placement placement, Prefill prefill) {
  requireQuery(capabilities());
  return answered(gate_.query(layout, placement, prefill), layout);
}

Asked Probe::ask(const Layout& layout) {
  const std::optional<size_t> index = ownIndex(layout);
  if (!index) return requireBoolean(askAfresh(layout));
  OwnAnswer& own = answers_[*index];
  if (own.ref == kNoRef) own.ref = own.answer ? gate_.recall(layout, *own.answer) : askAfresh(layout).ref;
  const Asked asked = askedAt(own.ref, layout);
  own.answer = asked;
  return requireBoolean(asked);
}

std::optional<Asked> Probe::askIfSendable(const Layout& layout) {
  if (!isPractical(layout, false)) return std::nullopt;
  if (isOwn(layout)) return ask(layout);
  requireQuery(capabilities());
  const std::optional<Ref> ref = gate_.queryIfValid(layout);
  return ref ? std::optional(requireBoolean(answered(*ref, layout))) : std::nullopt;
}

std::optional<Asked> Probe::tryAsk(const Layout& layout) {
  // Not through attempt(): GCC 12 loses the old value of an optional that is assigned from a call which throws.
  try {
    return askIfSendable(layout);
  } catch (const LeftOut& left) {
    goOnWithout(left);
    return std::nullopt;
  }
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
    // A query that is left out says nothing, so it ends the search.
    const std::optional<Asked> answer = askIfSendable(trial);
    return answer && answer->supported();
  };
  std::optional<uint32_t> largest;
  if (accepts(0)) {
    const uint64_t most = UINT32_MAX / unit;
    // Many drivers accept everything, and one query settles that.
    largest = static_cast<uint32_t>((accepts(most) ? most : bisect(uint64_t{0}, most, accepts)) * unit);
  }
  return boundaries_.emplace_back(key, largest).second;
}

Object Probe::create(const Layout& layout, Placement placement) {
  std::optional<Ref> query = has(Feature::maintenance3) ? gate_.findQuery(layout) : kNoRef;
  if (!query) query = ask(layout).ref;
  if (query != kNoRef && !gate_.effectOf(*query).answer.supported())
    throw RuleStop{Verdict::Inconclusive, "the driver refused a layout that it had supported"};
  return make({op::CreateLayout{layout, placement, *query}});
}

TraitSet Probe::traitsOf(const Case& subject, std::optional<uint32_t> reportedMax) const {
  return descry::traitsOf(subject, {capabilities().limits[Limit::maxPerSetDescriptors], reportedMax});
}

Finding& Probe::adopt(Finding finding) {
  checked();
  finding.rule = rule_;
  return result_.findings.emplace_back(std::move(finding));
}

Finding& Probe::fail(Case subject, std::string symptom, std::string expected, std::string seen) {
  const Rule& rule = allRules()[rule_];
  Finding finding{.level = rule.level,
                  .blame = rule.blames,
                  .symptom = std::move(symptom),
                  .subject = std::move(subject),
                  .expected = std::move(expected),
                  .seen = std::move(seen)};
  finding.traits = traitsOf(finding.subject);
  const auto isDisputed = [&](const Layout& layout) { return pushesTooManyPlanes(layout, capabilities()); };
  if (rule.blames == Blame::Driver && std::ranges::any_of(finding.subject.layouts, isDisputed))
    finding.level = Level::Warn;
  finding.derived = gate_.isDerived(broken_.value_or(Check()));
  if (rule.blames == Blame::Driver) {
    if (!broken_) throw std::logic_error("a finding needs a broken check");
    finding.program = gate_.programFor(*std::exchange(broken_, std::nullopt));
    if (rule.needs != Feature::None) finding.program->features.set(rule.needs);
  }
  return adopt(std::move(finding));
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
  const auto* creation = call == "vkCreateDescriptorPool" ? gate_.operations().back().as<op::CreatePool>() : nullptr;
  const bool updateAfterBindPool = creation && (creation->pool.flags & kPoolUpdateAfterBind) != 0;
  const bool memory = isOutOfMemory(result) || (result == VK_ERROR_FRAGMENTATION && updateAfterBindPool) ||
                      (result == VK_ERROR_MEMORY_MAP_FAILED && call == "vkMapMemory");
  if (memory && !gate_.isDerived(broken_.value_or(Check())))
    note(Note::Kind::Broken, sprint("{} returns {}", call, nameOf(result)));
  if (memory && large) return settle(Verdict::Inconclusive, "the driver ran out of memory on a very large request");
  const std::string seen = result == VK_SUCCESS ? "VK_SUCCESS, but a null handle" : nameOf(result);
  Finding& finding = fail(std::move(subject), memory ? kOutOfMemory : kCallFailed, sprint("{} to succeed", call), seen);
  finding.call = call;
  const auto isModest = [&](const Layout& layout) { return fit(layout).withinAllLimits(); };
  if (memory && !std::ranges::all_of(finding.subject.layouts, isModest)) finding.level = Level::Warn;
}

}  // namespace descry

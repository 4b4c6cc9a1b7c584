#include "rules/probe/gate.hpp"

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/algorithms.hpp"
#include "base/text.hpp"
#include "device/executor.hpp"
#include "model/program/calls.hpp"
#include "model/usage/operation_usage.hpp"

namespace descry {
namespace {

const KnownCrash kNotWritten{.verdict = Verdict::NotApplicable};

uint64_t keyOf(const Layout& layout, const char* call, uint64_t variant) {
  return hashed(hashed(hashOf(layout), hashOf(call)), variant) | 1;
}

// Memory that is revoked afterwards is no different during the call.
bool isGuarded(const Operation& operation) {
  const auto* query = operation.as<op::Query>();
  const auto* create = operation.as<op::CreateLayout>();
  return (query && query->placement == Placement::Guarded) || (create && create->placement == Placement::Guarded);
}

}  // namespace

Case Subject::toCase() const {
  if (!layout) return *whole;
  return {.name = whole->name, .profile = whole->profile, .layouts = {*layout}};
}

Gate::Gate(Device& device, Record& record, const Settings& settings, Monitor& monitor, const Case& c,
           std::span<const KnownCrash> crashes)
    : device_(device),
      record_(record),
      capabilities_(device.capabilities()),
      settings_(settings),
      monitor_(monitor),
      case_(c),
      ownCrashes_(crashes),
      executor_(std::make_unique<Executor>(device)) {}

Gate::~Gate() = default;

void Gate::begin(uint32_t rule) {
  executor_->clear();
  record_.clear();
  order_ = {};
  focus(nullptr, false);
  lastLayout_ = unfinished_ = kNoRef;
  turns_.clear();
  crashes_.clear();
  mentioned_.reset();
  for (const std::span<const KnownCrash> list : {ownCrashes_, std::span(settings_.crashes)})
    for (const KnownCrash& crash : list)
      if (crash.rules.has(rule)) mentioned_ |= crashes_.emplace_back(&crash)->traits.mentioned();
  monitor_.beginRule(rule_ = rule);
}

void Gate::focus(std::shared_ptr<const Case> subject, bool large) {
  focus_ = std::move(subject);
  large_ = large;
}

void Gate::setAsWritten(bool own) {
  if (own != (turns_.size() % 2 == 1)) turns_.push_back(static_cast<Ref>(record_.operations().size()));
}

bool Gate::isDerived(Ref ref) const {
  if ((std::ranges::upper_bound(turns_, ref) - turns_.begin()) % 2 == 1) return false;
  const std::span<const Operation> operations = record_.operations();
  if (ref >= operations.size() || (allRules()[rule_].properties & Rule::kAsWritten) == 0) return true;
  if (const auto* destroy = operations[ref].as<op::Destroy>()) return isDerived(destroy->object);
  const Layout* layout = operations[ref].host == Host::Main ? layoutOf(operations, operations[ref]) : nullptr;
  return !layout || std::ranges::count(case_.layouts, *layout) == 0;
}

bool Gate::isDerived(const Check& check) const {
  if (check.empty()) return isDerived(unfinished_ == kNoRef ? record_.last() : unfinished_);
  const auto ofDevice = [](const Token& token) { return token.operation == kNoRef; };
  return std::ranges::all_of(check, ofDevice) ||
         std::ranges::any_of(check, [&](const Token& token) { return !ofDevice(token) && isDerived(token.operation); });
}

std::string Gate::whyInvalid(const Operation& operation) {
  const Violations violations = violationsOf(record_.operations(), operation, capabilities_);
  if (!violations.empty()) return violations[0].text();
  const auto* create = operation.as<op::CreateLayout>();
  const bool unproven = create && (create->query == kNoRef ? capabilities_.has(Feature::maintenance3)
                                                           : !effectOf(create->query).answer.supported());
  return std::string(unproven ? "no query has found the layout supported"
                              : order_.follow(record_.operations(), operation));
}

Subject Gate::subject() const {
  if (lastLayout_ == kNoRef) return {.whole = focus_ ? focus_.get() : &case_, .large = large_, .slow = large_};
  const Operation& operation = record_.operations()[lastLayout_];
  const Layout* layout = layoutOf(record_.operations(), operation);
  const bool manyNumbers = layout->highestBindingNumber() > kLargeRequest;
  // A query only counts. Of creation, only the array of bindings and a set that holds immutable samplers take time.
  const bool large = manyNumbers || (!operation.as<op::Query>() && layout->largestCount() > kLargeRequest);
  return {.whole = &case_,
          .layout = layout,
          .large = large,
          .slow = manyNumbers || (large && layout->hasImmutableSamplers())};
}

TraitSet Gate::traitsOf(const Subject& subject, const TraitSet& wanted) const {
  return descry::traitsOf(*subject.whole, subject.layout, {capabilities_.limits[Limit::maxPerSetDescriptors]}, wanted);
}

void Gate::steer(const Subject& subject, uint64_t plainKey) const {
  std::optional<TraitSet> traits;
  for (const KnownCrash* crash : crashes_) {
    // What is fatal in plain memory is fatal beside guard pages too.
    if (crash->key != 0 && crash->key != subject.key && crash->key != plainKey) continue;
    if (!crash->calls.empty() && std::ranges::count(crash->calls, std::string_view(subject.call)) == 0) continue;
    if (!traits) traits = traitsOf(subject, mentioned_);
    if (crash->traits.matches(*traits)) throw LeftOut{*crash};
  }
}

Ref Gate::pass(bool invalid) {
  const Ref ref = record_.last();
  const Operation& added = record_.operations().back();
  const bool ends = added.as<op::Destroy>() || added.as<op::Close>();
  const Ref before = lastLayout_;
  if (!ends) lastLayout_ = !invalid && added.host == Host::Main && layoutOf(record_.operations(), added) ? ref : kNoRef;

  Subject about = subject();
  about.call = callOf(record_.operations(), added, capabilities_.apiMinor);
  about.compiles = added.compiles();
  uint64_t plainKey = 0;
  const bool keyed = about.layout && (added.as<op::Query>() || added.as<op::CreateLayout>());
  if (invalid) {
    about.invalid = true;
    about.key = keyOf(about.whole->layouts[0], about.call, hashOf(*about.whole));
  } else if (keyed && (about.large || !ownCrashes_.empty() || monitor_.wantsKeys())) {
    plainKey = keyOf(*about.layout, about.call, 0);
    about.key = isGuarded(added) ? keyOf(*about.layout, about.call, 1) : plainKey;
  }
  const bool ownOnly = settings_.asWritten == AsWritten::Only;
  if (ownOnly || monitor_.wantsKeys()) about.derived = isDerived(ref);
  try {
    // What was made has to go, whatever that costs.
    if (!ends && ownOnly && about.derived) throw LeftOut{kNotWritten};
    if (!ends) steer(about, plainKey);
  } catch (const LeftOut&) {
    record_.dropLast();
    lastLayout_ = before;
    throw;
  }

  monitor_.beginOperation(added, about, capabilities_);
  const Ref earlier = std::exchange(unfinished_, ref);
  executor_->perform(record_.operations(), record_.effects());
  unfinished_ = earlier;
  if (settings_.notesSurvivors) addIfNew(survivors_, {about.call, rule_, traitsOf(about, ~TraitSet())});
  return ref;
}

Ref Gate::perform(Operation operation) {
  if (const std::string why = whyInvalid(operation); !why.empty()) throw std::logic_error(why);
  record_.add(std::move(operation));
  return pass();
}

Ref Gate::query(const Layout& layout, Placement placement, Prefill prefill) {
  if (const Violations violations = violationsOf(layout, capabilities_); !violations.empty())
    throw std::logic_error(violations[0].text());
  record_.addQuery(layout, placement, prefill);
  return pass();
}

std::optional<Ref> Gate::queryIfValid(const Layout& layout) {
  if (!violationsOf(layout, capabilities_).empty()) return std::nullopt;
  record_.addQuery(layout, Placement::Plain, {});
  return pass();
}

Ref Gate::recall(const Layout& layout, const Answer& answer) {
  record_.addQuery(layout, Placement::Plain, {});
  record_.effects().back().answer = answer;
  monitor_.beginOperation(record_.operations().back(), {.whole = &case_, .layout = &layout}, capabilities_);
  return record_.last();
}

std::vector<LayerMessage> Gate::provoke(Operation operation) {
  Instance& instance = device_.instance();
  const std::unique_ptr<Instance, void (*)(Instance*)> restore(&instance,
                                                               [](Instance* held) { held->stopReportedCalls(false); });
  instance.stopReportedCalls(true);
  const bool creates = operation.as<op::CreateLayout>() || operation.as<op::CreatePool>();
  record_.add(std::move(operation));
  try {
    if (const Ref ref = pass(true); creates && effectOf(ref).number != 0) perform({op::Destroy{ref}});
  } catch (const CallFailed&) {
    // The layer has held back one of the operation's calls, unless it is silent.
    if (!instance.hasMessages()) throw;
  }
  return instance.takeMessages();
}

std::optional<Ref> Gate::findQuery(const Layout& layout) const {
  for (Ref ref = record_.last() + 1; ref-- > 0;) {
    const Operation& operation = record_.operations()[ref];
    if (const auto* query = operation.as<op::Query>(); query && operation.host == Host::Main && query->layout == layout)
      return ref;
  }
  return std::nullopt;
}

std::vector<LayerMessage> Gate::takeMessages() {
  return device_.instance().hasMessages() ? device_.instance().takeMessages() : std::vector<LayerMessage>();
}

uint32_t Gate::layerRelease() const { return VK_API_VERSION_PATCH(device_.instance().layerVersion()); }

Program Gate::programFor(Check check) const {
  std::span<const Operation> operations = record_.operations();
  if (check.empty()) operations = operations.first(unfinished_ == kNoRef ? 0 : unfinished_ + 1);
  Program program{.profile = case_.profile, .check = std::move(check)};
  if (!settings_.wholeRecord) return slice(program, operations);
  program.operations.assign(operations.begin(), operations.end());
  return program;
}

}  // namespace descry

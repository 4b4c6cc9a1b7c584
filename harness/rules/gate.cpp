#include "rules/gate.hpp"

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

#include "base/text.hpp"
#include "device/executor.hpp"
#include "program/calls.hpp"
#include "validity/operation_usage.hpp"

namespace descry {
namespace {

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

Gate::Gate(Device& device, const Settings& settings, Monitor& monitor, const Case& c,
           std::span<const KnownCrash> crashes)
    : device_(device),
      capabilities_(device.capabilities()),
      settings_(settings),
      monitor_(monitor),
      case_(c),
      ownCrashes_(crashes),
      executor_(std::make_unique<Executor>(device)),
      record_{.profile = c.profile} {}

Gate::~Gate() = default;

void Gate::begin(uint32_t rule) {
  executor_->clear();
  record_.operations.clear();
  effects_.clear();
  focus(nullptr, false);
  lastLayout_ = unfinished_ = kNoRef;
  crashes_.clear();
  mentioned_.reset();
  for (const std::span<const KnownCrash> list : {ownCrashes_, std::span(settings_.crashes)})
    for (const KnownCrash& crash : list)
      if (crash.rules.has(rule)) mentioned_ |= crashes_.emplace_back(&crash)->traits.mentioned();
  monitor_.beginRule(rule);
}

void Gate::focus(std::shared_ptr<const Case> subject, bool large) {
  focus_ = std::move(subject);
  large_ = large;
}

std::string Gate::whyInvalid(const Operation& operation) const {
  const Violations violations = violationsOf(record_.operations, operation, capabilities_);
  if (!violations.empty()) return violations[0].text();
  const auto* create = operation.as<op::CreateLayout>();
  const bool unproven = create && (create->query == kNoRef ? capabilities_.has(Feature::maintenance3)
                                                           : !effects_[create->query].answer.supported());
  return unproven ? "no query has found the layout supported" : "";
}

Subject Gate::subject() const {
  if (lastLayout_ == kNoRef) return {.whole = focus_ ? focus_.get() : &case_, .large = large_, .slow = large_};
  const Operation& operation = record_.operations[lastLayout_];
  const Layout* layout = layoutOf(record_.operations, operation);
  const bool manyNumbers = layout->highestBindingNumber() > kLargeRequest;
  // A query only counts. Of creation, only the array of bindings and a set that holds immutable samplers take time.
  const bool large = manyNumbers || (!operation.as<op::Query>() && layout->largestCount() > kLargeRequest);
  return {.whole = &case_,
          .layout = layout,
          .large = large,
          .slow = manyNumbers || (large && layout->hasImmutableSamplers())};
}

void Gate::steer(const Subject& subject, uint64_t plainKey) const {
  std::optional<TraitSet> traits;
  for (const KnownCrash* crash : crashes_) {
    // What is fatal in plain memory is fatal beside guard pages too.
    if (crash->key != 0 && crash->key != subject.key && crash->key != plainKey) continue;
    if (!crash->calls.empty() && std::ranges::count(crash->calls, std::string_view(subject.call)) == 0) continue;
    if (!traits)
      traits =
          traitsOf(*subject.whole, subject.layout, {capabilities_.limits[Limit::maxPerSetDescriptors]}, mentioned_);
    if (crash->traits.matches(*traits)) throw LeftOut{*crash};
  }
}

Ref Gate::pass(Operation operation, bool invalid) {
  const auto ref = static_cast<Ref>(effects_.size());
  const Operation& added = record_.operations.emplace_back(std::move(operation));
  effects_.emplace_back();
  const bool ends = added.as<op::Destroy>() || added.as<op::Close>();
  const Ref before = lastLayout_;
  if (!ends) lastLayout_ = !invalid && added.host == Host::Main && layoutOf(record_.operations, added) ? ref : kNoRef;

  Subject about = subject();
  about.call = callOf(record_.operations, added, capabilities_.apiMinor);
  uint64_t plainKey = 0;
  const bool keyed = about.layout && (added.as<op::Query>() || added.as<op::CreateLayout>());
  if (invalid) {
    about.key = keyOf(about.whole->layouts[0], about.call, hashOf(*about.whole));
  } else if (keyed && (about.large || !ownCrashes_.empty() || monitor_.wantsKeys())) {
    plainKey = keyOf(*about.layout, about.call, 0);
    about.key = isGuarded(added) ? keyOf(*about.layout, about.call, 1) : plainKey;
  }
  try {
    // What was made has to go, whatever that costs.
    if (!ends) steer(about, plainKey);
  } catch (const LeftOut&) {
    record_.operations.pop_back();
    effects_.pop_back();
    lastLayout_ = before;
    throw;
  }

  monitor_.beginOperation(added, about, capabilities_);
  const Ref earlier = std::exchange(unfinished_, ref);
  effects_.back() = executor_->perform(record_.operations, effects_);
  unfinished_ = earlier;
  return ref;
}

Ref Gate::perform(Operation operation) {
  if (const std::string why = whyInvalid(operation); !why.empty()) throw std::logic_error(why);
  return pass(std::move(operation));
}

std::optional<Ref> Gate::performIfValid(Operation operation) {
  return whyInvalid(operation).empty() ? std::optional(pass(std::move(operation))) : std::nullopt;
}

Ref Gate::recall(const Layout& layout, const Answer& answer) {
  const Operation& added = record_.operations.emplace_back(Operation{op::Query{layout}});
  effects_.push_back({.answer = answer});
  monitor_.beginOperation(added, {.whole = &case_, .layout = &layout}, capabilities_);
  return static_cast<Ref>(effects_.size() - 1);
}

std::vector<LayerMessage> Gate::provoke(Operation operation) {
  Instance& instance = device_.instance();
  const std::unique_ptr<Instance, void (*)(Instance*)> restore(&instance,
                                                               [](Instance* held) { held->stopReportedCalls(false); });
  instance.stopReportedCalls(true);
  const bool creates = operation.as<op::CreateLayout>() || operation.as<op::CreatePool>();
  if (const Ref ref = pass(std::move(operation), true); creates && effects_[ref].number != 0) pass({op::Destroy{ref}});
  return instance.takeMessages();
}

std::optional<Ref> Gate::findQuery(const Layout& layout) const {
  for (auto ref = static_cast<Ref>(effects_.size()); ref-- > 0;) {
    const Operation& operation = record_.operations[ref];
    if (const auto* query = operation.as<op::Query>(); query && operation.host == Host::Main && query->layout == layout)
      return ref;
  }
  return std::nullopt;
}

std::vector<LayerMessage> Gate::takeMessages() {
  return device_.instance().hasMessages() ? device_.instance().takeMessages() : std::vector<LayerMessage>();
}

uint32_t Gate::layerRelease() const { return VK_API_VERSION_PATCH(device_.instance().layerVersion()); }

Program Gate::programFor(Check check) {
  record_.check = std::move(check);
  if (!record_.check.empty()) return settings_.wholeRecord ? record_ : slice(record_);
  Program unfinished = record_;
  unfinished.operations.resize(unfinished_ == kNoRef ? 0 : unfinished_ + 1);
  return settings_.wholeRecord ? unfinished : slice(unfinished);
}

}  // namespace descry

// The validation layer and the suite's model of valid usage, held against each other.
#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "model/program/calls.hpp"
#include "model/usage/operation_usage.hpp"
#include "model/usage/step_usage.hpp"
#include "model/usage/usage.hpp"
#include "rules/probe/series.hpp"

namespace descry {
namespace {

constexpr const char* kLayerIsOff = "the validation layer is off";

// The probe reports the layer's messages on every call of every rule. This adds the case's own calls, as they stand.
void silentOnValid(Probe& probe, const Case& c) {
  if (!probe.settings().layer && !probe.settings().layerRulesAlone) throw RuleStop{Verdict::NeedsLayer, kLayerIsOff};
  // Old layers check next to nothing on a query, so a silent one proves little.
  for (const Layout& layout : c.layouts)
    if (mayCreate(probe, layout) && layout.highestBindingNumber() <= kLargeRequest) probe.create(layout);
  if (const std::optional<Case> plan = c.batch.sets.empty() ? std::nullopt : detailedPlanFor(probe, c);
      plan && !isLarge(*plan)) {
    Allocations allocations(probe, *plan);
    allocations.open(plan->pool ? *plan->pool : allocations.poolFor(plan->batch));
    allocations.allocate(plan->batch);
  } else if (c.pool && !isLarge(*c.pool)) {
    probe.make({op::CreatePool{*c.pool}});
  }
  probe.settings().layer ? probe.checked() : probe.settle(Verdict::NeedsLayer, kLayerIsOff);
}

class InvalidCall {
 public:
  InvalidCall(Probe& probe, const Case& c)
      : probe_(probe), case_(c), predicted_(violationsOf(c, probe.capabilities())) {}

  // Makes the call with the layer set to hold it back, and compares what the layer says with the model.
  void make(const Case& subject, Operation operation) {
    const char* name = callOf(probe_.operations(), operation, probe_.capabilities().apiMinor);
    isQuery_ = operation.as<op::Query>() != nullptr;
    std::vector<LayerMessage> messages;
    try {
      probe_.focus(std::make_shared<Case>(subject), false);
      messages = probe_.provoke(std::move(operation));
    } catch (const LeftOut& left) {
      if (!left.crash.finding) throw;
      // The call has ended a worker, so the layer let it through or crashed on it.
      Finding& crash = probe_.adopt(*left.crash.finding);
      crash.subject = subject;
      crash.traits = probe_.traitsOf(subject);
      crash.seen = "no VUID, but " + crash.seen;
      crash.outcome = Outcome::WrongAnswer;
      return describeMiss(crash, name);
    }
    compare(subject, name, messages);
  }

 private:
  void describeMiss(Finding& finding, const char* name) const {
    const std::string_view vuid = currentVuid(case_.invalid);
    finding.call = name;
    finding.symptom = vuid;
    finding.expected = sprint("{} on {}", vuid, name);
    finding.level = layerIsKnownToCheck(vuid, isQuery_, probe_.layerRelease()) ? Level::Fail : Level::Warn;
  }

  void compare(const Case& subject, const char* name, const std::vector<LayerMessage>& messages) const {
    const auto isBeside = [&](const LayerMessage& m) { return m.call != name && !breaks(predicted_, m.id); };
    if (!messages.empty() && std::ranges::all_of(messages, isBeside))
      throw RuleStop{Verdict::Inconclusive, "the layer held back a valid call that the invalid one needs"};
    std::vector<std::string> ids;
    ids.reserve(messages.size());
    for (const LayerMessage& message : messages) probe_.noteReported(currentVuid(ids.emplace_back(message.id)));
    probe_.checked();
    // A layer may stop at the first of several faults.
    if (std::ranges::none_of(ids, [&](const std::string& id) { return breaks(predicted_, id); }))
      return describeMiss(probe_.fail(subject, "", "", ids.empty() ? "no message" : "only " + join(ids, ", ")), name);
    for (const LayerMessage& message : messages) {
      if (breaks(predicted_, message.id)) continue;
      probe_
          .fail(subject, "unpredicted " + message.id,
                sprint("on {} only the VUIDs that the suite's model predicts", name), message.text)
          .call = name;
    }
  }

  Probe& probe_;
  const Case& case_;
  const Violations predicted_;
  bool isQuery_ = false;
};

void invalidLayout(Probe& probe, const Case& c, const Layout& layout) {
  if (!probe.canSend(layout) || layout.highestBindingNumber() > kLargeRequest)
    throw RuleStop{Verdict::NotApplicable, "the invalid call would be too costly if the layer let it through"};
  Case subject = probe.subjectOf(layout);
  subject.invalid = c.invalid;
  InvalidCall call(probe, c);
  call.make(subject, {op::CreateLayout{layout}});
  if (probe.has(Feature::maintenance3)) call.make(subject, {op::Query{layout}});
}

// Makes the valid calls, and ends the rule with the first invalid one.
class UntilInvalid final : public Sink {
 public:
  UntilInvalid(Allocations& allocations, const Case& c) : allocations_(allocations), case_(c) {}

  Ref add(Operation operation) override {
    Probe& probe = allocations_.probe();
    if (violationsOf(operations(), operation, probe.capabilities()).empty())
      return allocations_.add(std::move(operation));
    InvalidCall(probe, case_).make(case_, std::move(operation));
    throw RuleStop{Verdict::NotApplicable, ""};
  }
  std::span<const Operation> operations() const override { return allocations_.operations(); }

 private:
  Allocations& allocations_;
  const Case& case_;
};

void invalidStep(Probe& probe, const Case& c, const InvalidStep& invalid) {
  const Step step =
      invalid.index < c.steps.size() ? completed(c.steps[invalid.index], c, invalid.layouts) : Step{Step::Kind::Use};
  if (!canAfford(probe, c.layouts, c.batch) || step.count > kLargeRequest)
    throw RuleStop{Verdict::NotApplicable, "the valid calls before the invalid one would be too costly"};
  if (!mayRead(probe)) return;
  Scene scene(probe, c);
  UntilInvalid sink(scene.allocations(), c);
  op::CreatePipelineLayout creation;
  for (const uint32_t layout : invalid.layouts) creation.setLayouts.push_back(scene.creationOf(layout));
  const Ref pipelineLayout = step.isUpdate() ? kNoRef : sink.add({creation});
  const auto setAt = [&](uint32_t set) {
    return scene.handleOf(scene.addSets(c.batch.sets[set].layout, {c.batch.effectiveCount(set)})[0]);
  };
  lower(step, partsOf(step, c, invalid.layouts, probe.capabilities()), pipelineLayout, setAt, sink);
}

void reportsInvalid(Probe& probe, const Case& c) {
  for (const Layout& layout : c.layouts)
    if (!violationsOf(layout, probe.capabilities()).empty()) return invalidLayout(probe, c, layout);
  if (const InvalidStep invalid = firstInvalidStep(c, probe.capabilities()); breaks(invalid.violations, c.invalid))
    return invalidStep(probe, c, invalid);
  const Pool pool = poolOf(c, probe.capabilities());
  if (!violationsOf(pool, probe.capabilities()).empty()) return InvalidCall(probe, c).make(c, {op::CreatePool{pool}});

  const auto hasManyNumbers = [](const Layout& layout) { return layout.highestBindingNumber() > kLargeRequest; };
  if (!canAfford(probe, c.layouts, c.batch) || (isLarge(pool) && !probe.costly()) ||
      std::ranges::any_of(c.layouts, hasManyNumbers))
    throw RuleStop{Verdict::NotApplicable, "the valid calls before the invalid one would be too costly"};
  const auto require = [&](const Object& object, const char* call) {
    if (!object) probe.failCall(c, false, call, codeOf(object));
    return static_cast<bool>(object);
  };
  std::vector<Object> layouts;
  for (const Layout& layout : c.layouts) {
    if (probe.has(Feature::maintenance3) && !mayCreate(probe, layout)) return;
    if (!require(layouts.emplace_back(probe.create(layout)), "vkCreateDescriptorSetLayout")) return;
  }
  const Object created = probe.make({op::CreatePool{pool}});
  if (require(created, "vkCreateDescriptorPool"))
    InvalidCall(probe, c).make(c, {allocationOf(created.ref, layouts, c.batch, passesCounts(c.layouts, c.batch))});
}

constexpr std::string_view kCreateInfoPage = "VkDescriptorSetLayoutCreateInfo";

constexpr Rule kLayerRules[] = {
    {kSilentOnValid, Level::Fail, "The layer reports {symptom} on a valid {call}",
     "The layer reports no error on any call that the suite's own model finds valid.", kCreateInfoPage, silentOnValid,
     Feature::None, Rule::kAsWritten, Blame::Layer},
    {kReportsInvalid, Level::Fail, "The layer misjudges an invalid {call}",
     "On an invalid case the layer reports a VUID that the suite's model predicts, and no other. A miss only warns for "
     "a version of the layer that is not known to make that check.",
     kCreateInfoPage, reportsInvalid, Feature::None, Rule::kAsWritten, Blame::Layer},
};

}  // namespace

std::span<const Rule> layerRules() { return kLayerRules; }

}  // namespace descry

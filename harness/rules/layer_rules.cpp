// The validation layer and the suite's model of valid usage, held against each other.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "program/calls.hpp"
#include "rules/series.hpp"
#include "validity/layer_coverage.hpp"
#include "validity/step_usage.hpp"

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
  void make(const Case& subject, const char* name, Operation operation) {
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
  call.make(subject, "vkCreateDescriptorSetLayout", {op::CreateLayout{layout}});
  if (probe.has(Feature::maintenance3))
    call.make(subject, queryCall(layout, probe.capabilities().apiMinor), {op::Query{layout}});
}

// The call of a step as it stands, with no model to keep it valid.
Operation operationOf(const Step& step, Scene& scene, const std::vector<uint32_t>& layouts) {
  const Case& c = scene.allocations().plan();
  std::vector<Ref> creations;
  SetLayouts setLayouts;
  for (const uint32_t layout : layouts) {
    creations.push_back(scene.creationOf(layout));
    setLayouts.push_back(c.layouts[layout]);
  }
  if (!step.isUpdate() && !violationsOfPipelineLayout(setLayouts, scene.capabilities()).empty())
    return {op::CreatePipelineLayout{creations}};
  const auto setAt = [&](uint32_t set) {
    return scene.handleOf(scene.addSets(c.batch.sets[set].layout, {c.batch.effectiveCount(set)})[0]);
  };
  const SetRef set = step.isUpdate() ? setAt(step.to.set) : SetRef{};
  const Place to{set, step.to.binding, step.to.element};
  const op::Write write{to, std::vector(step.count, Content{step.type})};
  const std::optional<op::Packing> packing = step.templated ? std::optional(op::Packing{}) : std::nullopt;
  if (step.kind == Step::Kind::Write) return {op::Update{.writes = {write}, .packing = packing}};
  if (step.kind == Step::Kind::Copy) {
    const Binding* source = c.layouts[c.batch.sets[step.from.set].layout].find(step.from.binding);
    const Place from{step.from.set == step.to.set ? set : setAt(step.from.set), step.from.binding, step.from.element};
    return {op::Update{.copies = {{from, to, step.count, source ? source->unit() : 1}}}};
  }
  // The reader's own set makes the pipeline layout one longer.
  const bool pastEnd = step.to.set + std::max<size_t>(step.sets.size(), 1) > layouts.size();
  const op::Target target{step.to.set + (pastEnd ? 1 : 0), 0, step.stages};
  op::Read read{{creations}};
  if (isForBuffers(setLayouts)) read.commands.emplace_back(op::BindBuffers{});
  op::Bind bind{target};
  for (const uint32_t index : step.sets) {
    bind.sets.push_back(setAt(index));
    bind.dynamicOffsets.resize(bind.dynamicOffsets.size() +
                               static_cast<size_t>(c.layouts[c.batch.sets[index].layout].dynamicBuffers()));
  }
  read.commands.push_back(step.kind == Step::Kind::Bind ? op::Command(bind) : op::Push{target, {write}, packing});
  return {read};
}

void invalidStep(Probe& probe, const Case& c, const InvalidStep& invalid) {
  const Step step =
      invalid.index < c.steps.size() ? completed(c.steps[invalid.index], c, invalid.layouts) : Step{Step::Kind::Use};
  if (!canAfford(probe, c.layouts, c.batch) || step.count > kLargeRequest)
    throw RuleStop{Verdict::NotApplicable, "the valid calls before the invalid one would be too costly"};
  if (!mayRead(probe)) return;
  Scene scene(probe, c);
  Operation operation = operationOf(step, scene, invalid.layouts);
  const char* call = "vkCreatePipelineLayout";
  if (step.isUpdate()) call = step.templated ? "vkCreateDescriptorUpdateTemplate" : "vkUpdateDescriptorSets";
  if (operation.as<op::Read>())
    call = callOf(verbOf(step, c.layouts[invalid.layouts.at(0)].has(kDescriptorBuffer)), Spelling::Usual);
  InvalidCall(probe, c).make(c, call, std::move(operation));
}

void reportsInvalid(Probe& probe, const Case& c) {
  for (const Layout& layout : c.layouts)
    if (!violationsOf(layout, probe.capabilities()).empty()) return invalidLayout(probe, c, layout);
  if (const InvalidStep invalid = firstInvalidStep(c, probe.capabilities()); breaks(invalid.violations, c.invalid))
    return invalidStep(probe, c, invalid);
  const Pool pool = poolOf(c, probe.capabilities());
  if (!violationsOf(pool, probe.capabilities()).empty())
    return InvalidCall(probe, c).make(c, "vkCreateDescriptorPool", {op::CreatePool{pool}});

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
    InvalidCall(probe, c).make(c, "vkAllocateDescriptorSets",
                               {allocationOf(created.ref, layouts, c.batch, passesCounts(c.layouts, c.batch))});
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

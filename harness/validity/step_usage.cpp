#include "validity/step_usage.hpp"

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <utility>
#include <vector>

namespace descry {
namespace {

using enum Step::Kind;

SetLayouts layoutsAt(const Case& c, const std::vector<uint32_t>& indices) {
  SetLayouts layouts;
  layouts.reserve(indices.size());
  for (const uint32_t index : indices) layouts.push_back(c.layouts[index]);
  return layouts;
}

Run runAt(const Case& c, Step::Position at, uint32_t count) {
  return {c.layouts[c.batch.sets[at.set].layout], c.batch.effectiveCount(at.set), at.binding, at.element, count};
}

Run pushedRun(const Step& step, const Layout& layout) {
  return {layout, 0, step.to.binding, step.to.element, step.count};
}

// A template and a descriptor buffer take no VkWriteDescriptorSet, so its VUIDs are not theirs.
Violations withoutVuids(Violations violations, bool applies) {
  for (Violation& violation : violations) violation.vuid = applies ? "" : violation.vuid;
  return violations;
}

Violations violationsOfUpdate(const Step& step, const Case& c, const Capabilities& device) {
  const Run to = runAt(c, step.to, step.count);
  if (to.layout.has(kDescriptorBuffer) && to.layout.has(kPushDescriptor | kEmbeddedImmutableSamplers))
    return {{"", "an update of a layout that has no sets"}};
  const Violations found = step.whole ? Violations{}
                           : step.kind == Copy
                               ? violationsOfCopy(runAt(c, step.from, step.count), to, step.from.set == step.to.set)
                               : violationsOfWrite(to, step.type, step.filling, device);
  if (!found.empty()) return withoutVuids(found, step.templated || to.layout.has(kDescriptorBuffer));
  return step.templated ? violationsOfTemplate(to.layout, step.spelling == Spelling::Alias, device) : Violations{};
}

Violations violationsOfReading(const Step& step, const SetLayouts& layouts) {
  const Binding* binding = step.to.set < layouts.size() ? layouts[step.to.set].find(step.to.binding) : nullptr;
  if (binding && (binding->stages & step.stages) == step.stages) return {};
  return {{"", "a read of a binding that the pipeline layout does not show to that stage"}};
}

}  // namespace

std::vector<uint32_t> firstPipelineLayout(const Case& c) {
  std::vector<uint32_t> all(c.layouts.size());
  std::iota(all.begin(), all.end(), 0);
  return all;
}

Step completed(Step step, const Case& c, const std::vector<uint32_t>& layouts) {
  if (step.whole || (!step.isUpdate() && (step.kind != Push || step.to.set >= layouts.size()))) return step;
  const Run run = step.kind == Push ? pushedRun(step, c.layouts[layouts[step.to.set]])
                                    : runAt(c, step.kind == Copy ? step.from : step.to, 0);
  const Binding* binding = run.layout.find(run.binding);
  const uint32_t length = binding ? binding->length(run.variableCount) : 0;
  if (step.count == 0) step.count = std::max(length - std::min(length, run.element), 1U);
  if (step.kind != Copy && step.type == Type::Mutable) {
    const TypeMask types = binding ? binding->types() : 0;
    step.type = types == 0 ? Type::SampledImage : static_cast<Type>(std::countr_zero(types));
  }
  return step;
}

std::vector<Step> partsOf(const Step& step, const Case& c, const std::vector<uint32_t>& layouts,
                          const Capabilities& device) {
  if (!step.whole) return {completed(step, c, layouts)};
  const Run all = step.kind == Push ? pushedRun(step, c.layouts[layouts[step.to.set]]) : runAt(c, step.to, 0);
  std::vector<Step> parts;
  for (const Binding& b : all.layout.bindings) {
    const TypeList types = writableTypes(b, all.layout.flags);
    if (types.empty()) continue;
    Step part = step;
    part.whole = false;
    part.joined |= !parts.empty();
    part.to.binding = b.binding;
    part.count = b.length(all.variableCount);
    if (!isIn(part.type, types.mask())) part.type = *types.begin();
    const Run run{all.layout, all.variableCount, b.binding, 0, part.count};
    if (!violationsOfWrite(run, part.type, part.filling, device).empty()) part.filling = Filling::Resource;
    if (violationsOfWrite(run, part.type, part.filling, device).empty()) parts.push_back(std::move(part));
  }
  return parts;
}

bool overlap(const Step& a, const Step& b, const Layout& layout) {
  return overlap(pushedRun(a, layout), pushedRun(b, layout));
}

Verb verbOf(const Step& step, bool inBuffers) {
  if (step.kind == Push) return step.templated ? Verb::PushWithTemplate : Verb::Push;
  return verbOf(op::Bind{.sets = std::vector<SetRef>(step.sets.size())}, inBuffers);
}

void StepUsage::use(std::vector<uint32_t> layouts) {
  indices_ = std::move(layouts);
  ofLayouts_.reset();
}

Violations StepUsage::violationsOf(const Step& step) {
  if (step.kind == Submit && step.destroyEarly == DestroyEarly::PipelineLayouts && !device_.has(Feature::maintenance4))
    return {{"", "a pipeline that outlives its layout", Feature::maintenance4}};
  if (!step.usesSets() || step.kind == Submit) return {};
  if (step.isUpdate()) return violationsOfUpdate(completed(step, case_, indices_), case_, device_);
  if (step.kind == Use) return violationsOfPipelineLayout(layoutsAt(case_, step.sets), device_);
  if (!ofLayouts_) ofLayouts_ = violationsOfPipelineLayout(layouts_ = layoutsAt(case_, indices_), device_);
  if (!ofLayouts_->empty()) return *ofLayouts_;
  if (step.kind == Read) return violationsOfReading(step, layouts_);
  return step.kind == Push ? violationsOfCommand(completed(step, case_, indices_)) : violationsOfCommand(step);
}

Violations StepUsage::violationsOfCommand(const Step& step) const {
  const bool inBuffers = isForBuffers(layouts_);
  std::vector<const Layout*> sets;
  for (const uint32_t set : step.sets) {
    const Layout& layout = *sets.emplace_back(&case_.layouts[case_.batch.sets[set].layout]);
    if (layout.has(kPushDescriptor | kEmbeddedImmutableSamplers))
      return {{"", "a layout that has no sets is bound as one"}};
    if (layout.has(kDescriptorBuffer) != inBuffers || (case_.pool && (case_.pool->flags & kPoolHostOnly) != 0))
      return {{"", "that set cannot be bound with that pipeline layout"}};
  }
  if (step.kind == Buffers)
    return inBuffers ? Violations{} : Violations{{"", "descriptor buffers, under a pipeline layout without them"}};
  const op::Target to{step.to.set, 0, step.stages, step.spelling};
  const Violations found = descry::violationsOfCommand(verbOf(step, inBuffers), to, layouts_, sets, device_);
  if (!found.empty() || step.kind == Bind || step.whole) return withoutVuids(found, step.spelling != Spelling::Usual);
  return withoutVuids(violationsOfWrite(pushedRun(step, layouts_[to.setNumber]), step.type, step.filling, device_),
                      step.templated);
}

InvalidStep firstInvalidStep(const Case& c, const Capabilities& device) {
  StepUsage usage(c, device);
  InvalidStep found{.index = c.steps.size()};
  if (c.pipeline) found.violations = violationsOfPipelineLayout(c.layouts, device);
  for (size_t i = 0; found.violations.empty() && i < c.steps.size(); ++i) {
    found.violations = usage.violationsOf(c.steps[found.index = i]);
    if (c.steps[i].kind == Use) usage.use(c.steps[i].sets);
  }
  found.layouts = usage.inUse();
  return found;
}

}  // namespace descry

#include "validity/step_usage.hpp"

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <numeric>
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
  const Violations found = step.kind == Copy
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
  if (!step.isUpdate() && (step.kind != Push || step.to.set >= layouts.size())) return step;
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

Verb verbOf(const Step& step, bool inBuffers) {
  if (step.kind == Push) return step.templated ? Verb::PushWithTemplate : Verb::Push;
  return verbOf(op::Bind{.sets = std::vector<SetRef>(step.sets.size())}, inBuffers);
}

Violations violationsOf(const Step& given, const Case& c, const std::vector<uint32_t>& indices,
                        const Capabilities& device) {
  if (!given.usesSets() || given.kind == Submit) return {};
  const Step step = completed(given, c, indices);
  if (step.isUpdate()) return violationsOfUpdate(step, c, device);
  const SetLayouts layouts = layoutsAt(c, step.kind == Use ? step.sets : indices);
  if (Violations found = violationsOfPipelineLayout(layouts, device); !found.empty() || step.kind == Use) return found;
  if (step.kind == Read) return violationsOfReading(step, layouts);

  std::vector<const Layout*> sets;
  for (const uint32_t set : step.sets)
    if (sets.emplace_back(&c.layouts[c.batch.sets[set].layout])->has(kPushDescriptor | kEmbeddedImmutableSamplers))
      return {{"", "a layout that has no sets is bound as one"}};
  if (!sets.empty() &&
      (sets[0]->has(kDescriptorBuffer) != isForBuffers(layouts) || (c.pool && (c.pool->flags & kPoolHostOnly) != 0)))
    return {{"", "that set cannot be bound with that pipeline layout"}};
  const op::Target to{step.to.set, 0, step.stages, step.spelling};
  const Violations found = violationsOfCommand(verbOf(step, isForBuffers(layouts)), to, layouts, sets, device);
  if (!found.empty() || step.kind == Bind) return withoutVuids(found, step.spelling != Spelling::Usual);
  return withoutVuids(violationsOfWrite(pushedRun(step, layouts[to.setNumber]), step.type, step.filling, device),
                      step.templated);
}

InvalidStep firstInvalidStep(const Case& c, const Capabilities& device) {
  InvalidStep found{.index = c.steps.size(), .layouts = firstPipelineLayout(c)};
  if (c.pipeline) found.violations = violationsOfPipelineLayout(c.layouts, device);
  for (size_t i = 0; found.violations.empty() && i < c.steps.size(); ++i) {
    found.violations = violationsOf(c.steps[found.index = i], c, found.layouts, device);
    if (c.steps[i].kind == Use) found.layouts = c.steps[i].sets;
  }
  return found;
}

}  // namespace descry

#include "model/usage/step_usage.hpp"

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <utility>
#include <vector>

#include "model/usage/operation_usage.hpp"

namespace descry {
namespace {

using enum Step::Kind;

Run runAt(const Case& c, Step::Position at, uint32_t count) {
  return {c.layouts[c.batch.sets[at.set].layout], c.batch.effectiveCount(at.set), at.binding, at.element, count};
}

Run pushedRun(const Step& step, const Layout& layout) {
  return {layout, 0, step.to.binding, step.to.element, step.count};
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
                                    : runAt(c, step.kind == Step::Kind::Copy ? step.from : step.to, 0);
  const Binding* binding = run.layout.find(run.binding);
  const uint32_t length = binding ? binding->length(run.variableCount) : 0;
  if (step.count == 0) step.count = std::max(length - std::min(length, run.element), 1U);
  if (step.kind != Step::Kind::Copy && step.type == Type::Mutable) {
    const TypeMask types = binding ? binding->types() : 0;
    step.type = types == 0 ? Type::SampledImage : static_cast<Type>(std::countr_zero(types));
  }
  return step;
}

std::vector<Step> partsOf(const Step& step, const Case& c, const std::vector<uint32_t>& layouts,
                          const Capabilities& device) {
  if (!step.whole) return {completed(step, c, layouts)};
  if (step.kind == Push && step.to.set >= layouts.size()) return {};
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

StepUsage::StepUsage(const Case& c, const Capabilities& device) : case_(c), device_(device) {
  for (const Layout& layout : c.layouts) operations_.push_back({op::CreateLayout{layout}});
  operations_.push_back({op::CreatePool{c.pool.value_or(Pool{})}});
  operations_.push_back({op::Allocate{static_cast<Ref>(c.layouts.size()), c.batch}});
  operations_.emplace_back();
  use(firstPipelineLayout(c));
}

void StepUsage::use(std::vector<uint32_t> layouts) {
  indices_ = std::move(layouts);
  operations_.back() = {op::CreatePipelineLayout{indices_}};
  ofPipelineLayout_.reset();
}

Ref StepUsage::add(Operation operation) {
  if (found_.empty()) found_ = descry::violationsOf(operations_, operation, device_);
  operations_.push_back(std::move(operation));
  return static_cast<Ref>(operations_.size() - 1);
}

Violations StepUsage::violationsOf(const Step& step) {
  if (!step.usesSets()) return {};
  if (step.kind == Use) return descry::violationsOf(operations_, {op::CreatePipelineLayout{step.sets}}, device_);
  const auto pipelineLayout = static_cast<Ref>(operations_.size() - 1);
  if (!step.isUpdate() && step.kind != Submit) {
    if (!ofPipelineLayout_) ofPipelineLayout_ = descry::violationsOf(operations_, operations_.back(), device_);
    if (!ofPipelineLayout_->empty()) return *ofPipelineLayout_;
  }
  const auto setAt = [&](uint32_t index) {
    const SetRequest set{case_.batch.sets[index].layout, case_.batch.effectiveCount(index)};
    return case_.layouts[set.layout].has(kDescriptorBuffer) ? SetRef{add({op::Reserve{{{set}}}}), 0}
                                                            : SetRef{pipelineLayout - 1, index};
  };
  lower(step, partsOf(step, case_, indices_, device_), pipelineLayout, setAt, *this);
  operations_.resize(pipelineLayout + 1);
  return std::exchange(found_, {});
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

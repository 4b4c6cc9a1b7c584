#include "applications/limits/survey.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "model/usage/counting.hpp"

namespace descry {
namespace {

Binding bindingOf(Type type, uint32_t flags) {
  return {.count = unitOf(type),
          .stages = defaultStages(type, 0),
          .flags = flags,
          .type = type,
          .mutableTypes = type == Type::Mutable ? TypeList::fromMask(kRequiredMutableTypes) : TypeList{}};
}

// Each type gets the same questions, so their answers are found by position.
enum Question : size_t {
  Fixed,
  Variable,
  FixedAfterBind,
  VariableAfterBind,
  InList,
  AfterBlock,
  AfterHalfBlock,
  Questions
};

void addQuestions(Type type, uint32_t blockBytes, std::vector<Case>& cases) {
  const auto ask = [&](uint32_t flags, std::vector<Binding> bindings) {
    cases.push_back({.name = "survey", .layouts = {{.flags = flags, .bindings = std::move(bindings)}}});
  };
  for (const uint32_t afterBind : {0U, kUpdateAfterBind})
    for (const uint32_t variable : {0U, kVariableCount})
      ask(afterBind != 0 ? kUpdateAfterBindPool : 0, {bindingOf(type, afterBind | variable)});
  ask(0, {{.stages = defaultStages(type, 0), .type = Type::Mutable, .mutableTypes = {type}}});
  for (const uint32_t bytes : {blockBytes, blockBytes / 2}) {
    // The binding that is grown is the variable one, or else the largest.
    Binding grown = bindingOf(type, 0);
    grown.binding = 1;
    grown.count = bytes + grown.unit();
    ask(0, {{.count = bytes, .type = Type::InlineUniformBlock}, grown});
  }
}

const Measurement* answerOf(const CaseResult& result) {
  return result.measurements.empty() ? nullptr : result.measurements.data();
}

Reach reachOf(const Measurement* fixed, const Measurement* variable, const Capabilities& device) {
  if (!fixed) return {};
  const Layout& layout = fixed->layout;
  return {.reportedMax = variable ? variable->max : std::nullopt,
          .largest = fixed->largest,
          .unbounded = fixed->unbounded,
          .perStage = typeLimit(layout.bindings[0], layout.flags, true, device),
          .perSet = typeLimit(layout.bindings[0], layout.flags, false, device)};
}

// An inline block is a ruler: where a set is a budget of bytes, the block takes the room of so many descriptors.
std::optional<uint32_t> inferredSize(std::span<const CaseResult> answers, uint32_t blockBytes) {
  const auto largest = [&](Question question) -> uint32_t {
    const Measurement* answer = answerOf(answers[question]);
    return answer && !answer->unbounded ? answer->largest.value_or(0) : 0;
  };
  const uint32_t alone = largest(Fixed);
  const uint32_t afterHalf = largest(AfterHalfBlock);
  const uint32_t afterWhole = largest(AfterBlock);
  if (afterWhole == 0 || afterWhole >= afterHalf || afterHalf >= alone) return std::nullopt;
  // Sizes are whole words. It counts only if exactly one explains both steps, to within a descriptor's rounding.
  const auto explains = [&](uint64_t size, uint64_t bytes, uint64_t lost) {
    return lost * size < bytes + size && bytes < (lost + 1) * size;
  };
  std::optional<uint32_t> found;
  for (uint32_t size = 4; size <= blockBytes / 2; size += 4) {
    if (!explains(size, blockBytes, alone - afterWhole) || !explains(size, blockBytes / 2, alone - afterHalf)) continue;
    if (found) return std::nullopt;
    found = size;
  }
  return found;
}

}  // namespace

std::vector<CaseResult> measure(Target& target, const std::vector<Case>& cases) {
  constexpr uint32_t kMostCost = 60;
  std::vector<CaseResult> results;
  uint32_t cost = 0;
  while (results.size() < cases.size() && cost < kMostCost) {
    Job job{.kind = Job::Kind::Measure, .settings = target.settings};
    job.settings.asWritten = AsWritten::No;
    // What would hang the machine in one rule's query would do so here too.
    for (KnownCrash& crash : job.settings.crashes) crash.rules = everyRule();
    for (size_t i = results.size(); i < cases.size(); ++i) job.tasks.push_back({cases[i]});
    JobResult outcome = target.workers.valid.run(job);
    outcome.reply.require();
    std::ranges::move(outcome.cases, std::back_inserter(results));
    if (!outcome.death || results.size() == cases.size()) continue;
    cost += costOf({.outcome = outcome.death->outcome});
    results.push_back({.name = cases[results.size()].name, .skip = describe(*outcome.death, target.settings)});
  }
  while (results.size() < cases.size())
    results.push_back({.name = cases[results.size()].name, .skip = "not measured, after crashes or a time-out"});
  return results;
}

Survey survey(Target& target) {
  constexpr uint32_t kLongestRuler = 1 << 16;
  const Capabilities& device = target.capabilities;
  const uint32_t blockBytes = std::min(device.limits[Limit::maxInlineUniformBlockSize], kLongestRuler) / 128 * 128;
  std::vector<Type> types;
  std::vector<Case> cases;
  for (const TypeFacts& facts : kTypes)
    if (device.has(facts.needs)) addQuestions(types.emplace_back(facts.type), blockBytes, cases);
  const std::vector<CaseResult> results = measure(target, cases);

  Survey result{.maxPerSetDescriptors = device.limits[Limit::maxPerSetDescriptors]};
  for (size_t i = 0; i < types.size(); ++i) {
    const std::span answers(&results[i * Questions], Questions);
    const auto answer = [&](Question question) { return answerOf(answers[question]); };
    TypeSurvey& row = result.types.emplace_back(
        TypeSurvey{.type = std::string(nameOf(types[i])),
                   .plain = reachOf(answer(Fixed), answer(Variable), device),
                   .updateAfterBind = reachOf(answer(FixedAfterBind), answer(VariableAfterBind), device),
                   .problem = answers[Fixed].skip});
    if (answer(InList)) row.inMutableList = answer(InList)->supported;
    if (types[i] == Type::InlineUniformBlock) continue;
    row.inferredSize = inferredSize(answers, blockBytes);
    if (const uint32_t size = device.descriptorSizes[static_cast<size_t>(types[i])]) row.bufferSize = size;
  }
  return result;
}

}  // namespace descry

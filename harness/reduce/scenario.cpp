#include "reduce/scenario.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "base/text.hpp"
#include "reduce/c_sequence.hpp"
#include "reduce/requirements.hpp"
#include "rules/limit_rules.hpp"
#include "rules/plan.hpp"

namespace descry {
namespace {

// The sets that a check wants: none; those of the subject; those, as often as its pool has room for; four equal ones;
// equal ones that overdraw a pool for four; or three that fit such a pool, and then three at their upper bound.
enum class Sets : uint8_t { None, Same, Fill, Four, TooMany, Larger };

struct Row {
  std::string_view rule;
  std::string_view symptom;
  std::string_view function;
  size_t layouts = 1;  // At least.
  Sets sets = Sets::None;
  bool showsDeaths = false;  // It makes the rule's own calls, so it also serves for a crash or a hang in them.
};

// The first that matches counts.
constexpr Row kRows[] = {
    {"support.written", "*", "check_supported_written"},
    {"support.minimum_limits", "max*", "check_limit"},
    {"support.guaranteed", "refused", "check_supported"},
    {"support.ignores_other_limits", "refused*", "check_supported"},
    {"mutable.required_types", "refused", "check_supported"},
    {"support.creatable", "*", "check_creatable"},
    {"support.repeatable", "changed_later", "check_repeatable", 2},
    {"support.repeatable", "changed_in_threads", "check_threads", 2},
    {"support.same_for_every_encoding", "*", "check_same_answer", 2},
    {"support.order_independent", "*", "check_same_answer", 2},
    {"support.memory_untouched", "query_wrote", "check_memory_untouched"},
    {"support.memory_untouched", "creation_wrote", "check_creation_leaves_inputs"},
    {"support.monotonic", "*", "check_smaller_supported", 2},
    {"mutable.subset", "*", "check_smaller_supported", 2},
    {"max.written", "*", "check_max_written"},
    {"max.at_least_requested", "*", "check_max_covers_request"},
    {"max.zero_without_*", "*", "check_max_zero"},
    {"max.zero_count", "*", "check_same_answer", 2},
    {"max.attainable", "*", "check_max_attainable"},
    {"max.independent_of_request", "*", "check_same_max", 2},
    {"max.inline_bytes", "*", "check_inline_max"},
    {"allocate.exact_pool", "after_reset", "use_after_reset", 1, Sets::Fill},
    {"allocate.exact_pool", "*", "use_once", 1, Sets::Same},
    {"allocate.variable_count", "*", "use_once", 1, Sets::Same},
    {"allocate.absent_means_zero", "*", "use_once", 1, Sets::Same},
    {"allocate.count_ignored", "*", "use_once", 1, Sets::Same},
    {"mutable.pool", "*", "use_once", 1, Sets::Same},
    {"allocate.reuse", "*", "use_after_free", 1, Sets::Four, true},
    {"allocate.failure_is_clean", "*", "use_for_null_handles", 1, Sets::TooMany, true},
    {"allocate.rollback", "*_larger_sets", "use_for_rollback_of_larger", 1, Sets::Larger},
    {"allocate.rollback", "*", "use_for_rollback", 1, Sets::TooMany, true},
    {"allocate.error_code", "*", "use_for_error_code", 1, Sets::TooMany, true},
    {"buffer.offsets", "*", "check_offsets", 1, Sets::None, true},
    {"host.out_of_memory", "*", "check_host_memory", 1, Sets::Same, true},
};

// Returns false when the pool makes no promise for the sets.
bool arrangeSets(Case& c, Sets sets, const Capabilities& device) {
  constexpr size_t kFour = 4;
  constexpr size_t kMostCopies = 64;
  if (sets == Sets::None) c.batch = {};
  if (c.batch.sets.empty()) {
    c.pool.reset();
    return true;
  }
  c.pool = poolOf(c, device);
  const auto fits = [&](const Batch& batch) { return serves(*c.pool, needsOf(c.layouts, batch, device)); };
  if (sets == Sets::Fill) {
    size_t copies = 1;
    while (copies < kMostCopies && fits(repeated(c.batch, copies + 1))) ++copies;
    c.batch = repeated(c.batch, copies);
  } else if (sets != Sets::Same) {
    c.batch.sets.assign(kFour, SetRequest(c.batch.sets[0]));
  }
  if (!fits(c.batch)) return false;
  if (sets == Sets::TooMany && c.pool->maxSets > kFour) c.batch = repeated(c.batch, kFour);
  if (const Binding* variable = c.layouts[c.batch.sets[0].layout].variable(); variable && sets == Sets::Larger) {
    c.batch.sets.pop_back();
    c.batch.sets.insert(c.batch.sets.end(), kFour - 1, {c.batch.sets[0].layout, variable->count});
  }
  return true;
}

std::optional<Scenario> fromTable(const Finding& finding, const Capabilities& device) {
  const bool died = finding.outcome != Outcome::WrongAnswer;
  const std::string symptom = finding.call == "vkResetDescriptorPool" ? "after_reset" : finding.symptom;
  const Row* row = std::ranges::find_if(kRows, [&](const Row& r) {
    return globMatches(r.rule, allRules()[finding.rule].id) && globMatches(r.symptom, symptom);
  });
  Scenario scenario{.subject = finding.subject};
  if (row == std::end(kRows) || (died && !row->showsDeaths) || scenario.subject.layouts.size() < row->layouts ||
      !arrangeSets(scenario.subject, row->sets, device))
    return std::nullopt;
  // A stored finding may be about a limit that this device meets.
  if (row->function == "check_limit" && !missedMinimum(limitOf(finding), device.offer)) return std::nullopt;
  const bool usesPool = row->function.starts_with("use_");
  if (usesPool && !scenario.subject.pool) return std::nullopt;
  scenario.check = usesPool ? "check_with_pool" : row->function;
  if (usesPool) scenario.use = row->function;
  // The layout that the maximum came from is the last. The program asks for the maximum itself.
  if (scenario.check == "check_max_attainable") scenario.subject.layouts = {finding.subject.layouts.back()};
  if (scenario.check == "check_inline_max") scenario.subject.layouts.resize(1);
  return scenario;
}

std::optional<Scenario> choose(const Finding& finding, const Capabilities& device) {
  const std::string_view rule = allRules()[finding.rule].id;
  const bool died = finding.outcome != Outcome::WrongAnswer;
  Case subject = finding.subject;
  if (died && finding.call.starts_with("vkGetDescriptorSetLayoutSupport"))
    return Scenario{.check = "check_query_returns",
                    .subject = {.name = subject.name, .profile = subject.profile, .layouts = {subject.layouts[0]}}};
  if (!died && finding.call == "vkCreateDescriptorSetLayout" && rule != "host.out_of_memory")
    return Scenario{.check = "check_creatable",
                    .subject = {.name = subject.name, .profile = subject.profile, .layouts = {subject.layouts[0]}}};
  if (finding.readBack) {
    // No shader reads a host-only set directly.
    if (subject.layouts[0].has(kHostOnlyPool)) return std::nullopt;
    return Scenario{.check = "check_with_pool", .use = "use_for_read_back", .subject = std::move(subject)};
  }
  // The subject's sets are then those of an earlier pool.
  if (finding.call == "vkCreateDescriptorPool" && subject.pool && rule != "host.out_of_memory") {
    subject.batch = {};
    return Scenario{.check = "check_pool_created", .subject = std::move(subject)};
  }
  // After a death the subject holds the sets of one step, to which the steps no longer refer.
  if (rule == "allocate.sequence" && !died && !subject.steps.empty()) return sequenceScenario(subject, device);
  if (finding.symptom == kCallFailed && finding.call == "vkAllocateDescriptorSets" && subject.pool)
    return Scenario{.check = "check_with_pool", .use = "use_once", .subject = std::move(subject)};
  if (std::optional<Scenario> scenario = fromTable(finding, device)) return scenario;
  constexpr std::string_view kPlainCalls[] = {"vkCreateDescriptorSetLayout", "vkDestroyDescriptorSetLayout",
                                              "vkAllocateDescriptorSets", "vkResetDescriptorPool",
                                              "vkDestroyDescriptorPool"};
  if (!died || std::ranges::find(kPlainCalls, finding.call) == std::end(kPlainCalls)) return std::nullopt;
  subject.pool = subject.batch.sets.empty() ? std::nullopt : std::optional(poolOf(subject, device));
  return Scenario{.check = "check_calls_return", .subject = std::move(subject)};
}

}  // namespace

std::optional<Scenario> scenarioFor(const Finding& finding, const Capabilities& device) {
  const Case& subject = finding.subject;
  // A program that may use up the machine's memory is no thing to attach to a report.
  if (finding.blame != Blame::Driver || finding.outcome == Outcome::Memory || subject.layouts.empty() ||
      !subject.symbols.empty() || !subject.invalid.empty())
    return std::nullopt;
  std::optional<Scenario> scenario = choose(finding, device);
  if (scenario) {
    scenario->subject.steps.clear();
    scenario->subject.poolStyle = {};
  }
  return scenario;
}

}  // namespace descry

#include "worker/culprit.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "base/algorithms.hpp"
#include "base/text.hpp"
#include "model/program/calls.hpp"

namespace descry {
namespace {

// That damage is given to show.
constexpr size_t kCalls = 4096;

class DamageSearch {
 public:
  DamageSearch(const Worker& like, Settings settings)
      : fresh_(like.options(), like.cancel()), settings_(std::move(settings)) {
    settings_.layer = false;
    settings_.layerRulesAlone = true;
  }

  std::optional<Finding> run(const Task& task, const Program& aftermath) {
    // Calls that crash by themselves would make a culprit of any other.
    const bool usable = !aftermath.operations.empty() && !crashes(aftermath, {});
    for (const uint32_t rule : task.rules.indices()) {
      JobResult traced = afresh({.settings = settings_, .tasks = {{task.c, {rule}}}, .trace = true});
      Trace& trace = traced.death ? traced.death->trace : traced.trace;
      if (traced.death && !trace.program.operations.empty()) trace.program.operations.pop_back();
      if (trace.program.operations.empty()) continue;
      if (crashes(trace.program, {})) return narrow(trace, rule, {});
      if (usable && crashes(trace.program, aftermath)) return narrow(trace, rule, aftermath);
    }
    return std::nullopt;
  }

 private:
  JobResult afresh(const Job& job) {
    fresh_.retire();
    return fresh_.run(job);
  }

  bool crashes(const Program& calls, const Program& aftermath) {
    Job job{.kind = Job::Kind::Replay, .settings = settings_, .program = followedBy(calls, aftermath)};
    job.program.rounds = static_cast<uint32_t>(std::max<size_t>(2, kCalls / job.program.operations.size()));
    JobResult result = afresh(job);
    if (!result.death || result.death->outcome != Outcome::Crash) return false;
    death_ = std::move(*result.death);
    fatal_ = std::move(job.program);
    return true;
  }

  Finding narrow(const Trace& trace, uint32_t rule, const Program& aftermath) {
    const auto first = [&](size_t count) {
      Program part = trace.program;
      part.operations.resize(count);
      return part;
    };
    const size_t count =
        bisect(trace.program.operations.size(), 0, [&](size_t fewer) { return crashes(first(fewer), aftermath); });
    const Program calls = first(count);
    crashes(slice(calls), aftermath);
    const char* call = callOf(calls.operations, calls.operations.back(), calls.profile.apiMinor);
    const Case& subject = trace.subjects[count - 1];
    return {.rule = rule,
            .outcome = Outcome::Crash,
            .symptom = kLaterCrash,
            .call = call,
            .subject = subject,
            .traits = traitsOf(subject, {trace.maxPerSetDescriptors}),
            .expected = "the call to do no harm to later ones",
            .seen = sprint("{} returns, and later calls end with {}", call, describe(death_, settings_)),
            .note = "The case alone may pass. The C program repeats its calls until the damage shows.",
            .output = death_.output,
            .frames = death_.frames,
            .program = fatal_,
            .aftermath = aftermath};
  }

  Worker fresh_;
  Settings settings_;
  // Of the last program that crashed.
  Death death_;
  Program fatal_;
};

}  // namespace

std::optional<Finding> findDamage(const Worker& like, Settings settings, const Task& task, const Program& aftermath) {
  return DamageSearch(like, std::move(settings)).run(task, aftermath);
}

Inquiry findCulprit(const Worker& dead, const Task& victim, const Program& aftermath, Company company) {
  std::vector<Job> history = dead.history();
  if (history.empty()) return {};
  std::vector<Task>& last = history.back().tasks;
  if (const auto found = std::ranges::find(last, victim.c, &Task::c); found != last.end())
    last.erase(found + 1, last.end());
  // From the victim backwards.
  std::vector<std::pair<const Job*, const Task*>> earlier;
  for (Job& job : history) {
    job.settings.layer = false;
    job.settings.layerRulesAlone = true;
    for (const Task& task : job.tasks) earlier.emplace_back(&job, &task);
  }
  std::ranges::reverse(earlier);
  if (earlier.empty()) return {};

  const auto diesOfLast = [&](size_t count) {
    Worker fresh(dead.options(), dead.cancel());
    while (count > 0) {
      const Job* given = earlier[count - 1].first;
      Job job{.settings = given->settings};
      while (count > 0 && earlier[count - 1].first == given) job.tasks.push_back(*earlier[--count].second);
      if (const std::optional<Death> death = fresh.run(job, company).death) return !death->excused;
    }
    return false;
  };
  size_t survived = 0;
  size_t count = 1;
  for (; !diesOfLast(count); count = std::min(count * 8, earlier.size())) {
    if (count == earlier.size()) return {};
    survived = count;
  }
  // A lost device has no cause to find in memory.
  if (company == Company::None) return {.repeats = true};
  const auto [job, culprit] = earlier[bisect(count, survived, diesOfLast) - 1];
  return {true, findDamage(dead, job->settings, *culprit, aftermath)};
}

}  // namespace descry

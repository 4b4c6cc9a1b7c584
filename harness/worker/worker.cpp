#include "worker/worker.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "os/signals.hpp"
#include "rules/probe/session.hpp"
#include "rules/probe/signature.hpp"
#include "worker/channel.hpp"
#include "worker/process.hpp"

namespace descry {
namespace {

// Some drivers slow down with each object that a process has ever had, and a long history is slow to bisect. A worker
// whose devices are slow to create must last longer to be worth it.
bool isWorn(Process& process, const WorkerOptions& options, const Settings& settings) {
  constexpr double kUsualCalls = 1'500'000;
  constexpr double kUsualSeconds = 0.06;
  const double stretch = std::pow(std::max(1.0, options.secondsForADevice / kUsualSeconds), 2);
  // What a layer or driver caches over many jobs must not be taken for one call's appetite.
  return static_cast<double>(process.calls()) > kUsualCalls * stretch || process.isLowOnGuards() ||
         process.residentBytes() > settings.memoryBudget / 2;
}

}  // namespace

struct Worker::Local final : Monitor {
  explicit Local(const Settings& settings) : session(settings, *this) {}
  void beginRule(uint32_t index) override {
    rule = index;
    trace = {};
  }
  void lost(const char* call) override {
    // What is destroyed on the way out is no part of the record.
    tracing = false;
    Monitor::lost(call);
  }
  void beginOperation(const Operation& operation, const Subject& subject, const Capabilities& device) override {
    if (tracing) trace.add({operation, subject.toCase(), device.limits[Limit::maxPerSetDescriptors], subject.derived});
  }

  uint32_t rule = 0;
  bool tracing = false;
  Trace trace;
  Session session;
};

Worker::Worker(const WorkerOptions& options, const std::atomic<bool>* cancel) : options_(options), cancel_(cancel) {}
Worker::~Worker() = default;

JobResult Worker::runHere(const Job& job) {
  if (!local_) {
    for (const auto& [name, value] : options_.variables) os::setVariable(name, value);
    local_ = std::make_unique<Local>(job.settings);
  }
  local_->tracing = job.trace;
  JobResult result;
  try {
    result.reply = perform(local_->session, job, [&](CaseResult&& finished) {
      result.cases.push_back(std::move(finished));
      if (os::isInterrupted()) throw Cancelled{std::move(result.cases)};
    });
    result.trace = local_->trace;
  } catch (const DeviceLost& lost) {
    result.death = {
        .symptom = kDeviceLost, .rule = local_->rule, .call = lost.call, .insideCall = true, .trace = local_->trace};
    local_.reset();
  }
  return result;
}

JobResult Worker::run(const Job& job, Company company) {
  if (options_.inProcess) return runHere(job);
  if (company == Company::None) {
    const auto alone = options_.traffic->clear();
    return runInChild(job);
  }
  const auto amongOthers = options_.traffic->join();
  return runInChild(job);
}

JobResult Worker::runInChild(const Job& job) {
  if (process_ && isWorn(*process_, options_, job.settings)) retire();
  if (!process_) {
    process_ = std::make_unique<Process>(options_);
    history_ = {};
  }
  const std::string bytes = toBytes(job);
  history_.add(bytes);
  try {
    JobResult result = process_->run(job, bytes, cancel_);
    if (result.death) retire();
    return result;
  } catch (const Cancelled&) {
    retire();
    throw;
  }
}

std::vector<Job> Worker::history() const {
  std::vector<Job> jobs;
  jobs.reserve(history_.size());
  history_.forEach([&](std::string_view bytes) { jobs.push_back(fromBytes<Job>(bytes)); });
  return jobs;
}

void Worker::retire() { process_.reset(); }

std::string describe(const Death& death, const Settings& settings) {
  const std::string where = death.call.empty() ? "before its first Vulkan call"
                                               : sprint("{} {}", death.insideCall ? "in" : "after", death.call);
  if (death.hasty) return sprint("no return, {}, which has hung before", where);
  if (death.outcome == Outcome::Timeout) return sprint("no return within {:g} s, {}", death.patience, where);
  if (death.outcome == Outcome::Memory)
    return sprint("more than {} MiB of memory in use, {}", settings.memoryBudget >> 20, where);
  return sprint("{} {}{}", death.symptom, where, death.heap ? ", in guarded memory" : "");
}

Finding findingOf(const Death& death, const Case& c, const Settings& settings) {
  Finding finding{.rule = death.rule,
                  .outcome = death.outcome,
                  .symptom = death.symptom,
                  .call = death.call,
                  .subject = death.trace.subjects.empty() ? c : death.trace.subjects.back(),
                  .expected = death.symptom == kDeviceLost ? "the device to stay usable" : "the call to return",
                  .seen = describe(death, settings),
                  .output = death.output,
                  .frames = death.frames,
                  .heap = death.heap,
                  .derived = death.trace.derived};
  if (death.outcome == Outcome::Timeout && !death.insideCall) finding.blame = Blame::Suite;
  // A shader runs beside the calls, so it is chance whether its crash comes before the wait has begun.
  if (crashedInShader(finding)) finding.call = "vkQueueWaitIdle";
  finding.traits = traitsOf(finding.subject, {death.trace.maxPerSetDescriptors});
  finding.program = settings.wholeRecord ? death.trace.program : slice(death.trace.program);
  finding.program->profile = c.profile;
  return finding;
}

}  // namespace descry

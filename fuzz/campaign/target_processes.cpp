#include "campaign/target_processes.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <filesystem>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <thread>
#include <utility>
#include <vector>

#include "base/errors.hpp"
#include "base/files.hpp"
#include "base/text.hpp"
#include "campaign/corpus.hpp"
#include "engine/engine.hpp"
#include "os/process.hpp"
#include "worker/environment.hpp"

namespace descry::fuzz {
namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;

// A fresh process now and then sheds what a driver or layer has leaked.
constexpr double kLongestShift = 300;
constexpr double kStartSeconds = 60;
constexpr int kFalseStarts = 3;

// By how much each has to explore, in the order of Kind.
double sharesOf(Kind kind) {
  constexpr double kShares[] = {2, 2, 1, 5};
  return kShares[static_cast<size_t>(kind)];
}

Outcome outcomeOf(const ChildResult& result) {
  const auto says = [&](std::string_view words) { return result.output.find(words) != std::string::npos; };
  return says("libFuzzer: timeout")         ? Outcome::Timeout
         : says("libFuzzer: out-of-memory") ? Outcome::Memory
                                            : Outcome::Crash;
}

std::string lastLines(const ChildResult& result) {
  constexpr size_t kShown = 3000;
  return std::string(trim(result.output.substr(result.output.size() - std::min(result.output.size(), kShown))));
}

}  // namespace

fs::path programOf(Kind kind) {
  fs::path program = fs::path(os::programPath()).replace_filename(sprint("descry-fuzz-{}", nameOf(kind)));
  if (!fs::exists(program))
    throw SetupError(sprint("{} is missing. Run ci/fuzz, or build with -DDESCRY_BUILD_FUZZERS=ON.", program.string()));
  return program;
}

TargetProcesses::TargetProcesses(const CampaignOptions& options, const std::vector<Kind>& kinds, EngineOptions engine,
                                 const WorkerOptions& workers)
    : options_(options), engine_(std::move(engine)), workers_(workers), folder_{engine_.folder} {
  for (const Kind kind : kinds) spent_[kind] = 0;
  for (unsigned i = 0; i < options.jobs; ++i) {
    const fs::path file = folder_.scratch() / sprint("status_{}", i);
    writeFile(file.string(), std::string(sizeof(TargetStatus), 0));
    jobs_.push_back({file, std::static_pointer_cast<TargetStatus>(mapShared(file.string(), sizeof(TargetStatus)))});
  }
}

TargetProcesses::~TargetProcesses() { stopping_ = true; }

void TargetProcesses::start(double seconds) {
  deadline_ = Clock::now() + std::chrono::duration_cast<Clock::duration>(std::chrono::duration<double>(seconds));
  double shares = 0;
  for (const auto& [kind, spent] : spent_) shares += sharesOf(kind);
  secondsOfAShare_ = seconds * options_.jobs / shares;
  for (Job& job : jobs_) {
    job.thread = std::jthread([this, &job] {
      try {
        work(job);
      } catch (const std::exception&) {
        const std::lock_guard lock(mutex_);
        failure_ = std::current_exception();
        stopping_ = true;
      }
    });
  }
}

void TargetProcesses::stop() {
  stopping_ = true;
  for (Job& job : jobs_) job.thread = {};
  if (failure_) std::rethrow_exception(failure_);
}

bool TargetProcesses::collectExecutions(const Job& job) {
  // A driver's wild write can land in the status, too.
  constexpr uint64_t kMostSinceALook = 1 << 20;
  const uint64_t more = job.status->executions.exchange(0);
  if (more <= kMostSinceALook) executions_ += more;
  return more > 0;
}

ChildResult TargetProcesses::runTarget(Kind kind, const EngineOptions& engine,
                                       const std::vector<std::string>& arguments, double seconds,
                                       const std::function<bool()>& keepGoing) const {
  std::vector<std::string> words = {programOf(kind).string(), sprint("-max_len={}", kMaxInputBytes),
                                    sprint("-timeout={:.0f}", std::ceil(options_.target.timeout)),
                                    sprint("-rss_limit_mb={}", options_.target.memoryBudget >> 20),
                                    sprint("-exact_artifact_path={}", (folder_.scratch() / "artifact").string()),
                                    // As in a worker, only the memory that is touched counts.
                                    sprint("-malloc_limit_mb={}", INT32_MAX), "-detect_leaks=0", "-verbosity=0"};
  words.insert(words.end(), arguments.begin(), arguments.end());
  Variables variables = engine.toEnvironment();
  variables.insert(workers_.variables.begin(), workers_.variables.end());
  return runChild(launched(workers_.launcher, words), variables, seconds, keepGoing);
}

TargetProcesses::Shift TargetProcesses::takeShift() {
  const std::lock_guard lock(mutex_);
  auto& [kind, spent] = *std::ranges::min_element(spent_, {}, [](const auto& entry) {
    return std::pair(entry.second / sharesOf(entry.first), -sharesOf(entry.first));
  });
  const double left = std::chrono::duration<double>(deadline_ - Clock::now()).count();
  const double seconds = std::clamp(std::min(secondsOfAShare_ * sharesOf(kind) - spent, left), 1.0, kLongestShift);
  spent += seconds;
  return {kind, seconds, shifts_++};
}

std::optional<ChildResult> TargetProcesses::runShift(const Job& job, const Shift& shift, bool& ran) {
  const auto [kind, seconds, number] = shift;
  EngineOptions engine = engine_;
  engine.status = job.statusFile.string();
  job.status->mutating = false;
  job.status->inputSize = 0;
  // libFuzzer's own time-out is a signal handler, which can lock up like any other.
  const auto patience = std::chrono::duration<double>(2 * options_.target.timeout + 5);
  auto isAlive = [&, since = Clock::now()]() mutable {
    const bool advanced = collectExecutions(job);
    ran |= advanced;
    if (advanced || job.status->inputSize == 0) since = Clock::now();
    return isRunning() && !workers_.traffic->isClearing() && Clock::now() - since < patience;
  };
  const auto amongOthers = workers_.traffic->join();
  ChildResult result =
      runTarget(kind, engine,
                {sprint("-seed={}", 1 + (hashed(hashed(kHashSeed, options_.seed), number) >> 34)),
                 sprint("-max_total_time={:.0f}", seconds), "-reload=1", "-reduce_inputs=0",
                 sprint("-mutate_depth={}", mutationsInARow(kind)), folder_.corpus(nameOf(kind)).string()},
                seconds + kStartSeconds + 2 * options_.target.timeout, isAlive);
  ran |= collectExecutions(job);
  if (result.ending == ChildResult::Ending::Stopped && workers_.traffic->isClearing()) return std::nullopt;
  return result;
}

void TargetProcesses::handIn(const TargetStatus& status, Kind kind, const ChildResult& result) const {
  const std::string_view bytes(status.input, std::min<size_t>(status.inputSize, sizeof status.input));
  std::optional<Case> input = decode(bytes);
  if (!input) return;
  input->invalid = textIn(status.invalid);
  input->name = nameFor(*input);
  const bool lost = result.output.find(sprint("returned {}", kDeviceLost)) != std::string::npos;
  const Finding death{.rule = std::min(status.rule, static_cast<uint32_t>(allRules().size() - 1)),
                      .outcome = result.ending == ChildResult::Ending::Stopped ? Outcome::Timeout : outcomeOf(result),
                      .symptom = std::string(lost ? kDeviceLost : kUnexplainedDeath),
                      .call = textIn(status.call),
                      .subject = *input,
                      .traits = traitsOf(*input, {}),
                      .expected = "the call to return",
                      .seen = sprint("the fuzz target ended in or after {}", textIn(status.call)),
                      .output = lastLines(result)};
  const fs::path path = folder_.inbox() / sprint("death_{}{}", input->name, kRecordExtension);
  writeFile(path.string(), textOf({.finding = death, .input = *input}));
  if (!status.mutating) removeInput(folder_.corpus(nameOf(kind)), bytes);
  // Until triage is done, a new process would only run into the same bug.
  while (isRunning() && fs::exists(path)) std::this_thread::sleep_for(20ms);
}

void TargetProcesses::work(const Job& job) {
  for (int falseStarts = 0; isRunning();) {
    const Shift shift = takeShift();
    const Kind kind = shift.kind;
    bool ran = false;
    const Clock::time_point start = Clock::now();
    const std::optional<ChildResult> ended = runShift(job, shift, ran);
    {
      const std::lock_guard lock(mutex_);
      spent_[kind] += std::chrono::duration<double>(Clock::now() - start).count() - shift.seconds;
    }
    if (!ended) continue;
    const ChildResult& result = *ended;
    if (result.succeeded() || (result.ending == ChildResult::Ending::Stopped && !isRunning())) continue;
    if (job.status->inputSize != 0) {
      handIn(*job.status, kind, result);
      continue;
    }
    const std::string failure = sprint("{} stopped:\n{}", programOf(kind).filename().string(), lastLines(result));
    if (result.ending == ChildResult::Ending::Exited && result.status == 2) throw InputError(failure);
    falseStarts = ran ? 0 : falseStarts + 1;
    if (falseStarts == kFalseStarts) throw SetupError(failure);
  }
}

void TargetProcesses::minimise(Kind kind, double seconds) const {
  const fs::path corpus = folder_.corpus(nameOf(kind));
  const fs::path merged = folder_.scratch() / nameOf(kind);
  makeFolder(merged);
  EngineOptions engine = engine_;
  engine.mergeLauncher = workers_.launcher;
  const ChildResult result =
      runTarget(kind, engine,
                {"-merge=1", sprint("-merge_control_file={}.merge", merged.string()), merged.string(), corpus.string()},
                seconds, [] { return !os::isInterrupted(); });
  // libFuzzer also reports success when no input ran, or none could be written.
  const bool whole = std::ranges::all_of(filesIn(merged), [](const fs::path& file) { return fs::file_size(file) > 0; });
  if (result.succeeded() && whole && !fs::is_empty(merged)) replaceCorpus(corpus, merged);
}

}  // namespace descry::fuzz

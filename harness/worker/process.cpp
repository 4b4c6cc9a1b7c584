#include "worker/process.hpp"

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <exception>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

#include "base/algorithms.hpp"
#include "base/errors.hpp"
#include "base/stopwatch.hpp"
#include "base/text.hpp"
#include "os/process.hpp"
#include "os/signals.hpp"
#include "worker/channel.hpp"
#include "worker/environment.hpp"

namespace descry {
namespace {

// Starting a driver or compiling a shader may be slow on a busy machine, and is not what is being tested.
constexpr double kLeastSetupSeconds = 30;
constexpr size_t kShownBytes = 6000;

// A sanitizer's report says most at its start, and anything else at its end.
std::string excerptOf(const std::string& output) {
  const size_t report = output.find("ERROR: AddressSanitizer");
  if (report != std::string::npos) return output.substr(report, kShownBytes);
  std::vector<std::string_view> lines =
      split(trim(std::string_view(output).substr(output.rfind(kStartUpIsOver) + 1)), '\n');
  // Earlier reports of UBSan's did not count.
  if (!lines.empty() && lines.back().find(": runtime error: ") != std::string_view::npos)
    return std::string(lines.back());
  constexpr size_t kLines = 12;
  if (lines.size() > kLines) lines.erase(lines.begin(), lines.end() - kLines);
  const std::string tail = join({lines.begin(), lines.end()}, "\n");
  return tail.substr(tail.size() - std::min(tail.size(), kShownBytes));
}

}  // namespace

Process::Process(const WorkerOptions& options) : options_(options) {
  std::vector<std::string> words = launched(options.launcher, {os::programPath(), std::string(kWorkerArgument)});
  if (options.keepCore) words.emplace_back(kKeepCoreArgument);
  try {
    std::ranges::generate(files_, os::File::inMemory);
    const auto handed = mapped(files_, [](const os::File& file) { return &file; });
    files_[kStatusFile].resize(sizeof(WorkerStatus));
    status_ = std::static_pointer_cast<WorkerStatus>(files_[kStatusFile].map(sizeof(WorkerStatus)));
    child_.emplace(words, options.variables, handed);
  } catch (const std::system_error& error) {
    throw SetupError(sprint("cannot start a worker process: {}", error.what()));
  }
  if (child_->startError) throw SetupError(sprint("cannot start {}: {}", words[0], child_->startError.message()));
}

Process::~Process() {
  child_->hangUp();
  if (!busy_ && !child_->hasEnded()) awaitOrderlyExit();
}

uint64_t Process::residentBytes() {
  child_->identify(status_->process);
  return child_->residentBytes();
}

double Process::wholePatience() const {
  return status_->underTest ? options_.timeout : std::max(options_.timeout, kLeastSetupSeconds);
}

Process::Ending Process::watch(const Job& job, const std::atomic<bool>* cancel) {
  uint64_t heartbeat = 0;
  double silent = 0;
  std::string call;  // That has been silent for so long.
  const auto noteReturn = [&] {
    if (silent > 0) options_.precedents->noteReturn(call, std::exchange(silent, 0));
    child_->restartOwnTime();
  };
  for (Stopwatch sinceChecked;;) {
    if (os::isInterrupted() || (cancel && *cancel)) return Ending::Cancelled;
    const os::Child::News news = child_->listen();
    if (news == os::Child::News::HungUp) return Ending::Exited;
    if (news == os::Child::News::Rang) return noteReturn(), Ending::Replied;
    const double elapsed = sinceChecked.seconds();
    if (elapsed * 1000 < os::Child::kPollMilliseconds) continue;
    sinceChecked = {};
    if (residentBytes() > job.settings.memoryBudget) return Ending::Memory;
    if (const uint64_t latest = status_->heartbeat; std::exchange(heartbeat, latest) != latest) {
      noteReturn();
      continue;
    }
    // A long gap means that this process was suspended, which is not the driver's doing.
    silent += child_->ownTime(std::min(elapsed, 0.25));
    call = textIn(status_->call);
    patience_ = wholePatience();
    if (!job.patient && status_->insideCall)
      patience_ = options_.precedents->patienceFor(call, status_->large, patience_);
    if (silent > patience_) return Ending::Timeout;
  }
}

bool Process::awaitExit(double seconds) {
  for (const Stopwatch waited; waited.seconds() < seconds && !child_->hasEnded();) child_->listen(1);
  return child_->hasEnded();
}

// A driver whose memory is damaged may well hang on its way out, in one worker after another.
void Process::awaitOrderlyExit() {
  constexpr double kSeconds = 2;
  constexpr const char* kExit = "exit";
  Precedents& precedents = *options_.precedents;
  const Stopwatch waited;
  if (awaitExit(precedents.patienceFor(kExit, false, kSeconds)))
    precedents.noteReturn(kExit, waited.seconds());
  else
    precedents.noteTimeout(kExit, false);
}

Death Process::deathBy(Ending ending) {
  const bool hasty = ending == Ending::Timeout && patience_ < wholePatience();
  if (ending != Ending::Exited) child_->askToQuit();
  awaitExit(ending == Ending::Memory ? 0.05 : options_.keepCore ? 60 : 3);
  const os::Ending end = child_->collect();
  const os::LastWords& lastWords = status_->lastWords;
  Death death{.rule = std::min(status_->rule, static_cast<uint32_t>(allRules().size() - 1)),
              .call = textIn(status_->call),
              .insideCall = status_->insideCall,
              .large = status_->large,
              .hasty = hasty,
              .patience = patience_,
              .heap = lastWords.heap,
              .invalid = status_->invalid,
              .key = status_->insideCall ? status_->key : 0,
              .output = excerptOf(child_->output),
              .frames = lastWords.frames()};
  if (ending == Ending::Exited) {
    const int signal = lastWords.signal != 0 ? lastWords.signal : end.exited ? 0 : end.status;
    const std::string report = textIn(lastWords.report);
    death.symptom = status_->lost     ? kDeviceLost
                    : !report.empty() ? report
                    : signal != 0     ? os::nameOfSignal(signal)
                                      : sprint("exit {}", end.status);
    if (os::isKill(signal) && status_->large) death.outcome = Outcome::Memory;
  } else {
    death.outcome = ending == Ending::Timeout ? Outcome::Timeout : Outcome::Memory;
  }
  if (death.outcome != Outcome::Crash) {
    death.symptom = nameOf(death.outcome);
    death.excused = death.outcome == Outcome::Memory ? status_->large : status_->slow;
  }
  return death;
}

void Process::readResults(JobResult& result, bool replied) const {
  const std::string bytes = files_[kResultFile].read();
  std::string_view stream = bytes;
  try {
    while (const std::optional<std::string_view> message = takeMessage(stream)) {
      if (stream.empty() && replied)
        result.reply = fromBytes<Reply>(*message);
      else
        result.cases.push_back(fromBytes<CaseResult>(*message));
    }
    const std::string traced = files_[kTraceFile].read();
    Trace& trace = result.death ? result.death->trace : result.trace;
    for (stream = traced; const std::optional<std::string_view> message = takeMessage(stream);)
      trace.add(fromBytes<Traced>(*message));
  } catch (const std::exception&) {
    if (replied) throw SetupError("a worker's results are corrupt; the driver may have overwritten its memory");
  }
}

// No driver can be judged by what it does once it is refused memory or a thread.
void Process::requireRoom(const JobResult& result) const {
  const auto hasFailedCall = [](const CaseResult& c) {
    return std::ranges::any_of(c.findings,
                               [](const Finding& f) { return f.symptom == kOutOfMemory || f.symptom == kCallFailed; });
  };
  const bool troubled = (result.death && !result.death->large) || !result.reply.error.empty() ||
                        std::ranges::any_of(result.cases, hasFailedCall);
  if (status_->lastWords.cramped && troubled)
    throw ResourceError(sprint("a worker is out of address space; raise the limit of 'ulimit -v'{}",
                               result.reply.error.empty() ? "" : ". It says: " + result.reply.error));
}

JobResult Process::run(const Job& job, std::string_view bytes, const std::atomic<bool>* cancel) {
  for (const SharedFile file : {kJobFile, kResultFile, kTraceFile}) files_[file].resize(0);
  if (!sendMessage(files_[kJobFile], bytes))
    throw SetupError(sprint("cannot start a worker process: {}", std::strerror(errno)));
  busy_ = true;
  child_->ring();
  const Ending ending = watch(job, cancel);

  JobResult result;
  if (ending == Ending::Cancelled) {
    child_->collect();
    readResults(result, false);
    result.cases.resize(std::min(result.cases.size(), job.tasks.size()));
    throw Cancelled{std::move(result.cases)};
  }
  busy_ = false;
  if (ending != Ending::Replied) result.death = deathBy(ending);
  child_->output.clear();
  readResults(result, !result.death);
  requireRoom(result);
  return result;
}

}  // namespace descry

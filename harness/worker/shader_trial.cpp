#include <optional>
#include <string>

#include "rules/probe/filled_sets.hpp"
#include "rules/probe/session.hpp"
#include "worker/target.hpp"

namespace descry {

void tryShaders(const Target& target, Settings& settings) {
  if (!settings.noShaders.empty()) return;
  WorkerOptions options = target.workers.valid.options();
  options.inProcess = false;
  Worker worker(options, &target.cancel);
  const bool excused = target.noShaders || !target.info.pretendedBy.empty();
  const Case trivial = trivialRead();
  Job job{.settings = settings, .trace = true};
  // So that whatever happens is the driver's doing.
  job.settings.layer = false;
  // A worker that cannot start says nothing of shaders.
  ask(worker, {.kind = Job::Kind::ListDevices, .settings = job.settings});
  for (const Job::Kind step : {Job::Kind::TryRecording, Job::Kind::TryShaders}) {
    job.kind = step;
    JobResult result = worker.run(job);
    if (result.death && !target.noShaders) {
      announce(*result.death, trivial, settings, options);
      settings.fatalDispatch = findingOf(*result.death, trivial, settings);
      settings.fatalDispatch->note = kUnconfirmed;
      result = worker.run(job, Company::None);
      settings.fatalDispatch.reset();
    }
    result.reply.require();
    const bool recording = step == Job::Kind::TryRecording;
    const std::string& why = result.reply.noShaders;
    if (const std::optional<Death>& death = result.death) {
      const bool cannotRecord = recording && death->outcome == Outcome::Crash && !death->mayBeOthersDoing();
      if (target.noShaders || (excused && cannotRecord)) {
        settings.noShaders =
            (recording ? "it cannot record commands: " : "a trivial dispatch failed: ") + describe(*death, settings);
        return;
      }
      Finding& finding = settings.fatalDispatch.emplace(findingOf(*death, trivial, settings));
      finding.note = "The plainest dispatch does this, also with no other worker running.";
      if (death->outcome == Outcome::Timeout) options.precedents->add(finding);
      return;
    }
    if (why.empty()) continue;
    if (excused) {
      settings.noShaders = why;
      settings.dropsCommands = !recording;
    } else {
      // The rules come to the same calls, and report them.
      settings.idleDispatch = !recording;
    }
    return;
  }
}

std::string whyNoReadBack(const Settings& settings) {
  if (settings.fatalDispatch) return "a trivial dispatch failed: " + settings.fatalDispatch->seen;
  if (settings.idleDispatch) return kWroteNothing;
  return settings.noShaders.empty() ? "" : "the device cannot run shaders: " + settings.noShaders;
}

}  // namespace descry

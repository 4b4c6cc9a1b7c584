#include "runner/shader_trial.hpp"

#include <optional>
#include <string>

#include "rules/filled_sets.hpp"

namespace descry {

void tryShaders(const Target& target, Settings& settings) {
  WorkerOptions options = target.workers.valid.options();
  options.inProcess = false;
  Worker worker(options, &target.cancel);
  Job job{.settings = settings, .trace = true};
  // So that whatever happens is the driver's doing.
  job.settings.layer = false;
  for (const Job::Kind step : {Job::Kind::TryRecording, Job::Kind::TryShaders}) {
    job.kind = step;
    JobResult result = worker.run(job);
    if (result.death) result = worker.run(job, Company::None);
    result.reply.require();
    settings.noShaders = result.reply.noShaders;
    settings.dropsCommands = step == Job::Kind::TryShaders && !settings.noShaders.empty();
    if (const std::optional<Death>& death = result.death) {
      if (step == Job::Kind::TryRecording && death->outcome == Outcome::Crash && !death->mayBeOthersDoing()) {
        settings.noShaders = "it cannot record commands: " + describe(*death, settings);
      } else {
        settings.fatalDispatch = findingOf(*death, trivialRead(), settings);
        settings.fatalDispatch->note = "The plainest dispatch does this, also with no other worker running.";
      }
    }
    if (!whyNoReadBack(settings).empty()) return;
  }
}

std::string whyNoReadBack(const Settings& settings) {
  if (settings.fatalDispatch) return "a trivial dispatch failed: " + settings.fatalDispatch->seen;
  return settings.noShaders.empty() ? "" : "the device cannot run shaders: " + settings.noShaders;
}

}  // namespace descry

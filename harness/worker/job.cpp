#include "worker/job.hpp"

#include <functional>
#include <new>
#include <string>
#include <utility>

#include "base/errors.hpp"
#include "base/text.hpp"
#include "rules/probe/session.hpp"
#include "worker/environment.hpp"

namespace descry {

void Trace::add(Traced traced) {
  program.profile = traced.subject.profile;
  program.operations.push_back(std::move(traced.operation));
  subjects.push_back(std::move(traced.subject));
  maxPerSetDescriptors = traced.maxPerSetDescriptors;
  derived = traced.derived;
}

void Reply::require() const {
  if (unavailable) throw DeviceUnavailable(error);
  if (!error.empty()) throw SetupError(error);
}

Reply perform(Session& session, const Job& job, const std::function<void(CaseResult&&)>& finished) {
  Reply reply;
  try {
    for (const std::string& setting : job.environment)
      if (!isInForce(setting))
        throw SetupError(sprint(
            "{} is not in force where the driver is loaded. See that no --launcher or --env changes it.", setting));
    session.use(job.settings);
    if (job.kind == Job::Kind::ListDevices) reply.devices = session.devices();
    if (job.kind == Job::Kind::Start) reply.capabilities = session.start(job.program.profile);
    if (job.kind == Job::Kind::Start && !session.hasComputeQueue()) reply.noShaders = kNoComputeQueue;
    if (job.kind == Job::Kind::TryRecording) reply.noShaders = session.whyNothingIsRecorded();
    if (job.kind == Job::Kind::TryShaders) reply.noShaders = session.whyShadersCannotRun();
    if (job.kind == Job::Kind::Replay) reply.broken = session.replay(job.program);
    for (const Task& task : job.tasks)
      finished(job.kind == Job::Kind::Measure ? session.measure(task.c)
                                              : session.run(task.c, task.rules, task.crashes));
  } catch (const std::bad_alloc&) {
    reply.error = kOutOfOwnMemory;
  } catch (const SetupError& error) {
    reply.error = error.what();
    reply.unavailable = dynamic_cast<const DeviceUnavailable*>(&error) != nullptr;
  }
  return reply;
}

}  // namespace descry

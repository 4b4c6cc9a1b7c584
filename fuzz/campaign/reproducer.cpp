#include "campaign/reproducer.hpp"

#include <cstdlib>
#include <filesystem>
#include <mutex>
#include <shared_mutex>
#include <string>

#include "runner/child.hpp"
#include "runner/interrupts.hpp"
#include "runner/launcher.hpp"

namespace descry::fuzz {

std::string tryReproducer(const std::filesystem::path& source, const std::filesystem::path& scratch,
                          const Finding& finding, const Target& target) {
  constexpr double kPatientSeconds = 60;
  constexpr int kNotFound = 127;
  constexpr int kSkipped = 77;
  const std::string program = (scratch / "reproducer").string();
  const char* named = std::getenv("CC");
  const ChildResult compiled =
      runChild({named ? named : "cc", "-std=c99", source.string(), "-o", program, "-lvulkan"}, {}, kPatientSeconds);
  if (compiled.status == kNotFound) return "not tried: there is no C compiler";
  if (!compiled.succeeded()) return "does not compile here";
  if (finding.outcome == Outcome::Memory) return "not run: nothing would bound its memory";

  const WorkerOptions& options = target.workers.valid.options();
  std::unique_lock<std::shared_mutex> alone;
  if (finding.symptom == kDeviceLost) alone = options.traffic->clear();
  const bool hangs = finding.outcome == Outcome::Timeout;
  const ChildResult ran = runChild(launched(options.launcher, {program}), options.variables,
                                   hangs ? options.timeout : kPatientSeconds, [] { return !isInterrupted(); });
  if (isInterrupted()) throw Cancelled();
  using enum ChildResult::Ending;
  if (ran.ending == Exited && (ran.status == kSkipped || ran.status == kNotFound)) return "cannot run here";
  return !ran.succeeded() && (ran.ending == Stopped) == hangs ? "verified" : "does not show the finding";
}

}  // namespace descry::fuzz

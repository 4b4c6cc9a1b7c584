#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "base/files.hpp"
#include "base/text.hpp"
#include "bugs/reduce.hpp"
#include "bugs/repro/repro.hpp"
#include "catalog.hpp"
#include "matrix.hpp"
#include "results/expectations.hpp"
#include "worker/environment.hpp"

namespace descry {
namespace {

constexpr double kSeconds = 120;

// For a feature or a limit, and not for a call that should have succeeded.
bool declinesByName(const ChildResult& ran) {
  return ran.ending == ChildResult::Ending::Exited && ran.status == kReproducerDeclines &&
         !anyGlobMatches({"*to succeed*", "*needs a device*", "*more memory*", "*the driver that showed*"}, ran.output);
}

}  // namespace

std::string problemWith(const std::filesystem::path& source, const Trial& trial, const Finding& finding,
                        const Target& target, bool everyPersonality) {
  const std::string program = std::filesystem::path(source).replace_extension().string();
  const ChildResult compiled = compileReproducer(
      source, program, {"-Wall", "-Wextra", "-Werror", "-DTIME_LIMIT=2", "-isystem", DESCRY_HEADERS_FOLDER});
  if (!compiled.succeeded()) return "does not compile: " + compiled.output;

  const std::vector<std::string> command = launched(target.workers.valid.options().launcher, {program});
  Variables variables = target.workers.valid.options().variables;
  if (const ChildResult ran = runChild(command, variables, kSeconds); !failedAsStated(ran, finding))
    return sprint("does not fail as it states, with status {}: {}", ran.status, ran.output);
  variables[reference::kFaultsVariable] = "";
  if (const ChildResult ran = runChild(command, variables, kSeconds); !ran.succeeded())
    return "does not pass without the fault: " + ran.output;

  // A conformant driver may earn a warning, and only the wrapped one runs shaders.
  if (finding.level == Level::Warn || trial.wrapped) return {};
  constexpr uint64_t kShare = 8;
  for (const auto& personality : reference::personalities()) {
    if (personality.isAboutWorkers()) continue;
    if (!everyPersonality && (hashOf(trial.name + std::string(personality.name)) >> 20) % kShare != 0) continue;
    variables[reference::kPersonalityVariable] = personality.name;
    if (const ChildResult ran = runChild({program, "0"}, variables, kSeconds); !ran.succeeded() && !declinesByName(ran))
      return sprint("accuses {}: {}", personality.name, ran.output);
  }
  return {};
}

void tryReproducer(Trial& trial, const Finding& finding, const Target& target, bool everyPersonality) {
  const std::vector<ExpectationFile> files = loadExpectations("");
  const Expectations known(files, target.info);
  const auto isPlanted = [&](const Finding& other) { return other.blame == Blame::Driver && !known.find(other); };
  if (!isPlanted(finding)) return;
  // The run that found it has ended.
  target.cancel = false;
  // Each candidate that hangs would cost two time-outs.
  const Finding reduced =
      trial.hangs ? finding
                  : reduce(target, finding.subject, finding, {.seconds = 10 * kSeconds, .keeps = isPlanted}).finding;
  const std::string text = reproducerFor(reduced, originOf(target)).value();
  ++trial.reproducers;
  if (!trial.wrapped) trial.lines.push_back(static_cast<size_t>(std::ranges::count(text, '\n')));

  const std::filesystem::path folder = std::filesystem::path(DESCRY_REFERENCE_FOLDER) / "reproducers";
  std::filesystem::create_directories(folder);
  const std::filesystem::path source = folder / sprint("{}-{}.c", trial.name, trial.reproducers);
  writeFile(source.string(), text);
  if (const std::string problem = problemWith(source, trial, reduced, target, everyPersonality); !problem.empty())
    trial.error += sprint("{} {}", source.string(), problem);
}

}  // namespace descry

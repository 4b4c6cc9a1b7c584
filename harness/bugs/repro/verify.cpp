#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <mutex>
#include <shared_mutex>
#include <string>
#include <string_view>
#include <vector>

#include "base/text.hpp"
#include "bugs/repro/repro.hpp"
#include "os/signals.hpp"
#include "worker/environment.hpp"

namespace descry {
namespace {

constexpr double kPatientSeconds = 60;
constexpr int kNotFound = 127;

}  // namespace

ChildResult compileReproducer(const std::filesystem::path& source, const std::filesystem::path& program,
                              const std::vector<std::string>& options) {
  const char* named = std::getenv("CC");
  // As for make, it may have arguments, such as a cross compiler's --sysroot.
  std::vector<std::string> words =
      launched(named && *named != 0 ? named : "cc", {"-std=c99", source.string(), "-o", program.string(), "-lvulkan"});
  words.insert(words.end(), options.begin(), options.end());
  return runChild(words, {}, kPatientSeconds);
}

bool failedAsStated(const ChildResult& ran, const Finding& finding) {
  using enum ChildResult::Ending;
  const auto says = [&](std::string_view text) { return ran.output.find(text) != std::string::npos; };
  const bool failed = ran.ending == Exited && ran.status == 1 && ran.output.ends_with("FAIL\n");
  // What only sets the scene says "expected: VK_SUCCESS from CALL", and a check gives its expression.
  const std::string setUp = "expected: VK_SUCCESS from ";
  const bool alarm = ran.ending == Signalled && os::isAlarm(ran.status);
  // Which signal ends a process with a corrupt heap is chance, and a launcher may turn it into a status.
  constexpr int kFirstSignalStatus = 128;
  const bool crashed = !alarm && (ran.ending == Signalled || (ran.ending == Exited && ran.status > kFirstSignalStatus));
  // So is whether a shader survives a wild descriptor.
  const bool reads = std::ranges::any_of(finding.program->operations, &Operation::as<op::Read>);
  if (!finding.program->check.empty())
    return (failed && says("expected: ") && !says(setUp)) || (reads && (crashed || says("ERROR: AddressSanitizer")));
  if (!says("calling:  " + finding.call)) return false;
  if (finding.outcome == Outcome::WrongAnswer) return failed && says(setUp + finding.call);
  if (finding.outcome == Outcome::Memory) return failed && says("MiB of memory");
  if (finding.outcome == Outcome::Timeout) return alarm;
  if (finding.symptom.starts_with(os::kAddressReport)) return says("ERROR: AddressSanitizer");
  if (finding.symptom.starts_with(os::kUndefinedReport))
    return ran.output.find("runtime error: ", ran.output.find("calling:  " + finding.call)) != std::string::npos;
  if (finding.symptom == kDeviceLost) return failed && says(kDeviceLost);
  if (finding.symptom.starts_with("exit "))
    return ran.ending == Exited && finding.symptom == sprint("exit {}", ran.status) && !says("PASS\n");
  return crashed;
}

std::string tryReproducer(const std::filesystem::path& source, const std::filesystem::path& program,
                          const Finding& finding, const Target& target) {
  const WorkerOptions& options = target.workers.valid.options();
  const ChildResult compiled =
      compileReproducer(source, program, {sprint("-DTIME_LIMIT={}", std::ceil(options.timeout))});
  if (compiled.status == kNotFound) return "not tried: there is no C compiler";
  if (!compiled.succeeded()) return "does not compile here";

  std::unique_lock<std::shared_mutex> alone;
  if (finding.symptom == kDeviceLost) alone = options.traffic->clear();
  const ChildResult ran =
      runChild(launched(options.launcher, {std::filesystem::absolute(program).string()}), options.variables,
               options.timeout + kPatientSeconds, [] { return !os::isInterrupted(); });
  if (os::isInterrupted()) throw Cancelled();
  // An emulator refuses what the host's compiler has made, before the program names its device.
  if (ran.ending == ChildResult::Ending::Exited &&
      (ran.status == kReproducerDeclines || ran.output.find("device:   ") == std::string::npos) &&
      !failedAsStated(ran, finding))
    return "cannot run here";
  return failedAsStated(ran, finding) ? "verified" : "does not show the finding";
}

}  // namespace descry

// descry-verdicts CASES LAUNCHER [NAME=VALUE]... -- CALL:RESULT...
//
// Prints the exit status of a run of the case file for each broken call of the wrapping driver. These are runs as
// `descry run --fail-fast` makes them, but for the reducing, which takes most of the time and changes no verdict.
#include <algorithm>
#include <cstddef>
#include <cstdio>
#include <span>
#include <string>
#include <vector>

#include "base/errors.hpp"
#include "base/text.hpp"
#include "catalog.hpp"
#include "run/run.hpp"
#include "worker/channel.hpp"
#include "worker/machine.hpp"
#include "worker/parallel.hpp"

namespace descry {
namespace {

int printVerdicts(int argc, char** argv) {
  const std::vector<std::string> words(argv + 1, argv + argc);
  const auto divider = std::ranges::find(words, "--");
  if (divider == words.end() || divider - words.begin() < 2)
    throw InputError("usage: descry-verdicts CASES LAUNCHER [NAME=VALUE]... -- CALL:RESULT...");
  const std::span calls(divider + 1, words.end());
  inParallel(calls.size(), thisMachine().cores, [&](const NextItem& next) {
    for (size_t i = 0; next(i);) {
      DriverChoice driver{DESCRY_REFERENCE_FOLDER "/wrapper.json", {words.begin() + 2, divider}, words[1]};
      driver.environment.push_back(sprint("{}={}", reference::kBrokenCallVariable, calls[i]));
      const Results results = run(
          {.target = {.drivers = {driver}}, .files = {words[0]}, .jobs = 1, .failFast = true, .experiments = false});
      std::puts(sprint("{} {}", calls[i], results.exitStatus()).c_str());
      std::fflush(stdout);
    }
  });
  return 0;
}

}  // namespace
}  // namespace descry

int main(int argc, char** argv) { return descry::runProgram(argc, argv, descry::printVerdicts); }

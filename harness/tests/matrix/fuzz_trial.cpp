#include <unistd.h>

#include <filesystem>
#include <string>

#include "base/text.hpp"
#include "campaign/campaign.hpp"
#include "matrix.hpp"

namespace descry {
namespace {

// The wrapped driver has bugs of its own, so a finding only counts if its reproducer needs the fault.
bool showsTheFault(Trial& trial, const CampaignBug& found, const TargetOptions& options) {
  if (found.bug.example.level == Level::Warn) return true;
  std::string problem = "has no reproducer";
  if (!found.reproducer.empty())
    forEachTarget(options, [&](Target& target) {
      problem = problemWith(found.reproducer, trial, found.bug.example, target, false);
    });
  if (!problem.empty()) trial.remark += sprint("{} {}. ", found.caseFile.string(), problem.substr(0, 200));
  return problem.empty();
}

}  // namespace

void fuzzTrial(Trial& trial, const TargetOptions& target, double seconds) {
  const std::filesystem::path folder =
      std::filesystem::temp_directory_path() / sprint("descry-matrix-{}-{}", getpid(), trial.name);
  fuzz::CampaignOptions options{.target = target,
                                .out = folder.string(),
                                .seconds = seconds,
                                .jobs = 1,
                                .seed = 1,
                                .seeds = false,
                                .failFast = trial.isFault(),
                                .strictness = {.warnings = trial.isFault() && !trial.wrapped}};
  trial.fuzzed = true;
  // A personality may draw warnings of its own, so the campaign goes on after one that is not the fault's.
  do {
    const CampaignResults results = fuzz::runCampaign(options, {});
    if (!results.untestable.empty()) trial.error = results.untestable[0].error;
    for (const CampaignBug& found : results.bugs) {
      const Finding& finding = found.bug.example;
      const std::string rule(allRules()[finding.rule].id);
      const bool ofDriver =
          finding.blame == Blame::Driver && (finding.symptom != "refused_disputed" || rule == trial.rule);
      if (found.bug.summary.expected) continue;
      if (trial.isFault() ? ofDriver && showsTheFault(trial, found, target) : ofDriver || finding.blame == Blame::Suite)
        (finding.level == Level::Fail ? trial.caughtBy : trial.warnedBy).insert(rule);
    }
    options.seconds -= results.seconds;
    ++options.seed;
  } while (trial.isFault() && !trial.passed() && trial.error.empty() && options.seconds >= 1);
  // What accuses a personality is worth a look.
  if (trial.remark.empty() && (trial.isFault() || trial.passed())) std::filesystem::remove_all(folder);
}

}  // namespace descry

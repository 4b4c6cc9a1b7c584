#include <unistd.h>
#include <filesystem>
#include "campaign/campaign.hpp"
#include "case/text.hpp"
#include "matrix.hpp"

namespace descry {

void fuzzTrial(Trial& trial, const TargetOptions& target, double seconds) {
  const std::filesystem::path folder =
      std::filesystem::temp_directory_path() / sprint("descry-matrix-{}-{}", getpid(), trial.name);
  const fuzz::CampaignResults results = fuzz::runCampaign({.target = target,
                                                           .out = folder.string(),
                                                           .seconds = seconds,
                                                           .jobs = 1,
                                                           .seed = 1,
                                                           .seeds = false,
                                                           .failFast = trial.isFault(),
                                                           .strictness = {.warnings = trial.isFault()}},
                                                          {});
  trial.fuzzed = true;
  if (!results.untestable.empty()) trial.error = results.untestable[0].error;
  for (const fuzz::Discovery& discovery : results.findings) {
    const Finding& finding = discovery.record.finding;
    if (finding.blame == Blame::Driver || (!trial.isFault() && finding.blame == Blame::Suite))
      (finding.level == Level::Fail ? trial.caughtBy : trial.warnedBy).emplace(allRules()[finding.rule].id);
  }
  // What accuses a personality is worth a look.
  if (trial.isFault() || trial.passed()) std::filesystem::remove_all(folder);
}

}  // namespace descry

#include <unistd.h>

#include <filesystem>

#include "base/text.hpp"
#include "campaign/campaign.hpp"
#include "matrix.hpp"

namespace descry {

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
                                .strictness = {.warnings = trial.isFault()}};
  trial.fuzzed = true;
  // A personality may draw warnings of its own, so the campaign goes on after one that is not the fault's.
  do {
    const fuzz::CampaignResults results = fuzz::runCampaign(options, {});
    if (!results.untestable.empty()) trial.error = results.untestable[0].error;
    for (const fuzz::Discovery& discovery : results.findings) {
      const Finding& finding = discovery.example;
      const bool disputed = finding.symptom == "refused_disputed" && allRules()[finding.rule].id != trial.rule;
      if (finding.blame == Blame::Driver ? !disputed : !trial.isFault() && finding.blame == Blame::Suite)
        (finding.level == Level::Fail ? trial.caughtBy : trial.warnedBy).emplace(allRules()[finding.rule].id);
    }
    options.seconds -= results.seconds;
    ++options.seed;
  } while (trial.isFault() && !trial.passed() && trial.error.empty() && options.seconds >= 1);
  // What accuses a personality is worth a look.
  if (trial.isFault() || trial.passed()) std::filesystem::remove_all(folder);
}

}  // namespace descry

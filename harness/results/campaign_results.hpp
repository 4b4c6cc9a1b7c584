// The results of a fuzzing campaign.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "results/results.hpp"

namespace descry {

struct CampaignBug {
  std::string device;
  Bug bug;
  std::filesystem::path caseFile;
  std::filesystem::path reproducer;  // Empty when there is none.
  std::filesystem::path folder;      // As `descry run --bugs` writes it. An expected bug has none.

  bool changesExitStatus(const Strictness& strictness) const {
    return !bug.summary.expected && strictness.counts(bug.summary);
  }
};

struct CampaignStatus {
  std::string device;
  double seconds = 0;
  uint64_t executions = 0;
  uint64_t corpus = 0;
  uint64_t findings = 0;
  uint64_t waiting = 0;  // For triage.
};

struct CampaignResults {
  uint64_t seed = 0;
  double seconds = 0;
  uint64_t executions = 0;
  uint64_t waiting = 0;
  std::vector<CampaignBug> bugs;  // Those of earlier campaigns in the folder too, while the driver still shows them.
  std::vector<CampaignStatus> progress;
  std::vector<Untestable> untestable;
  std::vector<std::string> notices;
};

}  // namespace descry

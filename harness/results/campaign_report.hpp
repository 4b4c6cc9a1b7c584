// A fuzzing campaign, as reports see it.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "results/results.hpp"

namespace descry {

struct CampaignReport {
  struct Sample {
    double seconds = 0;
    uint64_t executions = 0;
    uint64_t corpus = 0;
    uint64_t findings = 0;
    std::string device;
  };
  struct Found {
    std::string device;
    Bug bug;
  };

  uint64_t seed = 0;
  double seconds = 0;
  uint64_t executions = 0;
  std::vector<Sample> progress;
  std::vector<Found> bugs;
};

}  // namespace descry

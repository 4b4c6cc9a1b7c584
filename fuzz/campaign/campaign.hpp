// A fuzzing campaign: libFuzzer on every core, and triage of what it finds. All of its state is in one folder.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "mutator/knowledge.hpp"
#include "results/campaign_results.hpp"
#include "worker/target.hpp"

namespace descry::fuzz {

struct CampaignOptions {
  TargetOptions target;
  std::string out;
  double seconds = 0;       // Shared evenly among the devices.
  unsigned jobs = 0;        // 0: one for each core.
  uint32_t seed = 0;        // 0: a random one.
  std::vector<Kind> kinds;  // None: all.
  bool seeds = true;        // Start from the built-in corpus.
  bool failFast = false;
  std::string expectations;
  Strictness strictness;
};

struct CampaignEvents {
  // Calls come from several threads, but one at a time.
  std::function<void(const CampaignStatus&)> progress = [](auto&&) {};
  std::function<void(const CampaignBug&)> found = [](auto&&) {};
};

// Throws InputError and SetupError.
CampaignResults runCampaign(const CampaignOptions& options, const CampaignEvents& events);

}  // namespace descry::fuzz

// A fuzzing campaign: libFuzzer on every core, and triage of what it finds. All of its state is in one folder.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "mutator/knowledge.hpp"
#include "results/results.hpp"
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

// One distinct bug.
struct Discovery {
  std::string device;
  Bug bug;
  Finding example;
  std::filesystem::path caseFile;
  std::filesystem::path reproducer;  // Empty when there is none.
  std::filesystem::path folder;      // As `descry run --bugs` writes it. An expected bug has none.

  bool changesExitStatus(const Strictness& strictness) const;
};

struct CampaignStatus {
  std::string device;
  double seconds = 0;
  uint64_t executions = 0;
  size_t corpus = 0;
  size_t findings = 0;
  size_t waiting = 0;  // For triage.
};

struct CampaignEvents {
  // Calls come from several threads, but one at a time.
  std::function<void(const CampaignStatus&)> progress = [](auto&&) {};
  std::function<void(const Discovery&)> found = [](auto&&) {};
};

struct CampaignResults {
  uint32_t seed = 0;
  double seconds = 0;
  uint64_t executions = 0;
  size_t waiting = 0;
  std::vector<Discovery> findings;  // Those of earlier campaigns in the folder too, while the driver still shows them.
  std::vector<Untestable> untestable;
  std::vector<std::string> notices;
};

// Throws InputError and SetupError.
CampaignResults runCampaign(const CampaignOptions& options, const CampaignEvents& events);

}  // namespace descry::fuzz

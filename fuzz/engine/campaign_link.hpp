// A target's side of a campaign: it hands findings in, and hears what triage has made of them.
#pragma once

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <set>

#include "engine/engine.hpp"

namespace descry::fuzz {

class CampaignLink {
 public:
  CampaignLink(const EngineOptions& options, Engine& engine);

  // Cheap enough to call for each input.
  void keepUp();
  // At most one finding of a kind waits in the inbox, which bounds it.
  bool wants(const Finding& finding);
  // Throws InputError.
  void report(const Case& input, const Finding& finding);

 private:
  using Clock = std::chrono::steady_clock;

  std::filesystem::path pathFor(const Finding& finding) const;

  const DeviceFolder folder_;
  Engine& engine_;
  Clock::time_point nextLook_;
  std::filesystem::file_time_type lastChange_;
  std::set<uint64_t> reportedSinceLook_;
};

}  // namespace descry::fuzz

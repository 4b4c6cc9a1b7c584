#include "engine/campaign_link.hpp"

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <utility>
#include <vector>

#include "base/files.hpp"
#include "base/text.hpp"

namespace descry::fuzz {

namespace fs = std::filesystem;
using namespace std::chrono_literals;

CampaignLink::CampaignLink(const EngineOptions& options, Engine& engine)
    : folder_{options.folder}, engine_(engine), riskFrom_(Clock::now() + std::chrono::seconds(options.steerSeconds)) {}

void CampaignLink::keepUp() {
  const Clock::time_point now = Clock::now();
  if (now < nextLook_) return;
  nextLook_ = now + 250ms;
  reportedSinceLook_.clear();
  // Records are renamed into place, which touches the folder.
  const fs::file_time_type changed = fs::last_write_time(folder_.findings());
  const bool risking = now >= riskFrom_;
  if (changed == lastChange_ && risking == risking_) return;
  // File times are coarse, so a recent one may yet stand for another change.
  if (fs::file_time_type::clock::now() - changed > 100ms) lastChange_ = changed;
  risking_ = risking;
  std::vector<Record> records;
  for (auto& [path, record] : loadRecords(folder_.findings())) records.push_back(std::move(record));
  engine_.learn(std::move(records), risking);
}

void CampaignLink::report(const Case& input, const Finding& finding) {
  const uint64_t kind = kindOf(finding);
  if (!reportedSinceLook_.insert(kind).second) return;
  const fs::path path = folder_.inbox() / sprint("{}_{:016x}{}", nameOf(finding.level), kind, kRecordExtension);
  if (!fs::exists(path)) writeFile(path.string(), textOf({.finding = finding, .input = input}));
}

}  // namespace descry::fuzz

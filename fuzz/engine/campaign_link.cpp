#include "engine/campaign_link.hpp"

#include <algorithm>
#include <chrono>
#include <filesystem>
#include <utility>
#include <vector>

#include "base/files.hpp"
#include "base/text.hpp"

namespace descry::fuzz {

namespace fs = std::filesystem;
using namespace std::chrono_literals;

CampaignLink::CampaignLink(const EngineOptions& options, Engine& engine) : folder_{options.folder}, engine_(engine) {}

void CampaignLink::keepUp() {
  const Clock::time_point now = Clock::now();
  if (now < nextLook_) return;
  nextLook_ = now + 250ms;
  reportedSinceLook_.clear();
  // Records are renamed into place, which touches the folder.
  const fs::file_time_type changed =
      std::max(fs::last_write_time(folder_.findings()), fs::last_write_time(folder_.variants()));
  if (changed == lastChange_) return;
  // File times are coarse, so a recent one may yet stand for another change.
  if (fs::file_time_type::clock::now() - changed > 100ms) lastChange_ = changed;
  std::vector<Record> records;
  for (const fs::path& folder : {folder_.variants(), folder_.findings()})
    for (auto& [path, record] : loadRecords(folder)) records.push_back(std::move(record));
  engine_.learn(std::move(records));
}

fs::path CampaignLink::pathFor(const Finding& finding) const {
  return folder_.inbox() / sprint("{}_{:016x}{}", nameOf(finding.level), kindOf(finding), kRecordExtension);
}

bool CampaignLink::wants(const Finding& finding) {
  return reportedSinceLook_.insert(kindOf(finding)).second && !fs::exists(pathFor(finding));
}

void CampaignLink::report(const Case& input, const Finding& finding) {
  writeFile(pathFor(finding).string(), textOf({.finding = finding, .input = input}));
}

}  // namespace descry::fuzz

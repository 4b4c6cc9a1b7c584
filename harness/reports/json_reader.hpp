// Stored results, of this release or an earlier one.
#pragma once

#include <string>
#include <string_view>
#include <variant>

#include "results/campaign_report.hpp"

namespace descry {

// What `descry run --json` or `descry fuzz --json` wrote. These throw InputError.
std::variant<Results, CampaignReport> parseStored(std::string_view text, const std::string& file);
std::variant<Results, CampaignReport> readStored(const std::string& path);
// Only the first kind.
Results readResults(const std::string& path);

}  // namespace descry

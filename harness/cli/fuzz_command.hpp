#pragma once

#include <string>

#include "campaign/campaign.hpp"
#include "cli/commands.hpp"

namespace descry {

int fuzzCommand(const fuzz::CampaignOptions& options, const ReportOptions& reports);
int seedsCommand(const std::string& folder);

}  // namespace descry

#pragma once

#include <string>

#include "campaign/campaign.hpp"
#include "cli/commands.hpp"

namespace descry {

// "90s", "20m", "1h30m"; a bare number is in seconds. These two throw InputError.
double parseDuration(const std::string& text);
fuzz::Kind parseFuzzTarget(const std::string& text);

int fuzzCommand(const fuzz::CampaignOptions& options, const ReportOptions& reports);
int seedsCommand(const std::string& folder);

}  // namespace descry

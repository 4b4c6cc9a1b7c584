#pragma once

#include <string>

#include "results/campaign_report.hpp"

namespace descry {

std::string chartOf(const Survey& survey);
std::string chartOf(const CampaignReport& campaign);

}  // namespace descry

#pragma once

#include <string>

#include "results/campaign_results.hpp"

namespace descry {

std::string chartOf(const Survey& survey);
std::string chartOf(const CampaignResults& campaign);

}  // namespace descry

#pragma once

#include <span>
#include <string>

#include "results/campaign_results.hpp"

namespace descry {

// One page that needs nothing else. Its size is bounded, whatever the results hold.
std::string htmlOf(const Results& results, std::span<const CampaignResults> campaigns = {});

}  // namespace descry

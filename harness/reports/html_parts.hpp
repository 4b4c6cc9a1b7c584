// The parts of the page.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "results/campaign_results.hpp"
#include "results/results.hpp"

namespace descry {

// The page's cards: one for each bug, and each stale entry.
struct Card {
  enum class State : uint8_t { New, Warning, Fixed, Known };

  State state = State::New;
  std::string device;
  size_t deviceIndex = 0;
  std::vector<std::string> rules;  // That it breaks. A crash only interrupts them.
  std::optional<Bug> bug;          // One of these two.
  const EntryTally* entry = nullptr;
  std::string_view origin;  // Of a bug in a user's cases.
};

Card::State stateOf(const Group& group, Strictness strictness);
// A sign and a word, so that colour is never the only cue.
std::string badgeOf(Card::State state);
// Card i has the id "f<i>". Reproducers, and then details, are left out once `budget` bytes are used.
std::string htmlOf(const std::vector<Card>& cards, size_t budget);

std::string chartOf(const Survey& survey);
std::string chartOf(const CampaignResults& campaign);

}  // namespace descry

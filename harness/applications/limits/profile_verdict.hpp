// What a profile promises about layouts, with no driver to ask.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "applications/limits/vulkan_profile.hpp"
#include "model/usage/capabilities.hpp"

namespace descry {

// What the profile states, and beyond that what the specification demands of such a device.
Capabilities capabilitiesOf(const VulkanProfile& profile);

struct ProfileVerdict {
  // In rising order.
  enum class Kind : uint8_t { Guaranteed, AskTheDriver, PoolTooSmall, ExceedsLimit, NeedsFeature, Invalid };

  Kind kind = Kind::Guaranteed;
  std::string name;    // Of the feature, the limit or the VUID.
  std::string reason;  // A whole phrase.
};
inline constexpr std::string_view kProfileVerdictNames[] = {"guaranteed",    "ask_the_driver", "pool_too_small",
                                                            "exceeds_limit", "needs_feature",  "invalid"};

struct ProfileVerdicts {
  std::vector<ProfileVerdict> layouts;     // Each as the only set of a pipeline layout.
  std::optional<ProfileVerdict> pipeline;  // All of them together, for `pipeline = true`.
  std::optional<ProfileVerdict> pool;      // For a case with a pool or sets.
};

// Of the pool alone, whatever the layouts need. Nothing for a case with neither a pool nor sets.
std::optional<ProfileVerdict> verdictOnPool(Case c, const Capabilities& device);
ProfileVerdicts verdictOf(const Case& c, Capabilities device);

}  // namespace descry

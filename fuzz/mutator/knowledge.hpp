// What mutations know of the device under test.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "model/usage/capabilities.hpp"

namespace descry::fuzz {

enum class Kind : uint8_t { Query, Sequence, Layer, Program };
inline constexpr std::string_view kKindNames[] = {"query", "sequence", "layer", "program"};
constexpr std::string_view nameOf(Kind kind) { return kKindNames[static_cast<size_t>(kind)]; }

// No more than a session keeps alive at once, since creating a device costs as much as a thousand inputs.
std::vector<Profile> fuzzedProfiles();

class Knowledge {
 public:
  struct Variant {
    Profile profile;
    Capabilities capabilities;
  };

  // The first is the default device.
  std::vector<Variant> variants;

  const Capabilities* find(const Profile& profile) const;
  void noteMax(const Layout& layout, uint32_t max);
  // For this layout, whatever its variable count; failing that, for some other layout; failing that, 0.
  uint32_t maxFor(const Layout& layout) const;

 private:
  std::array<uint32_t, 8192> maxima_{};
  uint32_t latest_ = 0;
};

}  // namespace descry::fuzz

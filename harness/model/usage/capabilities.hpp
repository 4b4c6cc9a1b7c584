// What a created device offers, as a plain value.
#pragma once

#include <array>
#include <cstdint>

#include "model/case/case.hpp"
#include "model/program/check.hpp"

namespace descry {

// What the physical device reports, whatever is enabled. Required minimums go by this.
struct Offer {
  uint32_t apiMinor = 0;
  FeatureSet features;
  // Many are reported in two structures: the smaller of the two. UINT32_MAX for one that is in none.
  Limits limits;
  uint64_t sources = UINT64_MAX;  // A bit for each row of featureSources() that the device has.
};

struct Capabilities {
  uint32_t apiMinor = 0;
  FeatureSet features;  // Those that are enabled.
  Limits limits;
  uint32_t stages = kCoreStages;      // The shader stages whose extensions are enabled.
  uint32_t ycbcrDescriptorCount = 1;  // combinedImageSamplerDescriptorCount of the suite's YCbCr sampler.
  // In a descriptor buffer, with robustness taken into account; 0 for a type that has no size there.
  std::array<uint32_t, kTypeCount> descriptorSizes{};
  Offer offer;
  bool draws = true;  // Its queue takes graphics commands.

  bool has(Feature feature) const { return features.has(feature); }
  bool canRead(Type type) const { return has(factsOf(type).toRead[0]) && has(factsOf(type).toRead[1]); }
};

// The most and the least that a device with this profile could offer. They tell what holds on every device.
Capabilities richestDevice(const Profile& profile);
Capabilities poorestDevice();

// The terms of a check that are about the device.
static_assert(kLimitCount <= 64);
constexpr uint64_t bitOf(Limit limit) { return uint64_t{1} << static_cast<unsigned>(limit); }

Term termOf(const Capabilities& device, Token::Kind kind, uint64_t number = 0);

}  // namespace descry

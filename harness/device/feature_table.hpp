// Every way to get a feature or a shader stage. Devices are created from this table, in the suite and in reproducers.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "device/structure.hpp"
#include "model/case/case.hpp"
#include "model/usage/capabilities.hpp"

namespace descry {

struct FeatureSource {
  struct Extension {
    const char* name;
    uint32_t promotedIn = UINT32_MAX;  // The minor version of Vulkan from which it need not be enabled.
  };
  struct Member {
    Feature feature;
    size_t offset;
  };

  uint32_t apiMinor = 0;
  std::vector<Extension> extensions;  // Those that it depends on, and then its own. None for a core version.
  std::vector<Feature> grants;        // With nothing more to ask. An extension is left out when the first is had.
  Structure structure;
  std::vector<Member> members;
  uint32_t stages = 0;
  Feature needs = Feature::None;
  uint32_t since = 0;  // The release of the specification that added it: older layers and headers lack it.

  bool suits(const Profile& profile, uint32_t api) const;
  std::vector<const char*> extensionsFor(uint32_t api) const;
};

// Of two that give the same, the first is taken.
const std::vector<FeatureSource>& featureSources();

// Whether the device has each feature and extension that this build can see through a layer of this release, or of 0
// for none.
std::map<std::string, bool> offersOf(const Offer& offer, uint32_t layerRelease);

}  // namespace descry

// Where a device reports each limit and descriptor size. The suite and its reproducers both read them by this table.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "device/structure.hpp"
#include "model/case/limits.hpp"
#include "model/case/types.hpp"

namespace descry {

struct LimitSource {
  struct Member {
    Limit limit;
    size_t offset;
  };

  // The device fills in the structure when it has this version, and offers this feature and this extension.
  uint32_t apiMinor = 0;
  Feature needs = Feature::None;
  const char* extension = nullptr;
  Structure structure;
  std::vector<Member> members;
  uint32_t given = 0;  // Every such device offers this much of each.
  uint32_t since = 0;  // As for a feature.
};

// The first that has a limit gives its value. A later one is a core version's copy, which must meet the minimum too.
const std::vector<LimitSource>& limitSources();

// A member of VkPhysicalDeviceDescriptorBufferPropertiesEXT.
struct SizeMember {
  const char* name;
  size_t offset;
};
// No name for a type that has none.
SizeMember sizeMemberOf(Type type, bool robust);

}  // namespace descry

// The devices that one expectation file serves, and those of them that an entry is about.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "device/device_info.hpp"

namespace descry {

constexpr uint32_t kPointerBits = 8 * sizeof(void*);

// A device as a file has recorded it, with what it could do then.
struct Tested {
  std::string device;  // A glob on its name.
  uint32_t pointerBits = kPointerBits;
  bool readBack = false;
  std::vector<std::string> offers;  // Features and extensions.
  std::string where;                // file:line
  uint32_t firstLine = 0;

  bool is(const DeviceInfo& info) const { return pointerBits == kPointerBits && globMatches(device, info.name); }
};

// What a run has seen that a device can do.
struct Abilities {
  std::map<std::string, bool> offers;
  std::optional<bool> readBack;  // Nothing if no shader was tried.

  std::vector<std::string> lostSince(const Tested& record) const;
  // What the run could not see stays as it is.
  Tested update(Tested record) const;
};

// A glob that tells the device from others, and stays the same when its driver is built again.
std::string globFor(const DeviceInfo& device);

struct Audience {
  std::vector<std::string> devices;  // Globs on the name. None: any.
  std::optional<uint32_t> pointerBits;

  bool includes(std::string_view name, uint32_t bits = kPointerBits) const {
    return pointerBits.value_or(bits) == bits && (devices.empty() || anyGlobMatches(devices, name));
  }
  bool operator==(const Audience&) const = default;
};

// A device's glob, and its pointer width.
using Member = std::pair<std::string, uint32_t>;

// The recorded devices that it includes, and those that it names though the file has no record of them.
std::set<Member> membersOf(const Audience& audience, const std::vector<Tested>& recorded);
// As few as include just these members of the recorded devices, naming no more than they must. None for no member.
std::vector<Audience> audiencesFor(const std::set<Member>& members, const std::vector<Tested>& recorded);

}  // namespace descry

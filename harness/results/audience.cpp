#include "results/audience.hpp"

#include <algorithm>
#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "base/algorithms.hpp"

namespace descry {

std::vector<std::string> Abilities::lostSince(const Tested& record) const {
  std::vector<std::string> lost;
  for (const std::string& name : record.offers)
    if (const auto now = offers.find(name); now != offers.end() && !now->second) lost.push_back(name);
  if (record.readBack && readBack == false) lost.emplace_back("read-back");
  return lost;
}

Tested Abilities::update(Tested record) const {
  std::map<std::string, bool> all = offers;
  for (const std::string& name : record.offers) all.emplace(name, true);
  record.offers.clear();
  for (const auto& [name, offered] : all)
    if (offered) record.offers.push_back(name);
  record.readBack = readBack.value_or(record.readBack);
  return record;
}

std::string globFor(const DeviceInfo& device) {
  // In brackets a GPU has its chip, and a driver on the processor has its compiler.
  std::string glob = device.isGpu ? device.name : device.name.substr(0, device.name.find(" ("));
  if (glob != device.name) glob += " (*";
  if (printable(glob) != glob) std::ranges::replace_if(glob, [](char c) { return c < ' ' || c > '~'; }, '?');
  return glob;
}

std::set<Member> membersOf(const Audience& audience, const std::vector<Tested>& recorded) {
  std::set<Member> members;
  for (const Tested& record : recorded)
    if (audience.includes(record.device, record.pointerBits)) members.emplace(record.device, record.pointerBits);
  for (const std::string& glob : audience.devices)
    if (std::ranges::none_of(recorded, [&](const Tested& record) { return globMatches(glob, record.device); }))
      members.emplace(glob, audience.pointerBits.value_or(kPointerBits));
  return members;
}

std::vector<Audience> audiencesFor(const std::set<Member>& members, const std::vector<Tested>& recorded) {
  if (members.empty()) return {};
  Audience together;
  std::map<uint32_t, Audience> byWidth;
  for (const auto& [device, bits] : members) {
    addIfNew(together.devices, device);
    byWidth[bits].devices.push_back(device);
    byWidth[bits].pointerBits = bits;
  }
  const bool fits = membersOf(together, recorded) == members;
  std::vector<Audience> audiences =
      fits ? std::vector{together} : mapped(byWidth, [](const auto& pair) { return pair.second; });
  for (Audience& audience : audiences)
    if (const Audience wider{{}, audience.pointerBits}; membersOf(wider, recorded) == membersOf(audience, recorded))
      audience = wider;
  return audiences;
}

}  // namespace descry

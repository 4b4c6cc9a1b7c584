#include "mutator/knowledge.hpp"

#include <cstdint>
#include <vector>

#include "base/text.hpp"

namespace descry::fuzz {
namespace {

uint64_t shapeOf(const Layout& layout) {
  uint64_t hash = hashed(kHashSeed, layout.flags);
  for (const Binding& b : layout.bindings)
    hash = hashed(hashed(hash, maskOf(b.type) | b.mutableTypes.mask()), b.isVariable() ? 0 : b.count);
  return hash >> 16;
}

}  // namespace

std::vector<Profile> fuzzedProfiles() {
  Profile fixedCounts;
  fixedCounts.without.set(Feature::descriptorBindingVariableDescriptorCount);
  return {{}, fixedCounts, {.apiMinor = 0, .valve = true}, {.robust = true}};
}

const Capabilities* Knowledge::find(const Profile& profile) const {
  for (const Variant& variant : variants)
    if (variant.profile == profile) return &variant.capabilities;
  return nullptr;
}

void Knowledge::noteMax(const Layout& layout, uint32_t max) {
  if (max != 0) latest_ = maxima_[static_cast<uint32_t>(shapeOf(layout) % maxima_.size())] = max;
}

uint32_t Knowledge::maxFor(const Layout& layout) const {
  const uint32_t max = maxima_[static_cast<uint32_t>(shapeOf(layout) % maxima_.size())];
  return max != 0 ? max : latest_;
}

}  // namespace descry::fuzz

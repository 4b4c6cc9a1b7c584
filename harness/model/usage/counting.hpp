// How a layout counts against a device's limits, which decides what the device has promised.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "model/usage/capabilities.hpp"

namespace descry {

struct LimitFit {
  uint64_t descriptors = 0;          // Against maxPerSetDescriptors, counted in the least generous way.
  bool withinPerSet = true;          // By that count.
  bool withinPerSetByBlocks = true;  // If an inline block counts as one descriptor.
  bool withinTypeLimits = true;      // maxPerStage* and maxDescriptorSet*, as for a pipeline layout.
  bool withinDisputedLimits = true;  // On dynamic buffers, inline bytes, embedded samplers and pushed planes.
  bool onlyRequiredTypes = true;     // In every mutable list.

  bool withinAllLimits() const { return withinPerSet && withinTypeLimits && withinDisputedLimits; }
  bool guaranteed() const { return withinAllLimits() && onlyRequiredTypes; }
};

LimitFit limitFitOf(const Layout& layout, const Capabilities& device);
// The name of a limit on descriptors that a pipeline layout of these would exceed.
std::optional<std::string_view> exceededLimit(std::span<const Layout> setLayouts, const Capabilities& device);

struct LimitUse {
  Limit limit = Limit::None;
  uint64_t used = 0;
  uint32_t allowed = 0;

  bool exceeded() const { return used > allowed; }
  // "counts 5 against maxBoundDescriptorSets, which is 4"
  std::string text() const;
};
// All that these layouts count against, alone and as the sets of a pipeline layout. A host-only one is never such a
// set.
std::vector<LimitUse> limitUsesOf(std::span<const Layout> setLayouts, const Capabilities& device);

std::optional<LimitUse> firstExceeded(std::span<const LimitUse> uses);

// Empty unless the layouts leave the fragment stage too few resources for all of the device's colour attachments.
std::string noteOnAttachments(std::span<const Layout> setLayouts, const Capabilities& device);

// Whether each plane of a YCbCr sampler counts against maxPushDescriptors is disputed.
bool pushesTooManyPlanes(const Layout& layout, const Capabilities& device);

// How many descriptors one element of the binding counts as.
uint32_t weightOf(const Binding& binding, const Capabilities& device);

// The count at which one binding fills what the others leave of maxPerSetDescriptors.
std::optional<uint32_t> restOfSet(const Layout& layout, size_t index, const Capabilities& device);

// The tightest limit on the binding's count, for one stage or for the whole set.
uint32_t typeLimit(const Binding& binding, uint32_t layoutFlags, bool perStage, const Capabilities& device);

// The types that a device must accept in the list of a mutable binding with these flags.
TypeMask requiredMutableTypes(uint32_t bindingFlags, const Capabilities& device);

}  // namespace descry

// What the suite's resources hold, and so what a shader finds in a descriptor. device/runtime/ fills them to match.
#pragma once

#include <cstdint>
#include <vector>

#include "model/case/case.hpp"

namespace descry {

// A shader can tell these samplers apart.
constexpr uint32_t kPlainSamplers = 4;

// Even bindings repeat one sampler and odd ones take turns, since drivers treat an array of equal samplers specially.
constexpr uint32_t immutableSamplerOf(uint32_t binding, uint32_t element) {
  return (binding + 1 + (binding % 2 == 0 ? 0 : element % 3)) % kPlainSamplers;
}

// No resource holds this, and it is not the 0 that a broken descriptor often reads as.
constexpr uint32_t kNothingRead = 0xdeadbeef;

// What a shader stores in a null descriptor.
constexpr uint32_t kScribble = 0x5c41bb1e;

// What one descriptor, or one word of an inline block, holds.
struct Content {
  // A prime, so that an index that is off by a power of two lands on another resource.
  static constexpr uint32_t kResources = 61;
  static constexpr uint32_t kPlanarImages = 7;
  // Every device allows a subpass this many. A descriptor has to name the one that its shader reads.
  static constexpr uint32_t kAttachments = 4;
  // Between the resources in their buffer. It is the largest offset alignment that a device may ask for.
  static constexpr uint32_t kStride = 256;
  static constexpr uint8_t kConverting = kPlainSamplers;  // The sampler of a planar image.

  Type type = Type::Mutable;  // Mutable: undefined.
  uint8_t resource = 0;
  uint8_t sampler = 0;
  Filling filling = Filling::Resource;

  // A resource is four words, or 2x2 texels. In hexadecimal the value reads: 0xd5, the resource, the texel.
  static constexpr uint32_t valueAt(uint32_t resource, uint32_t texel) { return 0xd5000 | resource << 4 | texel; }
  // Each byte of a plane is the same.
  static constexpr uint32_t planeByte(uint32_t resource, uint32_t plane) { return (resource + 1) << 4 | plane; }
  bool isDefined() const { return type != Type::Mutable; }
  bool isNull() const { return filling == Filling::Null; }
  // Of a buffer, in bytes.
  uint32_t range() const { return filling == Filling::WholeSize ? (kResources - resource) * kStride : 16; }
  // What a shader finds in it.
  uint32_t value() const;
  bool operator==(const Content&) const = default;
};

// The set that a shader which reads needs for itself, after the others. `flags` are those of the others.
Layout readerLayout(uint32_t flags = 0);
// Of a pipeline layout.
using SetLayouts = std::vector<Layout>;
inline bool isForBuffers(const SetLayouts& layouts) { return !layouts.empty() && layouts[0].has(kDescriptorBuffer); }
inline Layout readerLayoutBeside(const SetLayouts& layouts) {
  return readerLayout(layouts.empty() ? 0 : layouts[0].flags);
}

// No device is known to bind more.
constexpr uint32_t kMostSetsRead = 63;
constexpr uint32_t kMostReadings = 4096;

}  // namespace descry

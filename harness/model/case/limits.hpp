// The device limits that bear on descriptor set layouts, under the specification's names.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>

namespace descry {

#define DESCRY_CORE_LIMITS(X)              \
  X(maxPerStageDescriptorSamplers)         \
  X(maxPerStageDescriptorUniformBuffers)   \
  X(maxPerStageDescriptorStorageBuffers)   \
  X(maxPerStageDescriptorSampledImages)    \
  X(maxPerStageDescriptorStorageImages)    \
  X(maxPerStageDescriptorInputAttachments) \
  X(maxPerStageResources)                  \
  X(maxDescriptorSetSamplers)              \
  X(maxDescriptorSetUniformBuffers)        \
  X(maxDescriptorSetUniformBuffersDynamic) \
  X(maxDescriptorSetStorageBuffers)        \
  X(maxDescriptorSetStorageBuffersDynamic) \
  X(maxDescriptorSetSampledImages)         \
  X(maxDescriptorSetStorageImages)         \
  X(maxDescriptorSetInputAttachments)

#define DESCRY_INDEXING_LIMITS(X)                         \
  X(maxUpdateAfterBindDescriptorsInAllPools)              \
  X(maxPerStageDescriptorUpdateAfterBindSamplers)         \
  X(maxPerStageDescriptorUpdateAfterBindUniformBuffers)   \
  X(maxPerStageDescriptorUpdateAfterBindStorageBuffers)   \
  X(maxPerStageDescriptorUpdateAfterBindSampledImages)    \
  X(maxPerStageDescriptorUpdateAfterBindStorageImages)    \
  X(maxPerStageDescriptorUpdateAfterBindInputAttachments) \
  X(maxPerStageUpdateAfterBindResources)                  \
  X(maxDescriptorSetUpdateAfterBindSamplers)              \
  X(maxDescriptorSetUpdateAfterBindUniformBuffers)        \
  X(maxDescriptorSetUpdateAfterBindUniformBuffersDynamic) \
  X(maxDescriptorSetUpdateAfterBindStorageBuffers)        \
  X(maxDescriptorSetUpdateAfterBindStorageBuffersDynamic) \
  X(maxDescriptorSetUpdateAfterBindSampledImages)         \
  X(maxDescriptorSetUpdateAfterBindStorageImages)         \
  X(maxDescriptorSetUpdateAfterBindInputAttachments)

#define DESCRY_INLINE_LIMITS(X)                              \
  X(maxInlineUniformBlockSize)                               \
  X(maxPerStageDescriptorInlineUniformBlocks)                \
  X(maxPerStageDescriptorUpdateAfterBindInlineUniformBlocks) \
  X(maxDescriptorSetInlineUniformBlocks)                     \
  X(maxDescriptorSetUpdateAfterBindInlineUniformBlocks)

#define DESCRY_ACCELERATION_LIMITS(X)                           \
  X(maxPerStageDescriptorAccelerationStructures)                \
  X(maxPerStageDescriptorUpdateAfterBindAccelerationStructures) \
  X(maxDescriptorSetAccelerationStructures)                     \
  X(maxDescriptorSetUpdateAfterBindAccelerationStructures)

// Nothing is counted against these. They are read for their required minimums, or as a term of another's.
#define DESCRY_PIPELINE_LIMITS(X) \
  X(maxBoundDescriptorSets)       \
  X(maxColorAttachments)

#define DESCRY_MAINTENANCE7_LIMITS(X)                          \
  X(maxDescriptorSetTotalUniformBuffersDynamic)                \
  X(maxDescriptorSetTotalStorageBuffersDynamic)                \
  X(maxDescriptorSetTotalBuffersDynamic)                       \
  X(maxDescriptorSetUpdateAfterBindTotalUniformBuffersDynamic) \
  X(maxDescriptorSetUpdateAfterBindTotalStorageBuffersDynamic) \
  X(maxDescriptorSetUpdateAfterBindTotalBuffersDynamic)

#define DESCRY_LIMITS(X)                 \
  DESCRY_CORE_LIMITS(X)                  \
  DESCRY_INDEXING_LIMITS(X)              \
  DESCRY_INLINE_LIMITS(X)                \
  DESCRY_ACCELERATION_LIMITS(X)          \
  X(maxPerSetDescriptors)                \
  X(maxInlineUniformTotalSize)           \
  X(maxPushDescriptors)                  \
  X(maxEmbeddedImmutableSamplerBindings) \
  X(maxEmbeddedImmutableSamplers)        \
  DESCRY_PIPELINE_LIMITS(X)              \
  DESCRY_MAINTENANCE7_LIMITS(X)

enum class Limit : uint8_t {
#define X(name) name,
  DESCRY_LIMITS(X)
#undef X
      None
};

constexpr size_t kLimitCount = static_cast<size_t>(Limit::None);

constexpr std::string_view nameOf(Limit limit) {
  constexpr std::string_view kNames[] = {
#define X(name) #name,
      DESCRY_LIMITS(X)
#undef X
          "no limit"};
  return kNames[static_cast<size_t>(limit)];
}

// A limit of a feature that the device lacks is 0.
struct Limits {
  uint32_t& operator[](Limit limit) { return values[static_cast<size_t>(limit)]; }
  uint32_t operator[](Limit limit) const { return values[static_cast<size_t>(limit)]; }

  std::array<uint32_t, kLimitCount> values{};
};

}  // namespace descry

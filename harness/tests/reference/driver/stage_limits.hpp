// The per-stage limits and the types that count against each. Only faults refuse a layout over them.
#pragma once

#include <array>
#include <cstdint>

#include "descriptor_types.hpp"
#include "personality.hpp"

namespace descry::reference {

struct StageLimit {
  TypeSet types;
  uint32_t limit;
};

constexpr std::array<StageLimit, 6> stageLimits(const Limits& limits) {
  return {{
      {typeBit(VK_DESCRIPTOR_TYPE_SAMPLER, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER), limits.perStageSamplers},
      {typeBit(VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
               VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER),
       limits.perStageSampledImages},
      {typeBit(VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER),
       limits.perStageStorageImages},
      {typeBit(VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC),
       limits.perStageUniformBuffers},
      {typeBit(VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC),
       limits.perStageStorageBuffers},
      {typeBit(VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT), limits.perStageInputAttachments},
  }};
}

// The first limit that `type` counts against, or one that nothing counts against.
constexpr StageLimit stageLimitOf(const Limits& limits, VkDescriptorType type) {
  for (const StageLimit& candidate : stageLimits(limits))
    if (candidate.types & typeBit(type)) return candidate;
  return {0, UINT32_MAX};
}

}  // namespace descry::reference

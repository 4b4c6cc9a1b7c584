// Vulkan's flag bits, as numbers so that every release of the headers has them all.
#pragma once

#include <cstdint>

namespace descry {

// VkDescriptorSetLayoutCreateFlagBits
constexpr uint32_t kPushDescriptor = 0x1;
constexpr uint32_t kUpdateAfterBindPool = 0x2;
constexpr uint32_t kHostOnlyPool = 0x4;
constexpr uint32_t kDescriptorBuffer = 0x10;
constexpr uint32_t kEmbeddedImmutableSamplers = 0x20;
constexpr uint32_t kPerStage = 0x40;
constexpr uint32_t kIndirectBindable = 0x80;

// VkDescriptorBindingFlagBits
constexpr uint32_t kUpdateAfterBind = 0x1;
constexpr uint32_t kUpdateUnusedWhilePending = 0x2;
constexpr uint32_t kPartiallyBound = 0x4;
constexpr uint32_t kVariableCount = 0x8;

// VkDescriptorPoolCreateFlagBits
constexpr uint32_t kPoolFreeSet = 0x1;
constexpr uint32_t kPoolUpdateAfterBind = 0x2;
constexpr uint32_t kPoolHostOnly = 0x4;
constexpr uint32_t kPoolOverallocateSets = 0x8;
constexpr uint32_t kPoolOverallocatePools = 0x10;

// VkShaderStageFlagBits
constexpr uint32_t kVertexStage = 0x1;
constexpr uint32_t kFragmentStage = 0x10;
constexpr uint32_t kComputeStage = 0x20;
constexpr uint32_t kDrawingStages = kVertexStage | kFragmentStage;   // The suite has shaders for these,
constexpr uint32_t kReadingStages = kDrawingStages | kComputeStage;  // and for these in all.
constexpr uint32_t kCoreStages = 0x3f;
constexpr uint32_t kMeshStages = 0xc0;
constexpr uint32_t kRayStages = 0x3f00;
constexpr uint32_t kSubpassShadingStage = 0x4000;
constexpr uint32_t kClusterCullingStage = 0x80000;
constexpr uint32_t kKnownStages = kCoreStages | kMeshStages | kRayStages | kSubpassShadingStage | kClusterCullingStage;
constexpr uint32_t kAllStages = 0x7fffffff;

}  // namespace descry

// The choices that the specification leaves to a driver. A personality is one consistent set of them.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>
#include <string_view>

namespace descry::reference {

// Optional functionality. Each bit brings its extension, its features and the extensions that it depends on.
enum Capability : uint32_t {
  kMaintenance3 = 1U << 0,
  kDriverProperties = 1U << 1,
  kDescriptorIndexing = 1U << 2,
  kInlineUniformBlock = 1U << 3,
  kMutableExt = 1U << 4,
  kMutableValve = 1U << 5,
  kPushDescriptor = 1U << 6,
  kDescriptorBuffer = 1U << 7,
  kAccelerationStructure = 1U << 8,
  kYcbcr = 1U << 9,
  kCustomBorderColor = 1U << 10,
  kPerStageDescriptorSet = 1U << 11,
  kPoolOverallocation = 1U << 12,
  kUniformBufferUpdateAfterBind = 1U << 13,
  kTensors = 1U << 14,
  kVendorBits = 1U << 15,  // the stages and the layout flag that NV and HUAWEI extensions bring
  kMaintenance7 = 1U << 16,
  kEveryCapability = (1U << 17) - 1,
};

struct Limits {
  uint32_t perStageSamplers;
  uint32_t perStageUniformBuffers;
  uint32_t perStageStorageBuffers;
  uint32_t perStageSampledImages;
  uint32_t perStageStorageImages;
  uint32_t perStageInputAttachments;
  uint32_t perSetInputAttachments;
  uint32_t perStageResources;
  uint32_t uniformBuffersDynamic;
  uint32_t storageBuffersDynamic;
  uint32_t updateAfterBind;
  uint32_t accelerationStructures;
  uint32_t inlineBlockSize;
  uint32_t inlineBlocks;
  uint32_t inlineTotalSize;
  uint32_t pushDescriptors;
};

inline constexpr Limits kMinimumLimits{16, 12, 4, 16, 4, 4, 4, 48, 8, 4, 500000, 16, 256, 4, 256, 32};
inline constexpr Limits kMinimumLimits14{16, 15, 4, 16, 4, 4, 4, 200, 8, 4, 500000, 16, 256, 4, 256, 32};
inline constexpr Limits kRoomyLimits{1U << 20, 1U << 20, 1U << 20, 1U << 20, 1U << 20, 64, 64,    1U << 23,
                                     16,       8,        1U << 23, 1U << 20, 4096,     16, 65536, 64};

// What Personality::budget counts.
enum class Measure {
  Bytes,        // each type has its own size and alignment
  Descriptors,  // an inline block or a multi-planar sampler is one descriptor
  Slots,        // an inline block is its bytes, and a multi-planar sampler its planes
};

enum class MaxAfterRefusal { Untouched, Zero, Noise };

enum class MutableTypes {
  Required,    // the six, and under update-after-bind only those whose feature is enabled
  NoSamplers,  // also input attachments and acceleration structures
  Any,
};

enum class PoolModel {
  PerType,    // a counter for each type, and not one descriptor more
  Arena,      // one range of bytes that all types share, and that can fragment
  SetsOnly,   // only maxSets is enforced
  Unbounded,  // never runs out
};

// Where the bindings go in a descriptor buffer.
struct BufferPlacement {
  bool descending = false;
  uint32_t header = 0;
  uint32_t gap = 0;
  uint32_t sizeAlignment = 1;
  bool combinedSingleArray = true;
};

struct Personality {
  std::string_view name;
  std::string_view description;
  uint32_t apiVersion = VK_API_VERSION_1_3;
  uint32_t capabilities = kEveryCapability;
  bool listsPromotedExtensions = true;
  Limits limits = kRoomyLimits;
  bool zeroesUnusableLimits = false;  // those for update-after-bind descriptors that it cannot have
  uint32_t maxPerSetDescriptors = 8192;
  Measure measure = Measure::Bytes;
  uint64_t budget = 1U << 22;
  uint32_t ycbcrDescriptorCount = 3;
  MaxAfterRefusal maxAfterRefusal = MaxAfterRefusal::Zero;
  MutableTypes mutableTypes = MutableTypes::Any;
  PoolModel pool = PoolModel::PerType;
  BufferPlacement placement = {};
  // A binding whose immutable samplers are all one keeps it in the layout, and so needs half the bytes.
  bool sharesEqualSamplers = false;
  // Aborts on creating a layout beyond its limits that the same device was not asked about, which is invalid usage.
  bool mustBeAsked = false;
  // Runs out of memory on huge binding numbers and pools, which makes those results inconclusive.
  bool frugal = false;
  // Has no room for an update-after-bind pool, and where a pool allows freeing, undoing sets unlike those that it holds
  // leaves holes. Both earn warnings.
  bool fragments = false;
  // Refuses huge binding numbers and too many dynamic buffers, which earns warnings but no failure.
  bool disputed = false;
  uint32_t millisecondsToStart = 0;  // for each device
  uint32_t mostProcesses = 0;        // that have devices at one time, unless it is 0

  // It answers like the first personality, so the matrix has no use for it.
  constexpr bool isAboutWorkers() const { return millisecondsToStart != 0 || mostProcesses != 0; }
  // True if any one of the capabilities is offered.
  constexpr bool offers(uint32_t anyOf) const { return (capabilities & anyOf) != 0; }
};

}  // namespace descry::reference

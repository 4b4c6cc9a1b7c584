#include <cstdint>
#include <span>

#include "catalog.hpp"

namespace descry::reference {
namespace {

#ifdef VK_API_VERSION_1_4
constexpr uint32_t kNewestVersion = VK_API_VERSION_1_4;
#else
constexpr uint32_t kNewestVersion = VK_API_VERSION_1_3;
#endif

constexpr uint32_t kNeedVulkan11 =
    kDescriptorBuffer | kAccelerationStructure | kPerStageDescriptorSet | kPoolOverallocation | kTensors;

// With Measure::Bytes the budget must be at least 512 times maxPerSetDescriptors, which covers the largest
// descriptor (three planes of a combined image sampler) and its padding.
constexpr Personality kPersonalities[] = {
    {.name = "byte_budget", .description = "A set holds 4 MiB, and each type has its own size and alignment"},
    {.name = "plain_count",
     .description = "A set holds 100,000 descriptors of any type, and pools count only sets",
     .maxPerSetDescriptors = 4096,
     .measure = Measure::Descriptors,
     .budget = 100000,
     .ycbcrDescriptorCount = 1,
     .maxAfterRefusal = MaxAfterRefusal::Untouched,
     .pool = PoolModel::SetsOnly,
     .placement = {.header = 64, .sizeAlignment = 256}},
    {.name = "minimum_limits",
     .description = "Every descriptor limit is the lowest allowed",
     .limits = kMinimumLimits,
     .maxPerSetDescriptors = 1024,
     .budget = 1U << 19,
     .ycbcrDescriptorCount = 2,
     .mutableTypes = MutableTypes::NoSamplers},
    {.name = "newest_minimum_limits",
     .description = "Vulkan 1.4 where the headers have it, with its lowest limits, and 0 for those that may be",
     .apiVersion = kNewestVersion,
     .capabilities = kEveryCapability & ~kUniformBufferUpdateAfterBind,
     .limits = kMinimumLimits14,
     .zeroesUnusableLimits = true,
     .maxPerSetDescriptors = 1024,
     .budget = 1U << 19},
    {.name = "strict",
     .description = "Refuses everything above maxPerSetDescriptors",
     .maxPerSetDescriptors = 1024,
     .measure = Measure::Descriptors,
     .budget = 1024,
     .placement = {.descending = true}},
    {.name = "permissive",
     .description = "Accepts any count, and reports the largest 32-bit limit and maximum",
     .maxPerSetDescriptors = UINT32_MAX,
     .budget = uint64_t{1} << 62,
     .pool = PoolModel::Unbounded},
    {.name = "noisy",
     .description = "Writes a different maximum after each refusal",
     .maxPerSetDescriptors = 2000,
     .budget = 1234568,
     .maxAfterRefusal = MaxAfterRefusal::Noise,
     .pool = PoolModel::Arena,
     .placement = {.descending = true, .header = 192, .gap = 40, .sizeAlignment = 64, .combinedSingleArray = false}},
    {.name = "required_mutable",
     .description = "Only the required mutable types, and no update-after-bind for uniform buffers",
     .capabilities = kEveryCapability & ~(kUniformBufferUpdateAfterBind | kMutableValve),
     .mutableTypes = MutableTypes::Required},
    {.name = "no_features",
     .description = "Vulkan 1.2 with no optional feature and no extension",
     .apiVersion = VK_API_VERSION_1_2,
     .capabilities = kMaintenance3 | kDriverProperties,
     .listsPromotedExtensions = false,
     .limits = kMinimumLimits},
    {.name = "maintenance3_only",
     .description = "Vulkan 1.0 with the query and nothing else",
     .apiVersion = VK_API_VERSION_1_0,
     .capabilities = kMaintenance3,
     .limits = kMinimumLimits,
     .maxPerSetDescriptors = 1024,
     .measure = Measure::Descriptors,
     .budget = 1500},
    {.name = "vulkan_1_0",
     .description = "Vulkan 1.0, with everything that extensions can add to it",
     .apiVersion = VK_API_VERSION_1_0,
     .capabilities = kEveryCapability & ~kNeedVulkan11},
    {.name = "vulkan_1_1",
     .description = "Vulkan 1.1, with everything through extensions",
     .apiVersion = VK_API_VERSION_1_1,
     .pool = PoolModel::Arena},
    {.name = "valve_only",
     .description = "Vulkan 1.2, with mutable types only through the VALVE extension",
     .apiVersion = VK_API_VERSION_1_2,
     .capabilities = kEveryCapability & ~(kMutableExt | kDescriptorBuffer),
     .mutableTypes = MutableTypes::NoSamplers},
    {.name = "newest",
     .description = "Vulkan 1.4 where the headers have it, and lists no extension that became core",
     .apiVersion = kNewestVersion,
     .capabilities = kEveryCapability & ~kMutableValve,
     .listsPromotedExtensions = false},
    {.name = "exact_pools",
     .description = "A pool gives exactly what it was sized for, and cannot be asked to overallocate",
     .capabilities = kEveryCapability & ~kPoolOverallocation,
     .maxPerSetDescriptors = 70000,
     .measure = Measure::Descriptors,
     .budget = 70000},
    {.name = "arena_pools",
     .description = "A pool is one range of bytes: types borrow from each other, and freeing fragments it",
     .pool = PoolModel::Arena},
    {.name = "generous_pools", .description = "A pool never runs out", .pool = PoolModel::Unbounded},
    {.name = "shared_samplers",
     .description = "Stores equal immutable samplers once, so that more of them fit a set than of different ones",
     .maxPerSetDescriptors = 1024,
     .budget = 1U << 19,
     .sharesEqualSamplers = true},
    {.name = "must_be_asked",
     .description = "A device creates a layout beyond its low limits only after a query for it",
     .limits = kMinimumLimits,
     .mustBeAsked = true},
    {.name = "frugal",
     .description = "Supports large layouts, but runs out of memory on huge binding numbers and pools",
     .budget = 1U << 28,
     .frugal = true},
    {.name = "fragmented",
     .description =
         "Meets fragmentation in a failed batch, and after many update-after-bind pools, so it earns warnings",
     .fragments = true},
    {.name = "disputed",
     .description = "Takes the narrow reading wherever the specification is disputed, so it earns warnings",
     .maxPerSetDescriptors = 2048,
     .measure = Measure::Slots,
     .budget = 2048,
     .disputed = true},
    {.name = "slow_start", .description = "Takes half a second to create a device", .millisecondsToStart = 500},
    {.name = "few_processes", .description = "Has room for the devices of three processes", .mostProcesses = 3},
};

}  // namespace

std::span<const Personality> personalities() { return kPersonalities; }

}  // namespace descry::reference

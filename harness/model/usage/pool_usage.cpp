// Valid usage of pool creation and of allocation: one row for each VUID.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

#include "model/usage/pool_sizing.hpp"
#include "model/usage/usage.hpp"

namespace descry {
namespace {

struct Allocation {
  const std::vector<Layout>& layouts;
  const Batch& batch;
  const Pool& pool;

  bool anyLayoutHas(uint32_t flag) const {
    return std::ranges::any_of(batch.sets, [&](const SetRequest& set) { return layouts[set.layout].has(flag); });
  }
  bool exceedsUpperBound() const {
    return batch.counts == Batch::Counts::Given && std::ranges::any_of(batch.sets, [&](const SetRequest& set) {
             const Binding* variable = layouts[set.layout].variable();
             return variable && set.count > variable->count;
           });
  }
};

template <typename Subject>
struct UsageRow {
  std::string_view vuid;
  std::string_view cause;
  bool (*broken)(const Subject&, const Capabilities&);
  Feature without = Feature::None;
};

template <typename Predicate>
bool anySize(const Pool& pool, Predicate predicate) {
  return std::ranges::any_of(pool.sizes, predicate);
}

// Entries after the last list have none, and overlap every entry that has one.
bool listsPartlyOverlap(const Pool& pool) {
  return anySize(pool, [&](const PoolSize& a) {
    return a.type == Type::Mutable && anySize(pool, [&](const PoolSize& b) {
             const TypeMask first = a.mutableTypes.mask();
             const TypeMask second = b.mutableTypes.mask();
             return b.type == Type::Mutable && first != second && (first == 0 || (first & second) != 0);
           });
  });
}

// It would get an empty list, which the specification gives no meaning.
bool listFollowsUnlisted(const Pool& pool) {
  const auto unlisted = std::ranges::find_if(
      pool.sizes, [](const PoolSize& s) { return s.type == Type::Mutable && s.mutableTypes.empty(); });
  return std::any_of(unlisted, pool.sizes.end(), [](const PoolSize& s) { return !s.mutableTypes.empty(); });
}

bool overallocatesSets(const Pool& pool, const Capabilities& device) {
  return (pool.flags & kPoolOverallocateSets) != 0 && device.has(Feature::descriptorPoolOverallocation);
}

#define POOL(...) [](const Pool& p, [[maybe_unused]] const Capabilities& device) -> bool { return __VA_ARGS__; }
#define SIZE(...) POOL(anySize(p, [&](const PoolSize& s) { return __VA_ARGS__; }))
#define ALLOCATION(...) \
  [](const Allocation& a, [[maybe_unused]] const Capabilities& device) -> bool { return __VA_ARGS__; }
#define POOL_INFO "VUID-VkDescriptorPoolCreateInfo-"
#define ALLOCATE "VUID-VkDescriptorSetAllocateInfo-"

// clang-format off
constexpr UsageRow<Pool> kPoolRows[] = {
  {POOL_INFO "descriptorPoolOverallocation-09227", "maxSets is 0", POOL(p.maxSets == 0 && !overallocatesSets(p, device))},
  {POOL_INFO "flags-09228", "an overallocating pool", POOL((p.flags & (kPoolOverallocateSets | kPoolOverallocatePools)) != 0), Feature::descriptorPoolOverallocation},
  {POOL_INFO "flags-04607", "a host-only pool is update-after-bind", POOL((p.flags & kPoolHostOnly) != 0 && (p.flags & kPoolUpdateAfterBind) != 0)},
  {POOL_INFO "mutableDescriptorType-04608", "a mutable pool entry", SIZE(s.type == Type::Mutable), Feature::mutableDescriptorType},
  {POOL_INFO "flags-04609", "a host-only pool", POOL((p.flags & kPoolHostOnly) != 0), Feature::mutableDescriptorType},
  {POOL_INFO "pPoolSizes-04787", "two mutable pool entries partly overlap", POOL(listsPartlyOverlap(p))},
  {POOL_INFO "pPoolSizes-09424", "an inline pool entry without maxInlineUniformBlockBindings", SIZE(s.type == Type::InlineUniformBlock && p.inlineBindings == 0)},
  {"VUID-VkDescriptorPoolSize-descriptorCount-00302", "a pool entry has a count of 0", SIZE(s.count == 0)},
  {"VUID-VkDescriptorPoolSize-type-02218", "an inline pool entry is not a multiple of 4", SIZE(s.type == Type::InlineUniformBlock && s.count % 4 != 0)},
  {"", "an update-after-bind pool", POOL((p.flags & kPoolUpdateAfterBind) != 0), Feature::VK_EXT_descriptor_indexing_},
  {"", "an overallocating pool", POOL((p.flags & (kPoolOverallocateSets | kPoolOverallocatePools)) != 0), Feature::VK_NV_descriptor_pool_overallocation_},
  {"", "the mutable lists structure", POOL(p.shortLists), Feature::VK_EXT_mutable_descriptor_type_},
  {"", "a mutable pool entry with no list comes before one with a list", POOL(listFollowsUnlisted(p))},
  {"", "maxInlineUniformBlockBindings", POOL(p.inlineBindings != 0), Feature::VK_EXT_inline_uniform_block_},
  {"", "a host-only pool", POOL((p.flags & kPoolHostOnly) != 0), Feature::VK_EXT_mutable_descriptor_type_},
  {"", "a pool entry that is not mutable has a list, or a list holds a type that cannot be mutable",
   SIZE((s.mutableTypes.mask() & (s.type == Type::Mutable ? kNeverMutableTypes : kAnyType)) != 0)},
};

constexpr UsageRow<Allocation> kAllocationRows[] = {
  {ALLOCATE "apiVersion-07895", "allocating more sets than the pool has", ALLOCATION(a.batch.sets.size() > a.pool.maxSets), Feature::maintenance1},
  {ALLOCATE "apiVersion-07896", "allocating more descriptors than the pool has", ALLOCATION(!hasDescriptorsFor(a.pool, needsOf(a.layouts, a.batch, device))), Feature::maintenance1},
  {ALLOCATE "pSetLayouts-00308", "a set is allocated from a push layout", ALLOCATION(a.anyLayoutHas(kPushDescriptor))},
  {ALLOCATE "pSetLayouts-08009", "a set is allocated from a descriptor-buffer layout", ALLOCATION(a.anyLayoutHas(kDescriptorBuffer))},
  {ALLOCATE "pSetLayouts-03044", "an update-after-bind layout needs an update-after-bind pool", ALLOCATION(a.anyLayoutHas(kUpdateAfterBindPool) && (a.pool.flags & kPoolUpdateAfterBind) == 0)},
  {ALLOCATE "pSetLayouts-04610", "a host-only layout needs a host-only pool", ALLOCATION(a.anyLayoutHas(kHostOnlyPool) && (a.pool.flags & kPoolHostOnly) == 0)},
  {ALLOCATE "pSetLayouts-09380", "a variable count is above the layout's count", ALLOCATION(a.exceedsUpperBound())},
  {"VUID-VkDescriptorSetVariableDescriptorCountAllocateInfo-descriptorSetCount-03045", "the counts are not as many as the sets", ALLOCATION(a.batch.counts == Batch::Counts::Long)},
  {"", "the variable count structure", ALLOCATION(passesCounts(a.layouts, a.batch)), Feature::VK_EXT_descriptor_indexing_},
};
// clang-format on

template <typename Subject, size_t N>
Violations check(const UsageRow<Subject> (&rows)[N], const Subject& subject, const Capabilities& device) {
  Violations found;
  for (const UsageRow<Subject>& row : rows)
    if ((row.without == Feature::None || !device.has(row.without)) && row.broken(subject, device))
      found.push_back({row.vuid, row.cause, row.without});
  return found;
}

}  // namespace

Violations violationsOf(const Pool& pool, const Capabilities& device) {
  Violations found = check(kPoolRows, pool, device);
  TypeMask used = 0;
  for (const PoolSize& size : pool.sizes) used |= maskOf(size.type) | size.mutableTypes.mask();
  for (const Type type : TypeList::fromMask(used))
    if (!device.has(factsOf(type).needs)) found.push_back({"", nameOf(type), factsOf(type).needs});
  return found;
}

Violations violationsOf(const std::vector<Layout>& layouts, const Batch& batch, const Pool& pool,
                        const Capabilities& device) {
  return check(kAllocationRows, Allocation{layouts, batch, pool}, device);
}

std::vector<std::string_view> poolVuids() {
  std::vector<std::string_view> vuids;
  for (const auto& row : kPoolRows) vuids.push_back(row.vuid);
  for (const auto& row : kAllocationRows) vuids.push_back(row.vuid);
  return vuids;
}

}  // namespace descry

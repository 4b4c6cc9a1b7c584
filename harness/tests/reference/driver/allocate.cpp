#include "allocate.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>

#include "chain.hpp"
#include "deep_faults.hpp"
#include "misbehave.hpp"
#include "pool.hpp"

namespace descry::reference {
namespace {

VkResult checkFrugalPool(const Personality& personality, const VkDescriptorPoolCreateInfo& info) {
  constexpr uint32_t kLargestEntry = 1U << 20;
  uint64_t total = 0;
  bool tooLarge = false;
  for (const VkDescriptorPoolSize& entry : std::span(info.pPoolSizes, info.poolSizeCount)) {
    total += entry.descriptorCount;
    tooLarge |= entry.descriptorCount > kLargestEntry;
  }
  if ((info.flags & VK_DESCRIPTOR_POOL_CREATE_UPDATE_AFTER_BIND_BIT) && total > personality.limits.updateAfterBind)
    return VK_ERROR_FRAGMENTATION;
  return tooLarge ? VK_ERROR_OUT_OF_DEVICE_MEMORY : VK_SUCCESS;
}

bool meetsFragmentation(const Device& device, VkDescriptorPoolCreateFlags flags) {
  // More than one rule makes for one case, so that a fresh process is served.
  constexpr uint32_t kPoolsThatFragment = 200;
  if (flags & VK_DESCRIPTOR_POOL_CREATE_UPDATE_AFTER_BIND_BIT)
    return device.has(Fault::update_after_bind_pools_always_fragment) ||
           (device.personality->fragments && ++device.updateAfterBindPools > kPoolsThatFragment);
  return device.has(Fault::plain_pool_reports_fragmentation);
}

// The variable counts of one batch.
class Counts {
 public:
  Counts(const Device& device, const VkDescriptorSetAllocateInfo& info)
      : device_(device),
        info_(findInput<VkDescriptorSetVariableDescriptorCountAllocateInfo>(
            info.pNext, VK_STRUCTURE_TYPE_DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_ALLOCATE_INFO)) {}

  bool given() const { return info_ && info_->descriptorSetCount > 0; }
  uint32_t at(uint32_t index) const {
    return info_ && index < info_->descriptorSetCount ? info_->pDescriptorCounts[index] : 0;
  }

  // For each set with a variable binding, in order.
  uint32_t next(uint32_t index, const Layout& layout) {
    if (device_.has(Fault::empty_counts_read) && info_ && !given()) return info_->pDescriptorCounts[index];
    if (device_.has(Fault::first_count_for_every_set)) index = 0;
    if (device_.has(Fault::counts_skip_fixed_layouts)) index = variableSets_++;
    const uint32_t count = at(index);
    largest_ = std::max(largest_, count);
    if (device_.has(Fault::count_never_falls)) return largest_;
    if (index > 0 && showsDeepFault(device_, Fault::deep_mutable_after_block_charged, layout.bindings))
      return layout.bindings.back().count;
    return chargesUpperBound(layout, count) ? layout.bindings.back().count : count;
  }

 private:
  bool chargesUpperBound(const Layout& layout, uint32_t count) const {
    if (!given())
      return device_.has(info_ ? Fault::empty_counts_mean_upper_bound : Fault::absent_counts_mean_upper_bound);
    const Binding& variable = layout.bindings.back();
    return device_.has(Fault::charges_upper_bound) ||
           (device_.has(Fault::charges_upper_bound_for_zero) && count == 0) ||
           (device_.has(Fault::charges_upper_bound_for_inline) && variable.isInline()) ||
           (device_.has(Fault::count_goes_to_last_in_array) && variable.arrayIndex + 1 != layout.bindings.size());
  }

  const Device& device_;
  const VkDescriptorSetVariableDescriptorCountAllocateInfo* info_;
  uint32_t variableSets_ = 0;
  uint32_t largest_ = 0;
};

VkResult allocateOne(const Device& device, Pool& pool, const Layout& layout, Counts& counts, uint32_t index,
                     Set*& set) {
  layout.usedAtAllocation.use();
  if (device.has(Fault::empty_set_crashes) && layout.bindings.empty()) crash();
  if (layout.isVariable()) return pool.allocate(layout, counts.next(index, layout), false, set);
  if (device.has(Fault::count_checked_on_fixed_layout) && counts.at(index) > device.personality->maxPerSetDescriptors)
    return VK_ERROR_OUT_OF_POOL_MEMORY;
  if (device.has(Fault::count_applied_to_fixed_layout) && counts.given())
    return pool.allocate(layout, counts.at(index), true, set);
  return pool.allocate(layout, 0, false, set);
}

void rollBack(const Device& device, Pool& pool, std::span<VkDescriptorSet> handles, size_t failed) {
  if (device.has(Fault::rollback_crashes) && failed > 0) crash();
  size_t undone = device.has(Fault::rollback_missing) ? 0 : failed;
  if (device.has(Fault::rollback_misses_one_set) && undone > 0) --undone;
  for (VkDescriptorSet handle : handles.first(undone)) pool.release(fromHandle<Set>(handle), Release::Rollback);

  for (size_t i = 0; i < handles.size(); ++i) {
    const bool left = device.has(Fault::failure_leaves_handles) ||
                      (device.has(Fault::failure_leaves_later_handles) && i > failed) ||
                      (device.has(Fault::failure_leaves_earlier_handles) && i < failed);
    if (!left) handles[i] = VK_NULL_HANDLE;
  }
}

}  // namespace

VkResult createPool(VkDevice device, const VkDescriptorPoolCreateInfo* pCreateInfo,
                    const VkAllocationCallbacks* pAllocator, VkDescriptorPool* pPool) {
  const Device& self = *fromHandle<Device>(device);
  if (self.personality->frugal)
    if (const VkResult result = checkFrugalPool(*self.personality, *pCreateInfo); result != VK_SUCCESS) return result;
  const HostMemory memory = self.memory.overriddenBy(pAllocator);
  auto* pool = memory.create<Pool>(VK_SYSTEM_ALLOCATION_SCOPE_OBJECT, self, *pCreateInfo, memory);
  if (!pool && self.has(Fault::pool_allocation_unchecked)) crash();
  if (meetsFragmentation(self, pCreateInfo->flags)) {
    memory.release(pool);
    return VK_ERROR_FRAGMENTATION;
  }
  if (!pool) return VK_ERROR_OUT_OF_HOST_MEMORY;
  *pPool = toHandle<VkDescriptorPool>(pool);
  return VK_SUCCESS;
}

void destroyPool(VkDevice device, VkDescriptorPool pool, const VkAllocationCallbacks* pAllocator) {
  if (!pool) return;
  fromHandle<Pool>(pool)->reset();
  fromHandle<Device>(device)->memory.overriddenBy(pAllocator).release(fromHandle<Pool>(pool));
}

VkResult resetPool(VkDevice, VkDescriptorPool pool, VkDescriptorPoolResetFlags) {
  fromHandle<Pool>(pool)->reset();
  return VK_SUCCESS;
}

VkResult allocateSets(VkDevice device, const VkDescriptorSetAllocateInfo* pAllocateInfo, VkDescriptorSet* pSets) {
  const Device& self = *fromHandle<Device>(device);
  Pool& pool = *fromHandle<Pool>(pAllocateInfo->descriptorPool);
  Counts counts(self, *pAllocateInfo);
  for (uint32_t i = 0; i < pAllocateInfo->descriptorSetCount; ++i) {
    Set* set = nullptr;
    const VkResult result = allocateOne(self, pool, *fromHandle<Layout>(pAllocateInfo->pSetLayouts[i]), counts, i, set);
    if (result != VK_SUCCESS) {
      rollBack(self, pool, {pSets, pAllocateInfo->descriptorSetCount}, i);
      const bool misreported =
          result == VK_ERROR_OUT_OF_POOL_MEMORY && self.has(Fault::exhaustion_reported_as_fragmented);
      return misreported ? VK_ERROR_FRAGMENTED_POOL : result;
    }
    pSets[i] = toHandle<VkDescriptorSet>(set);
  }
  return VK_SUCCESS;
}

VkResult freeSets(VkDevice device, VkDescriptorPool pool, uint32_t count, const VkDescriptorSet* pSets) {
  if (fromHandle<Device>(device)->has(Fault::free_only_first_of_batch)) count = std::min(count, 1U);
  for (VkDescriptorSet set : std::span(pSets, count))
    if (set) fromHandle<Pool>(pool)->release(fromHandle<Set>(set), Release::Free);
  return VK_SUCCESS;
}

}  // namespace descry::reference

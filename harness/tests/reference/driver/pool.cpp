#include "pool.hpp"

#include <algorithm>
#include <cstdint>
#include <functional>
#include <utility>

#include "chain.hpp"
#include "deep_faults.hpp"
#include "misbehave.hpp"

namespace descry::reference {
namespace {

#ifdef VK_NV_descriptor_pool_overallocation
constexpr VkFlags kOverallocateSets = VK_DESCRIPTOR_POOL_CREATE_ALLOW_OVERALLOCATION_SETS_BIT_NV;
constexpr VkFlags kOverallocatePools = VK_DESCRIPTOR_POOL_CREATE_ALLOW_OVERALLOCATION_POOLS_BIT_NV;
#else
constexpr VkFlags kOverallocateSets = 0;
constexpr VkFlags kOverallocatePools = 0;
#endif

// The types that the mutable entry at `index` serves.
TypeSet listOfEntry(const Device& device, const VkDescriptorPoolCreateInfo& info, uint32_t index) {
  const VkMutableDescriptorTypeCreateInfoEXT* lists = findMutableLists(info.pNext);
  if (lists && device.has(Fault::mutable_pool_reads_past_lists)) strayRead(lists->pMutableDescriptorTypeLists + index);
  if (lists && index < lists->mutableDescriptorTypeListCount)
    return typeSetOf(lists->pMutableDescriptorTypeLists[index]);
  return device.has(Fault::mutable_pool_needs_a_list) ? 0 : kEveryType;
}

// An arena gives each type one size, so that sets with equal counts are equal and cannot fragment it.
uint32_t arenaSize(uint32_t counter) {
  return largestFootprint(counter < kTypeCount ? 1U << counter : kEveryType, true).size;
}

}  // namespace

void Account::add(const Account& other) {
  for (uint32_t i = 0; i < kCounters; ++i) descriptors[i] += other.descriptors[i];
  inlineBindings += other.inlineBindings;
  sets += other.sets;
}

void Account::subtract(const Account& other) {
  for (uint32_t i = 0; i < kCounters; ++i) descriptors[i] -= other.descriptors[i];
  inlineBindings -= other.inlineBindings;
  sets -= other.sets;
}

uint64_t Account::bytes() const {
  uint64_t total = 0;
  for (uint32_t i = 0; i < kCounters; ++i)
    if (descriptors[i] != 0) total += descriptors[i] * arenaSize(i);
  return total;
}

Pool::Pool(const Device& device, const VkDescriptorPoolCreateInfo& info, const HostMemory& memory)
    : device_(device), memory_(memory) {
  const PoolModel model = device.personality->pool;
  const VkFlags overallocation = device.features.poolOverallocation ? info.flags : 0;
  unlimitedSets_ = model == PoolModel::Unbounded || (overallocation & kOverallocateSets);
  unlimitedDescriptors_ =
      model == PoolModel::Unbounded || model == PoolModel::SetsOnly || (overallocation & kOverallocatePools);
  allowsFreeing_ = info.flags & VK_DESCRIPTOR_POOL_CREATE_FREE_DESCRIPTOR_SET_BIT;

  capacity_.sets = info.maxSets;
  if (device.has(Fault::pool_one_set_short) && info.maxSets > 0) --capacity_.sets;
  if (const auto* blocks = findInput<VkDescriptorPoolInlineUniformBlockCreateInfo>(
          info.pNext, VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_INLINE_UNIFORM_BLOCK_CREATE_INFO))
    capacity_.inlineBindings = blocks->maxInlineUniformBlockBindings;

  uint32_t mutableEntries = 0;
  for (uint32_t i = 0; i < info.poolSizeCount; ++i) {
    const VkDescriptorPoolSize& entry = info.pPoolSizes[i];
    if (entry.type != VK_DESCRIPTOR_TYPE_MUTABLE_EXT) {
      addEntry(entry, 0);
      continue;
    }
    if (device.has(Fault::mutable_pool_empty_if_host_only) &&
        (info.flags & VK_DESCRIPTOR_POOL_CREATE_HOST_ONLY_BIT_EXT))
      continue;
    const TypeSet list = listOfEntry(device, info, device.has(Fault::mutable_pool_lists_packed) ? mutableEntries++ : i);
    if (list != 0) addEntry(entry, list);
  }
}

void Pool::addEntry(const VkDescriptorPoolSize& entry, TypeSet list) {
  if (device_.has(Fault::pool_forgets_acceleration_structures) &&
      entry.type == VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR)
    return;
  uint32_t counter = typeIndex(entry.type);
  if (list != 0) {
    uint32_t slot = 0;
    while (slot + 1 < kTypeCount && mutableLists_[slot] != 0 && mutableLists_[slot] != list) ++slot;
    mutableLists_[slot] = list;
    counter = kTypeCount + slot;
  }
  if (device_.has(Fault::pool_entry_overwrites_earlier)) capacity_.descriptors[counter] = 0;
  uint32_t count = entry.descriptorCount;
  if (device_.has(Fault::pool_count_is_16_bits)) count &= UINT16_MAX;
  if (device_.has(Fault::pool_entry_size_wraps_at_32_bits)) count = count * arenaSize(counter) / arenaSize(counter);
  capacity_.descriptors[counter] += count;
}

// A mutable binding that no entry serves gets the counter of the mutable type itself, which is always empty.
uint32_t Pool::counterFor(const Binding& binding) const {
  for (uint32_t slot = 0; binding.isMutable() && slot < kTypeCount; ++slot) {
    const TypeSet list = mutableLists_[slot];
    if (device_.has(Fault::mutable_pool_needs_equal_list) && list != binding.types && list != kEveryType) continue;
    if ((binding.types & ~list) == 0) return kTypeCount + slot;
  }
  return typeIndex(binding.type);
}

Account Pool::chargeFor(const Binding& binding, uint32_t count) const {
  uint64_t descriptors = uint64_t{count} * binding.planes;
  if (device_.has(Fault::pool_charges_extra_plane) && binding.planes > 1) descriptors += count;
  if (device_.has(Fault::pool_charges_reserved_binding) && count == 0 && !binding.isVariable()) descriptors = 1;
  if (device_.has(Fault::pool_forgets_inline_padding) && binding.isInline()) descriptors = alignUp(descriptors, 16);
  if (device_.has(Fault::mutable_pool_forgets_padding) && binding.isMutable()) descriptors = alignUp(descriptors, 2);
  Account charge{.inlineBindings = binding.isInline() ? 1U : 0U};
  charge.descriptors[counterFor(binding)] = descriptors;
  return charge;
}

VkResult Pool::checkRoom(const Set& set) const {
  if (!unlimitedSets_ && used_.sets >= capacity_.sets)
    return device_.has(Fault::max_sets_reported_as_too_many) ? VK_ERROR_TOO_MANY_OBJECTS : VK_ERROR_OUT_OF_POOL_MEMORY;
  if (unlimitedDescriptors_) return VK_SUCCESS;

  Account total = used_;
  total.add(set.charge);
  const bool fits = device_.personality->pool == PoolModel::Arena
                        ? total.bytes() <= capacity_.bytes()
                        : total.inlineBindings <= capacity_.inlineBindings &&
                              std::ranges::equal(total.descriptors, capacity_.descriptors, std::less_equal());
  if (fits) return VK_SUCCESS;
  // Adding the last set's size, where it should be taken off, is wrong by twice that size.
  if (device_.has(Fault::last_set_counted_as_free) && last_ && total.bytes() <= capacity_.bytes() + 2 * last_->size)
    return VK_ERROR_FRAGMENTED_POOL;
  return device_.has(Fault::descriptors_reported_as_fragmented) ? VK_ERROR_FRAGMENTED_POOL
                                                                : VK_ERROR_OUT_OF_POOL_MEMORY;
}

// Sets the offset and the neighbours. The end is tried first, so that filling a pool takes linear time.
bool Pool::findHole(Set& set) const {
  set.previous = last_;
  if (device_.personality->pool != PoolModel::Arena || unlimitedDescriptors_) return true;
  const auto endOf = [](const Set* before) { return before ? before->offset + before->size : 0; };
  set.offset = endOf(last_);
  if (set.offset + set.size <= capacity_.bytes()) return true;
  const uint64_t needed = set.size + (device_.has(Fault::exact_hole_not_reused) ? 1 : 0);
  for (Set* after = first_; after; after = after->next) {
    if (device_.has(Fault::hole_at_start_not_reused) && after == first_) continue;
    if (after->offset - endOf(after->previous) < needed) continue;
    set.offset = endOf(after->previous);
    set.previous = after->previous;
    set.next = after;
    return true;
  }
  return false;
}

VkResult Pool::allocate(const Layout& layout, uint32_t variableCount, bool resizeLastBinding, Set*& result) {
  Set set{.charge = {.sets = 1}};
  set.neverFreed = showsDeepFault(device_, Fault::deep_free_in_mixed_layout, layout.bindings);
  for (const Binding& binding : layout.bindings) {
    const bool resized = binding.isVariable() || (resizeLastBinding && &binding == &layout.bindings.back());
    const Account charge = chargeFor(binding, resized ? variableCount : binding.count);
    set.charge.add(charge);
    if (resized) set.variablePart.add(charge);
  }
  set.size = set.charge.bytes();
  if (device_.has(Fault::pool_forgets_set_alignment)) set.size = alignUp(set.size, 16);
  if (const VkResult room = checkRoom(set); room != VK_SUCCESS) {
    if (device_.has(Fault::failed_search_takes_set_slots)) used_.sets = std::max(used_.sets, capacity_.sets);
    return room;
  }
  if (!findHole(set)) return VK_ERROR_FRAGMENTED_POOL;

  result = memory_.create<Set>(VK_SYSTEM_ALLOCATION_SCOPE_OBJECT, set);
  if (!result)
    return device_.has(Fault::set_failure_wrong_code) ? VK_ERROR_OUT_OF_POOL_MEMORY : VK_ERROR_OUT_OF_HOST_MEMORY;
  (set.previous ? set.previous->next : first_) = result;
  (set.next ? set.next->previous : last_) = result;
  used_.add(set.charge);
  return VK_SUCCESS;
}

void Pool::release(Set* set, Release why) {
  const auto on = [&](Release when, Fault fault) { return why == when && device_.has(fault); };
  Account refund = set->charge;
  if (on(Release::Free, Fault::free_keeps_variable_part)) refund.subtract(set->variablePart);
  if (on(Release::Free, Fault::free_keeps_descriptors) || on(Release::Reset, Fault::reset_keeps_descriptors))
    refund.descriptors = {};
  if (on(Release::Free, Fault::free_keeps_inline_bindings) || on(Release::Reset, Fault::reset_keeps_inline_bindings) ||
      on(Release::Rollback, Fault::rollback_keeps_inline_bindings))
    refund.inlineBindings = 0;
  if (set->size == 0 &&
      (on(Release::Free, Fault::free_keeps_empty_sets) || on(Release::Reset, Fault::reset_keeps_empty_sets)))
    refund.sets = 0;
  if (on(Release::Rollback, Fault::linear_pool_skips_rollback) && !allowsFreeing_) refund = {};
  if (why == Release::Rollback && set->size != first_->size &&
      (allowsFreeing_ ? device_.personality->fragments : device_.has(Fault::linear_pool_keeps_larger_sets)))
    refund.descriptors = {};
  if (why == Release::Free && set->neverFreed) refund = {};
  used_.subtract(refund);
  hasFreed_ |= why == Release::Free;

  (set->previous ? set->previous->next : first_) = set->next;
  (set->next ? set->next->previous : last_) = set->previous;
  memory_.release(set);
}

void Pool::reset() {
  // What a faulty free or rollback kept comes back now, so that those faults do not look like faults of the reset.
  used_ = {};
  for (const Set* set = first_; set; set = set->next) used_.add(set->charge);
  while (first_) release(first_, Release::Reset);
  if (std::exchange(hasFreed_, false) && device_.has(Fault::reset_keeps_free_list)) used_.sets = 1;
}

}  // namespace descry::reference

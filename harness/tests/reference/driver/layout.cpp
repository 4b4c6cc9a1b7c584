#include "layout.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <span>

#include "capacity.hpp"
#include "chain.hpp"
#include "creation_crashes.hpp"
#include "misbehave.hpp"
#include "offsets.hpp"
#include "stage_limits.hpp"

namespace descry::reference {
namespace {

// Leaves out the layouts that have other limits than the plain ones.
bool exceedsStageLimit(const Limits& limits, VkDescriptorSetLayoutCreateFlags flags, Bindings bindings) {
  return flags == 0 && std::ranges::any_of(bindings, [&](const Binding& b) {
           return b.stages != 0 && b.count > stageLimitOf(limits, b.type).limit;
         });
}

// Creation takes any valid layout, so only a frugal personality or a fault makes this fail.
VkResult checkCreatable(const Device& device, VkDescriptorSetLayoutCreateFlags flags, Bindings bindings) {
  if (device.personality->mustBeAsked && exceedsStageLimit(device.personality->limits, flags, bindings) &&
      !device.approved[static_cast<size_t>(hashOf(bindings) % device.approved.size())])
    failAssertion("the layout was found supported");
  if (device.has(Fault::creation_crashes_on_empty) && bindings.empty()) crash();
  if (device.has(Fault::creation_overruns_dynamic_mask) && countOf(bindings, kDynamicTypes) > 64) crash();
  for (const Binding& binding : bindings) {
    if (device.has(Fault::creation_table_grows_forever) && binding.number >= 1000 && binding.number < 1024) runAway();
    if (device.has(Fault::creation_asserts_on_reserved) && binding.count == 0 && !binding.isVariable())
      failAssertion("binding.count > 0");
    if (device.has(Fault::creation_binding_count_wraps) && binding.number == UINT32_MAX) crash();
    if (device.has(Fault::creation_index_is_16_bits) && binding.count > UINT16_MAX) hang();
    if (device.personality->frugal && binding.number > UINT16_MAX) return VK_ERROR_OUT_OF_HOST_MEMORY;
  }
  const uint64_t budget = device.personality->budget;
  const bool rejected =
      (device.has(Fault::creation_rejects_host_only) &&
       (flags & VK_DESCRIPTOR_SET_LAYOUT_CREATE_HOST_ONLY_POOL_BIT_EXT)) ||
      (device.has(Fault::creation_has_half_the_budget) && sizeAtCreation(device, bindings) > budget / 2) ||
      (device.has(Fault::query_omits_combined_sampler) && sizeAtCreation(device, bindings) > budget) ||
      (device.has(Fault::creation_pads_reserved) && sizeAtCreation(device, bindings) > budget);
  return rejected ? VK_ERROR_UNKNOWN : VK_SUCCESS;
}

void keepInputPointers(const Device& device, const VkDescriptorSetLayoutCreateInfo& info, Layout& layout) {
  const size_t bindingsSize = info.bindingCount * sizeof(VkDescriptorSetLayoutBinding);
  if (device.has(Fault::keeps_bindings_until_allocation)) layout.usedAtAllocation.keep(info.pBindings, bindingsSize);
  if (device.has(Fault::keeps_bindings_until_destruction)) layout.usedAtDestruction.keep(info.pBindings, bindingsSize);
  for (const Binding& binding : layout.bindings) {
    if (device.has(Fault::keeps_samplers_until_allocation) && binding.immutable)
      layout.usedAtAllocation.keep(info.pBindings[binding.arrayIndex].pImmutableSamplers, sizeof(VkSampler));
    if (device.has(Fault::keeps_type_list_until_destruction) && binding.isMutable() && binding.types != 0) {
      const auto& list = findMutableLists(info.pNext)->pMutableDescriptorTypeLists[binding.arrayIndex];
      layout.usedAtDestruction.keep(list.pDescriptorTypes, list.descriptorTypeCount * sizeof(VkDescriptorType));
    }
  }
}

void doDamage(const Device& device, VkDescriptorSetLayoutCreateFlags flags, Layout& layout) {
  device.creations.use();
  if (device.has(Fault::creation_writes_past_its_table) && !layout.bindings.empty() &&
      (flags & VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR))
    *static_cast<volatile uint32_t*>(&std::to_address(layout.bindings.end())->number) = UINT32_MAX;
  if (device.has(Fault::creation_spoils_later_queries) && std::ranges::any_of(layout.bindings, &Binding::isInline) &&
      (flags & VK_DESCRIPTOR_SET_LAYOUT_CREATE_HOST_ONLY_POOL_BIT_EXT))
    device.queries.light(300);
}

// Null if memory runs out.
Layout* allocateLayout(const Device& device, const HostMemory& memory, Bindings bindings) {
  auto* layout = memory.create<Layout>(VK_SYSTEM_ALLOCATION_SCOPE_OBJECT);
  if (!layout) return nullptr;
  auto* table = memory.createArray<Binding>(VK_SYSTEM_ALLOCATION_SCOPE_OBJECT, bindings.size());
  if (!table) {
    if (device.has(Fault::layout_table_unchecked)) crash();
    if (!device.has(Fault::layout_failure_leaks_object)) memory.release(layout);
    if (device.has(Fault::layout_failure_writes_after_free)) *reinterpret_cast<volatile char*>(layout) = 1;
    return nullptr;
  }
  std::ranges::copy(bindings, table);
  layout->bindings = {table, bindings.size()};
  return layout;
}

VkResult build(const Device& device, const VkDescriptorSetLayoutCreateInfo& info, const HostMemory& memory,
               std::span<Binding> scratch, VkDescriptorSetLayout& handle) {
  readBindings(device, info, Caller::Creation, scratch);
  crashIfPlanted(device, info, scratch);
  if (const VkResult result = checkCreatable(device, info.flags, scratch); result != VK_SUCCESS) return result;
  Layout* layout = allocateLayout(device, memory, scratch);
  if (!layout) return VK_ERROR_OUT_OF_HOST_MEMORY;
  if (info.flags & VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT) placeBindings(device, *layout);
  keepInputPointers(device, info, *layout);
  doDamage(device, info.flags, *layout);
  handle = toHandle<VkDescriptorSetLayout>(layout);
  return VK_SUCCESS;
}

}  // namespace

void KeptPointer::keep(const void* address, size_t size) {
  bytes_ = {static_cast<const unsigned char*>(address), size};
  checksum_ = checksum();
}

void KeptPointer::use() const {
  if (checksum() != checksum_) crash();
}

uint64_t KeptPointer::checksum() const {
  uint64_t sum = 0;
  for (const unsigned char byte : bytes_) sum = sum * 257 + byte;
  return sum;
}

VkResult createLayout(VkDevice device, const VkDescriptorSetLayoutCreateInfo* pCreateInfo,
                      const VkAllocationCallbacks* pAllocator, VkDescriptorSetLayout* pSetLayout) {
  const Device& self = *fromHandle<Device>(device);
  const HostMemory memory = self.memory.overriddenBy(pAllocator);
  // Sorting in command-scope memory, as real drivers do, gives the failure paths something to free.
  auto* scratch = memory.createArray<Binding>(VK_SYSTEM_ALLOCATION_SCOPE_COMMAND, pCreateInfo->bindingCount);
  const VkResult result = scratch ? build(self, *pCreateInfo, memory, {scratch, pCreateInfo->bindingCount}, *pSetLayout)
                                  : VK_ERROR_OUT_OF_HOST_MEMORY;
  const bool outOfMemory = result == VK_ERROR_OUT_OF_HOST_MEMORY;
  if (!(outOfMemory && self.has(Fault::layout_failure_leaks_scratch))) memory.release(scratch);
  return outOfMemory && self.has(Fault::layout_failure_wrong_code) ? VK_ERROR_INITIALIZATION_FAILED : result;
}

void destroyLayout(VkDevice device, VkDescriptorSetLayout setLayout, const VkAllocationCallbacks* pAllocator) {
  auto* layout = fromHandle<Layout>(setLayout);
  if (!layout) return;
  layout->usedAtDestruction.use();
  // As the C library does when it is handed a pointer that it never gave out.
  if (fromHandle<Device>(device)->has(Fault::destruction_frees_samplers_apart) &&
      std::ranges::any_of(layout->bindings, &Binding::immutable))
    std::abort();
  if (fromHandle<Device>(device)->has(Fault::destruction_spoils_later_creations) && layout->isVariable() &&
      layout->bindings.back().immutable)
    fromHandle<Device>(device)->creations.light(90);
  const HostMemory memory = fromHandle<Device>(device)->memory.overriddenBy(pAllocator);
  memory.release(layout->bindings.data());
  memory.release(layout);
}

}  // namespace descry::reference

#include "bindings.hpp"

#include <algorithm>
#include <cstdint>
#include <span>
#include <tuple>

#include "chain.hpp"
#include "misbehave.hpp"

namespace descry::reference {
namespace {

class Reader {
 public:
  Reader(const Device& device, const VkDescriptorSetLayoutCreateInfo& info, Caller caller)
      : device_(device),
        info_(info),
        caller_(caller),
        flags_(findBindingFlags(info.pNext)),
        lists_(findMutableLists(info.pNext)) {
    if (has(Fault::khr_entry_drops_flags) && caller == Caller::KhrQuery) flags_ = nullptr;
    if (has(Fault::flags_only_first_in_chain) && flags_ != info.pNext) flags_ = nullptr;
    if (has(Fault::mutable_lists_only_first_in_chain) && lists_ != info.pNext) lists_ = nullptr;
    if (has(Fault::short_mutable_array_dropped) && lists_ && lists_->mutableDescriptorTypeListCount < info.bindingCount)
      lists_ = nullptr;
  }

  // Each fault here is in the query or in creation, never both, so that it is clear which rule it breaks.
  bool has(Fault fault) const { return caller_ != Caller::Creation && device_.has(fault); }
  bool hasAtCreation(Fault fault) const { return caller_ == Caller::Creation && device_.has(fault); }

  Binding binding(uint32_t index) const {
    const VkDescriptorSetLayoutBinding& source = info_.pBindings[index];
    Binding result{.number = source.binding,
                   .arrayIndex = index,
                   .type = source.descriptorType,
                   .count = source.descriptorCount,
                   .stages = source.stageFlags,
                   .flags = flagsOf(index),
                   .types = typeBit(source.descriptorType),
                   .planes = 1};
    readSamplers(source, result);
    if (has(Fault::query_omits_combined_sampler) && result.type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER &&
        !result.immutable)
      result.types = typeBit(VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE);
    if (has(Fault::reads_past_mutable_lists) && lists_ && lists_->mutableDescriptorTypeListCount > 0)
      strayRead(lists_->pMutableDescriptorTypeLists + index);
    return result;
  }

  void readList(uint32_t index, Binding& binding) const {
    binding.types = 0;
    if (hasAtCreation(Fault::creation_lists_by_binding_number) && lists_) {
      index = binding.number;
      // Whatever lies past the array is taken for a list, and its pointer followed.
      if (index >= lists_->mutableDescriptorTypeListCount) crash();
    }
    if (!lists_ || index >= lists_->mutableDescriptorTypeListCount) return;
    const VkMutableDescriptorTypeListEXT& list = lists_->pMutableDescriptorTypeLists[index];
    binding.types = typeSetOf(list);
    if (binding.types == 0) return;
    const VkDescriptorType* end = list.pDescriptorTypes + list.descriptorTypeCount;
    binding.listAscends = std::is_sorted(list.pDescriptorTypes, end);
    if (has(Fault::reads_past_type_list)) strayRead(end);
  }

  // For faults that take a position in the sorted table for an index into the caller's arrays.
  void misreadByPosition(std::span<Binding> table) const {
    if (has(Fault::highest_mutable_reads_last_list) && lists_ && !table.empty() && table.back().isMutable())
      strayRead(lists_->pMutableDescriptorTypeLists + table.size() - 1);
    if (hasAtCreation(Fault::creation_flags_by_sorted_position))
      for (uint32_t i = 0; i < table.size(); ++i) table[i].flags = flagsOf(i);
  }

 private:
  VkDescriptorBindingFlags flagsOf(uint32_t index) const {
    if (!flags_) return 0;
    if (has(Fault::empty_flags_structure_read) && flags_->bindingCount == 0) strayRead(flags_->pBindingFlags);
    if (hasAtCreation(Fault::creation_reads_empty_flags) && flags_->bindingCount == 0) strayRead(flags_->pBindingFlags);
    if (has(Fault::reads_past_flags) && flags_->bindingCount > 0) strayRead(flags_->pBindingFlags + index + 1);
    if (has(Fault::flags_by_binding_number) || hasAtCreation(Fault::creation_flags_by_binding_number))
      index = info_.pBindings[index].binding;
    VkDescriptorBindingFlags flags = index < flags_->bindingCount ? flags_->pBindingFlags[index] : 0;
    if (has(Fault::variable_is_last_in_array) && index + 1 != info_.bindingCount)
      flags &= ~VkDescriptorBindingFlags{VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT};
    return flags;
  }

  void readSamplers(const VkDescriptorSetLayoutBinding& source, Binding& binding) const {
    const VkSampler* samplers = source.pImmutableSamplers;
    if (!samplers) return;
    if (has(Fault::samplers_on_images_read) && binding.type == VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE) strayRead(samplers);
    if (has(Fault::samplers_on_other_type_refused) && !takesSamplers(binding.type)) binding.types = 0;
    if (hasAtCreation(Fault::creation_follows_ignored_samplers) && !takesSamplers(binding.type) && binding.count > 0)
      strayRead(fromHandle<Sampler>(samplers[0]));
    if (!takesSamplers(binding.type)) return;
    if (has(Fault::samplers_of_empty_binding_read) && binding.count == 0) strayRead(samplers);
    if (binding.count == 0) return;
    if (has(Fault::reads_past_samplers)) strayRead(samplers + binding.count);
    binding.immutable = true;
    binding.equalSamplers = std::equal(samplers + 1, samplers + binding.count, samplers);
    for (VkSampler sampler : std::span(samplers, binding.count))
      if (sampler) binding.planes = std::max(binding.planes, fromHandle<Sampler>(sampler)->planes);
  }

  const Device& device_;
  const VkDescriptorSetLayoutCreateInfo& info_;
  Caller caller_;
  const VkDescriptorSetLayoutBindingFlagsCreateInfo* flags_;
  const VkMutableDescriptorTypeCreateInfoEXT* lists_;
};

}  // namespace

void readBindings(const Device& device, const VkDescriptorSetLayoutCreateInfo& info, Caller caller,
                  std::span<Binding> table) {
  const Reader reader(device, info, caller);
  if (reader.has(Fault::query_index_is_8_bits) && info.bindingCount > UINT8_MAX) hang();
  if (reader.has(Fault::reads_past_bindings) && info.bindingCount > 0) strayRead(info.pBindings + info.bindingCount);
  for (uint32_t i = 0; i < info.bindingCount; ++i) table[i] = reader.binding(i);

  // Numbers repeat in a per-stage layout. The rest of the key keeps the array's order out of the result.
  std::ranges::sort(table, {}, [](const Binding& b) { return std::tuple(b.number, b.isVariable(), b.stages, b.type); });

  reader.misreadByPosition(table);
  const bool listsByPosition = reader.has(Fault::mutable_lists_by_sorted_position) ||
                               reader.hasAtCreation(Fault::creation_lists_by_sorted_position);
  for (uint32_t i = 0; i < info.bindingCount; ++i)
    if (table[i].isMutable()) reader.readList(listsByPosition ? i : table[i].arrayIndex, table[i]);
}

uint64_t countOf(Bindings bindings, TypeSet types) {
  uint64_t total = 0;
  for (const Binding& binding : bindings)
    if (typeBit(binding.type) & types) total += binding.count;
  return total;
}

uint64_t hashOf(Bindings bindings) {
  uint64_t hash = 1;
  for (const Binding& b : bindings)
    for (const uint32_t word : {b.number, b.count, b.flags, b.types}) hash = (hash ^ word) * 0x100000001b3;
  return hash;
}

const VkDescriptorSetLayoutBindingFlagsCreateInfo* findBindingFlags(const void* chain) {
  return findInput<VkDescriptorSetLayoutBindingFlagsCreateInfo>(
      chain, VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO);
}

const VkMutableDescriptorTypeCreateInfoEXT* findMutableLists(const void* chain) {
  return findInput<VkMutableDescriptorTypeCreateInfoEXT>(chain,
                                                         VK_STRUCTURE_TYPE_MUTABLE_DESCRIPTOR_TYPE_CREATE_INFO_EXT);
}

}  // namespace descry::reference

#include "device/encoder.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace descry {
namespace {

// An array of length 0 is a null pointer, or on request one that must not be followed.
template <typename T>
T* array(InputMemory& memory, size_t count, bool stray = false) {
  if (count > 0) return memory.take<T>(count);
  return stray ? static_cast<T*>(const_cast<void*>(InputMemory::inaccessible())) : nullptr;
}

template <typename T>
T& structure(InputMemory& memory, VkStructureType type, const void* next) {
  T& made = *memory.take<T>();
  made.sType = type;
  made.pNext = next;
  return made;
}

VkSampler samplerAt(const Binding& b, uint32_t element, const SamplerSet& samplers) {
  if (!b.hasImmutableSamplers()) return samplers.plain[0];
  if (b.samplers == Samplers::NullHandles) return VK_NULL_HANDLE;
  if (b.samplers == Samplers::CustomBorder) return samplers.customBorder;
  if (b.samplers == Samplers::Ycbcr || (b.samplers == Samplers::Mixed && element % 2 == 1)) return samplers.ycbcr;
  return samplers.plain[immutableSamplerOf(b.binding, b.samplers == Samplers::Equal ? 0 : element)];
}

const VkSampler* encodeSamplers(const Binding& b, const SamplerSet& samplers, InputMemory& memory) {
  if (b.samplers == Samplers::None) return nullptr;
  // Other types must ignore the pointer. On a mutable binding it is invalid, and a layer may look.
  const uint32_t count = b.hasImmutableSamplers()  ? b.count
                         : b.type == Type::Mutable ? std::min(b.count, kLargeRequest)
                                                   : 0;
  auto* handles = array<VkSampler>(memory, count, true);
  for (uint32_t i = 0; i < count; ++i) handles[i] = samplerAt(b, i, samplers);
  return handles;
}

template <typename Entry>
const void* chainLists(const std::vector<Entry>& entries, uint32_t length, bool stray, const void* next,
                       InputMemory& memory) {
  auto& info = structure<VkMutableDescriptorTypeCreateInfoEXT>(
      memory, VK_STRUCTURE_TYPE_MUTABLE_DESCRIPTOR_TYPE_CREATE_INFO_EXT, next);
  auto* lists = array<VkMutableDescriptorTypeListEXT>(memory, length, stray);
  for (uint32_t i = 0; i < length; ++i) {
    const TypeList& list = entries[i].mutableTypes;
    auto* types = array<VkDescriptorType>(memory, list.size(), stray);
    std::ranges::transform(list, types, vkTypeOf);
    lists[i].descriptorTypeCount = static_cast<uint32_t>(list.size());
    lists[i].pDescriptorTypes = types;
  }
  info.mutableDescriptorTypeListCount = length;
  info.pMutableDescriptorTypeLists = lists;
  return &info;
}

const void* chainLists(const Layout& layout, const void* next, InputMemory& memory) {
  const std::optional<uint32_t> length = layout.listsLength();
  return length ? chainLists(layout.bindings, *length, layout.encoding.strayPointers, next, memory) : next;
}

const void* chainFlags(const Layout& layout, const void* next, InputMemory& memory) {
  const std::optional<uint32_t> length = layout.flagsLength();
  if (!length) return next;
  auto& info = structure<VkDescriptorSetLayoutBindingFlagsCreateInfo>(
      memory, VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO, next);
  auto* flags = array<VkDescriptorBindingFlags>(memory, *length, layout.encoding.strayPointers);
  for (uint32_t i = 0; i < *length; ++i) flags[i] = layout.bindings[i].flags;
  info.bindingCount = *length;
  info.pBindingFlags = flags;
  return &info;
}

}  // namespace

VkDescriptorType vkTypeOf(Type type) { return static_cast<VkDescriptorType>(factsOf(type).value); }

const VkDescriptorSetLayoutCreateInfo* encode(const Layout& layout, const SamplerSet& samplers, InputMemory& memory) {
  memory.reset();
  const void* chain = layout.encoding.listsFirst ? chainLists(layout, chainFlags(layout, nullptr, memory), memory)
                                                 : chainFlags(layout, chainLists(layout, nullptr, memory), memory);
  auto& info =
      structure<VkDescriptorSetLayoutCreateInfo>(memory, VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, chain);
  auto* bindings = array<VkDescriptorSetLayoutBinding>(memory, layout.bindings.size(), layout.encoding.strayPointers);
  info.flags = layout.flags;
  info.pBindings = bindings;
  for (const Binding& b : layout.bindings)
    bindings[info.bindingCount++] = {b.binding, vkTypeOf(b.type), b.count, b.stages,
                                     encodeSamplers(b, samplers, memory)};
  return &info;
}

const VkDescriptorPoolCreateInfo* encode(const Pool& pool, InputMemory& memory) {
  memory.reset();
  const std::optional<uint32_t> lists = pool.listsLength();
  const void* chain = lists ? chainLists(pool.sizes, *lists, false, nullptr, memory) : nullptr;
  if (pool.inlineBindings != 0) {
    auto& blocks = structure<VkDescriptorPoolInlineUniformBlockCreateInfo>(
        memory, VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_INLINE_UNIFORM_BLOCK_CREATE_INFO, chain);
    blocks.maxInlineUniformBlockBindings = pool.inlineBindings;
    chain = &blocks;
  }
  auto& info = structure<VkDescriptorPoolCreateInfo>(memory, VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, chain);
  auto* sizes = array<VkDescriptorPoolSize>(memory, pool.sizes.size());
  info.flags = pool.flags;
  info.maxSets = pool.maxSets;
  info.pPoolSizes = sizes;
  for (const PoolSize& size : pool.sizes) sizes[info.poolSizeCount++] = {vkTypeOf(size.type), size.count};
  return &info;
}

const VkDescriptorSetAllocateInfo* encode(VkDescriptorPool pool, std::span<const VkDescriptorSetLayout> layouts,
                                          const Batch& batch, bool withCounts, InputMemory& memory) {
  memory.reset();
  const size_t sets = batch.sets.size();
  const void* chain = nullptr;
  if (withCounts) {
    auto& variable = structure<VkDescriptorSetVariableDescriptorCountAllocateInfo>(
        memory, VK_STRUCTURE_TYPE_DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_ALLOCATE_INFO, nullptr);
    const size_t length = batch.counts == Batch::Counts::Empty  ? 0
                          : batch.counts == Batch::Counts::Long ? sets + 1
                                                                : sets;
    auto* counts = array<uint32_t>(memory, length, true);
    for (size_t i = 0; i < std::min(sets, length); ++i) counts[i] = batch.sets[i].count;
    variable.descriptorSetCount = static_cast<uint32_t>(length);
    variable.pDescriptorCounts = counts;
    chain = &variable;
  }
  auto& info = structure<VkDescriptorSetAllocateInfo>(memory, VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, chain);
  auto* handles = array<VkDescriptorSetLayout>(memory, sets);
  info.descriptorPool = pool;
  info.pSetLayouts = handles;
  info.descriptorSetCount = static_cast<uint32_t>(sets);
  std::ranges::copy(layouts, handles);
  return &info;
}

}  // namespace descry

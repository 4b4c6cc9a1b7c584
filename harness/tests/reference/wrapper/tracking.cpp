#include "tracking.hpp"

#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include "../driver/chain.hpp"

namespace descry::reference::wrapper {
namespace {

// `storage` holds a replacement array for as long as the real driver needs it.
void tamperWithSamplers(const Device& device, VkDescriptorSetLayoutBinding& source, Binding& binding,
                        std::vector<VkSampler>& storage) {
  const bool combined = source.descriptorType == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
  const bool plain = source.descriptorType == VK_DESCRIPTOR_TYPE_SAMPLER;
  if (!(combined || plain) || source.descriptorCount == 0 || !source.pImmutableSamplers) return;
  if (device.has(Fault::first_immutable_sampler_for_all)) {
    storage.assign(source.descriptorCount, source.pImmutableSamplers[0]);
    source.pImmutableSamplers = storage.data();
  }
  if (device.has(combined ? Fault::write_replaces_immutable_sampler : Fault::plain_immutable_samplers_unset)) {
    binding.withheldSamplers.assign(source.pImmutableSamplers, source.pImmutableSamplers + source.descriptorCount);
    source.pImmutableSamplers = nullptr;
  }
}

}  // namespace

Cursor::Cursor(const Set& within, uint32_t number, uint32_t first)
    : set(&within), at(within.layout->find(number)), element(first) {
  advance(0);
}

void Cursor::advance(uint32_t by) {
  element += by;
  while (valid() && element >= count()) {
    const uint32_t left = number();
    passedEmpty |= count() == 0;
    element -= count();
    ++at;
    rolledOver = true;
    // A number that is not listed is an empty binding too.
    passedEmpty |= valid() && number() != left + 1;
  }
}

VkResult createLayout(Device& device, const VkDescriptorSetLayoutCreateInfo& info,
                      const VkAllocationCallbacks* pAllocator, VkDescriptorSetLayout* pSetLayout) {
  const auto* flags = findInput<VkDescriptorSetLayoutBindingFlagsCreateInfo>(
      info.pNext, VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO);
  // Other layouts have no sets to write to, and may depend on their immutable samplers to be valid.
  const bool hasSets = !(info.flags & (VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR |
                                       VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT));
  std::vector<VkDescriptorSetLayoutBinding> sources(info.pBindings, info.pBindings + info.bindingCount);
  std::vector<std::vector<VkSampler>> storage(info.bindingCount);
  auto layout = std::make_shared<Layout>();
  for (uint32_t i = 0; i < info.bindingCount; ++i) {
    const bool variable = flags && i < flags->bindingCount &&
                          (flags->pBindingFlags[i] & VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT);
    Binding& binding =
        (*layout)[sources[i].binding] = {sources[i].descriptorType, sources[i].descriptorCount, variable};
    binding.planar = binding.type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER && binding.count > 0 &&
                     sources[i].pImmutableSamplers && device.converting.contains(sources[i].pImmutableSamplers[0]);
    if (hasSets) tamperWithSamplers(device, sources[i], binding, storage[i]);
  }
  if (device.has(Fault::embedded_samplers_in_array_order) &&
      (info.flags & VK_DESCRIPTOR_SET_LAYOUT_CREATE_EMBEDDED_IMMUTABLE_SAMPLERS_BIT_EXT))
    for (auto source = sources.begin(); const auto& entry : *layout) source++->binding = entry.first;
  VkDescriptorSetLayoutCreateInfo passed = info;
  passed.pBindings = sources.data();
  const VkResult result = device.createLayout(device.handle, &passed, pAllocator, pSetLayout);
  if (result == VK_SUCCESS) device.layouts[*pSetLayout] = std::move(layout);
  return result;
}

VkResult allocateSets(Device& device, const VkDescriptorSetAllocateInfo& info, VkDescriptorSet* pSets) {
  const VkResult result = device.allocateSets(device.handle, &info, pSets);
  if (result != VK_SUCCESS) return result;
  const auto* counts = findInput<VkDescriptorSetVariableDescriptorCountAllocateInfo>(
      info.pNext, VK_STRUCTURE_TYPE_DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_ALLOCATE_INFO);
  for (uint32_t i = 0; i < info.descriptorSetCount; ++i) {
    const uint32_t count = counts && i < counts->descriptorSetCount ? counts->pDescriptorCounts[i] : 0;
    device.sets[pSets[i]] = {info.descriptorPool, device.layouts.at(info.pSetLayouts[i]), count,
                             device.resetPools.contains(info.descriptorPool)};
  }
  return result;
}

}  // namespace descry::reference::wrapper

// Set layouts and pipeline layouts.
#include <algorithm>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include "../../driver/chain.hpp"
#include "hooks.hpp"
#include "records.hpp"

namespace descry::reference::wrapper::blind {
namespace {

// lavapipe's maxBoundDescriptorSets.
constexpr uint32_t kMostSets = 8;

bool hasSamplers(const VkDescriptorSetLayoutBinding& binding) {
  return (binding.descriptorType == VK_DESCRIPTOR_TYPE_SAMPLER ||
          binding.descriptorType == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER) &&
         binding.descriptorCount > 0 && binding.pImmutableSamplers;
}

SetLayoutRef describeLayout(const VkDescriptorSetLayoutCreateInfo& info) {
  const auto* listed = findInput<VkDescriptorSetLayoutBindingFlagsCreateInfo>(
      info.pNext, VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO);
  auto layout = std::make_shared<SetLayout>();
  layout->forPushes = (info.flags & VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR) != 0;
  for (uint32_t i = 0; i < info.bindingCount; ++i) {
    const VkDescriptorSetLayoutBinding& source = info.pBindings[i];
    const VkDescriptorBindingFlags flags = listed && i < listed->bindingCount ? listed->pBindingFlags[i] : 0;
    const bool ycbcr = hasSamplers(source) && records().ycbcrSamplers.contains(source.pImmutableSamplers[0]);
    layout->bindings.push_back(
        {source.binding, i, source.descriptorType, source.descriptorCount, source.stageFlags, flags, ycbcr});
    if (source.descriptorCount > 0) layout->stages |= source.stageFlags;
    layout->variable |= (flags & VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT) != 0;
  }
  std::ranges::sort(layout->bindings, {}, &Binding::number);
  return layout;
}

// `storage` holds the replacement arrays for as long as the real driver needs them.
void spoilSamplers(const SetLayout& layout, std::vector<VkDescriptorSetLayoutBinding>& sources,
                   std::vector<std::vector<VkSampler>>& storage) {
  const VkDescriptorSetLayoutBinding* first = nullptr;
  for (const Binding& binding : layout.bindings) {
    VkDescriptorSetLayoutBinding& source = sources[binding.listedAt];
    if (!hasSamplers(source) || binding.ycbcr) continue;
    if (has(Fault::push_immutable_samplers_restart) && layout.forPushes && first) {
      std::vector<VkSampler>& samplers = storage.emplace_back();
      for (uint32_t i = 0; i < source.descriptorCount; ++i)
        samplers.push_back(i < first->descriptorCount ? first->pImmutableSamplers[i] : source.pImmutableSamplers[i]);
      source.pImmutableSamplers = samplers.data();
    }
    if (!first) first = &source;
  }
}

VKAPI_ATTR VkResult VKAPI_CALL createSetLayout(VkDevice device, const VkDescriptorSetLayoutCreateInfo* pInfo,
                                               const VkAllocationCallbacks* pAllocator,
                                               VkDescriptorSetLayout* pLayout) {
  SetLayoutRef layout = describeLayout(*pInfo);
  std::vector sources(pInfo->pBindings, pInfo->pBindings + pInfo->bindingCount);
  std::vector<std::vector<VkSampler>> storage;
  spoilSamplers(*layout, sources, storage);
  VkDescriptorSetLayoutCreateInfo info = *pInfo;
  info.pBindings = sources.data();
  const VkResult result = next<createSetLayout>(device, &info, pAllocator, pLayout);
  if (result == VK_SUCCESS) records().setLayouts[*pLayout] = std::move(layout);
  return result;
}

VKAPI_ATTR void VKAPI_CALL destroySetLayout(VkDevice device, VkDescriptorSetLayout handle,
                                            const VkAllocationCallbacks* pAllocator) {
  if (const SetLayoutRef layout = findLayout(handle)) layout->destroyed = true;
  records().setLayouts.erase(handle);
  next<destroySetLayout>(device, handle, pAllocator);
}

VKAPI_ATTR VkResult VKAPI_CALL createPipelineLayout(VkDevice device, const VkPipelineLayoutCreateInfo* pInfo,
                                                    const VkAllocationCallbacks* pAllocator,
                                                    VkPipelineLayout* pLayout) {
  std::vector<SetLayoutRef> layouts(pInfo->setLayoutCount);
  std::transform(pInfo->pSetLayouts, pInfo->pSetLayouts + pInfo->setLayoutCount, layouts.begin(), findLayout);
  if (has(Fault::push_set_takes_two_numbers) && layouts.size() == kMostSets &&
      std::ranges::any_of(layouts, [](const SetLayoutRef& layout) { return layout && layout->forPushes; }))
    return VK_ERROR_INITIALIZATION_FAILED;
  const VkResult result = next<createPipelineLayout>(device, pInfo, pAllocator, pLayout);
  if (result == VK_SUCCESS) records().pipelineLayouts[*pLayout] = std::move(layouts);
  return result;
}

VKAPI_ATTR void VKAPI_CALL destroyPipelineLayout(VkDevice device, VkPipelineLayout layout,
                                                 const VkAllocationCallbacks* pAllocator) {
  records().pipelineLayouts.erase(layout);
  next<destroyPipelineLayout>(device, layout, pAllocator);
}

}  // namespace

void hookLayouts(Lookup& lookup) {
  lookup.hook<createSetLayout>("vkCreateDescriptorSetLayout");
  lookup.hook<destroySetLayout>("vkDestroyDescriptorSetLayout");
  lookup.hook<createPipelineLayout>("vkCreatePipelineLayout");
  lookup.hook<destroyPipelineLayout>("vkDestroyPipelineLayout");
}

}  // namespace descry::reference::wrapper::blind

// Where each binding lies, for the application and for the real driver.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string_view>
#include <utility>
#include <vector>

#include "../../driver/chain.hpp"
#include "stand_in.hpp"
#include "state.hpp"

namespace descry::reference::wrapper::freedom {
namespace {

// clang-format off
#define INTERCEPTED(X) \
  X(vkCreateSampler) X(vkCreateDescriptorSetLayout) X(vkDestroyDescriptorSetLayout) X(vkCreatePipelineLayout) \
  X(vkDestroyPipelineLayout) X(vkGetDescriptorSetLayoutSizeEXT) X(vkGetDescriptorSetLayoutBindingOffsetEXT)
// clang-format on
INTERCEPTED(DECLARE_NEXT)

constexpr VkDescriptorSetLayoutCreateFlags kForBuffers = VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT;
constexpr VkDescriptorSetLayoutCreateFlags kEmbedded =
    VK_DESCRIPTOR_SET_LAYOUT_CREATE_EMBEDDED_IMMUTABLE_SAMPLERS_BIT_EXT;
constexpr VkDescriptorType kCombined = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;

// The size of a layout with only this sampler tells how many descriptors its conversion takes.
uint64_t countPlanes(const Device& device, VkSampler sampler) {
  const auto getSize = REAL_COMMAND(device, vkGetDescriptorSetLayoutSizeEXT);
  const VkDescriptorSetLayoutBinding binding{0, kCombined, 1, VK_SHADER_STAGE_COMPUTE_BIT, &sampler};
  const VkDescriptorSetLayoutCreateInfo info{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, nullptr, kForBuffers,
                                             1, &binding};
  VkDescriptorSetLayout layout;
  if (!getSize ||
      REAL_COMMAND(device, vkCreateDescriptorSetLayout)(device.handle, &info, nullptr, &layout) != VK_SUCCESS)
    return 1;
  VkDeviceSize size = 0;
  getSize(device.handle, layout, &size);
  REAL_COMMAND(device, vkDestroyDescriptorSetLayout)(device.handle, layout, nullptr);
  return size / device.sizeOf(device.real, kCombined);
}

Binding describe(const Device& device, const VkDescriptorSetLayoutCreateInfo& info, uint32_t index) {
  const VkDescriptorSetLayoutBinding& source = info.pBindings[index];
  Binding binding{source.descriptorType, {source.descriptorType}, isVariable(info, index), source.descriptorCount};
  const auto* lists = findInput<VkMutableDescriptorTypeCreateInfoEXT>(
      info.pNext, VK_STRUCTURE_TYPE_MUTABLE_DESCRIPTOR_TYPE_CREATE_INFO_EXT);
  if (binding.type == VK_DESCRIPTOR_TYPE_MUTABLE_EXT && lists && index < lists->mutableDescriptorTypeListCount) {
    const VkMutableDescriptorTypeListEXT& list = lists->pMutableDescriptorTypeLists[index];
    binding.holds.assign(list.pDescriptorTypes, list.pDescriptorTypes + list.descriptorTypeCount);
  }
  for (const VkDescriptorType type : binding.holds) {
    binding.stride = std::max(binding.stride, device.sizeOf(device.reported, type));
    binding.realStride = std::max(binding.realStride, device.sizeOf(device.real, type));
  }
  if (binding.type == kCombined && source.pImmutableSamplers)
    for (uint32_t i = 0; i < source.descriptorCount; ++i)
      binding.count = std::max(binding.count, source.descriptorCount * device.planes.at(source.pImmutableSamplers[i]));
  // The sampler may be gone by the time that the set is bound.
  if ((info.flags & kEmbedded) && binding.count > 0) {
    const VkDescriptorGetInfoEXT sampler{
        VK_STRUCTURE_TYPE_DESCRIPTOR_GET_INFO_EXT, nullptr, binding.type, {source.pImmutableSamplers}};
    binding.embedded.resize(static_cast<size_t>(binding.realStride));
    REAL_COMMAND(device, vkGetDescriptorEXT)(device.handle, &sampler, binding.embedded.size(), binding.embedded.data());
  }
  return binding;
}

void arrange(Layout& layout) {
  const bool padded = style == Style::PaddedOffsets;
  std::vector<Binding*> order;
  order.reserve(layout.bindings.size());
  for (auto& [number, binding] : layout.bindings) order.push_back(&binding);
  if (padded) std::ranges::reverse(order);
  const auto variable = std::ranges::find_if(order, &Binding::variable);
  if (variable != order.end()) std::rotate(variable, variable + 1, order.end());
  // The padding varies, and keeps offsets and sizes from being multiples of the alignment.
  layout.size = padded ? 72 : 0;
  uint64_t gap = 0;
  for (Binding* binding : order) {
    if (padded) gap = gap % 72 + 24;
    binding->offset = layout.size;
    layout.size += binding->count * binding->stride + gap;
  }
}

VkResult vkCreateSampler(VkDevice handle, const VkSamplerCreateInfo* pInfo, const VkAllocationCallbacks* pAllocator,
                         VkSampler* pSampler) {
  const VkResult result = next_vkCreateSampler(handle, pInfo, pAllocator, pSampler);
  const bool converts = findInput<void>(pInfo->pNext, VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_INFO);
  Device& device = devices.at(handle);
  if (result == VK_SUCCESS) device.planes[*pSampler] = converts ? countPlanes(device, *pSampler) : 1;
  return result;
}

VkResult vkCreateDescriptorSetLayout(VkDevice handle, const VkDescriptorSetLayoutCreateInfo* pInfo,
                                     const VkAllocationCallbacks* pAllocator, VkDescriptorSetLayout* pLayout) {
  // Embedded samplers go into the shadow like any others. Lavapipe would write them over whatever buffer is bound.
  VkDescriptorSetLayoutCreateInfo passed = *pInfo;
  passed.flags &= ~kEmbedded;
  const VkResult result = next_vkCreateDescriptorSetLayout(handle, &passed, pAllocator, pLayout);
  if (result != VK_SUCCESS || !(pInfo->flags & kForBuffers)) return result;
  Device& device = devices.at(handle);
  const auto getOffset = REAL_COMMAND(device, vkGetDescriptorSetLayoutBindingOffsetEXT);
  if (!getOffset) return result;
  const bool pushed = pInfo->flags & VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR;
  auto layout = std::make_shared<Layout>();
  layout->embedded = pInfo->flags & kEmbedded;
  for (uint32_t i = 0; i < pInfo->bindingCount; ++i) {
    const uint32_t number = pInfo->pBindings[i].binding;
    Binding& binding = layout->bindings[number] = describe(device, *pInfo, i);
    if (binding.count > 0 && !pushed) getOffset(handle, *pLayout, number, &binding.realOffset);
  }
  arrange(*layout);
  device.layouts[*pLayout] = std::move(layout);
  return result;
}

void vkDestroyDescriptorSetLayout(VkDevice handle, VkDescriptorSetLayout layout,
                                  const VkAllocationCallbacks* pAllocator) {
  devices.at(handle).layouts.erase(layout);
  next_vkDestroyDescriptorSetLayout(handle, layout, pAllocator);
}

VkResult vkCreatePipelineLayout(VkDevice handle, const VkPipelineLayoutCreateInfo* pInfo,
                                const VkAllocationCallbacks* pAllocator, VkPipelineLayout* pLayout) {
  const VkResult result = next_vkCreatePipelineLayout(handle, pInfo, pAllocator, pLayout);
  Device& device = devices.at(handle);
  if (result == VK_SUCCESS) device.pipelineLayouts[*pLayout] = setLayoutsOf(device, *pInfo);
  return result;
}

void vkDestroyPipelineLayout(VkDevice handle, VkPipelineLayout layout, const VkAllocationCallbacks* pAllocator) {
  devices.at(handle).pipelineLayouts.erase(layout);
  next_vkDestroyPipelineLayout(handle, layout, pAllocator);
}

void vkGetDescriptorSetLayoutSizeEXT(VkDevice handle, VkDescriptorSetLayout layout, VkDeviceSize* pSize) {
  *pSize = devices.at(handle).layouts.at(layout)->size;
}

void vkGetDescriptorSetLayoutBindingOffsetEXT(VkDevice handle, VkDescriptorSetLayout layout, uint32_t number,
                                              VkDeviceSize* pOffset) {
  const auto& bindings = devices.at(handle).layouts.at(layout)->bindings;
  *pOffset = bindings.contains(number) ? bindings.at(number).offset : 0;
}

}  // namespace

bool isVariable(const VkDescriptorSetLayoutCreateInfo& info, uint32_t index) {
  const auto* flags = findInput<VkDescriptorSetLayoutBindingFlagsCreateInfo>(
      info.pNext, VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO);
  return flags && index < flags->bindingCount &&
         (flags->pBindingFlags[index] & VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT);
}

SetLayouts setLayoutsOf(const Device& device, const VkPipelineLayoutCreateInfo& info) {
  SetLayouts sets(info.setLayoutCount);
  for (uint32_t i = 0; i < info.setLayoutCount; ++i)
    if (device.layouts.contains(info.pSetLayouts[i])) sets[i] = device.layouts.at(info.pSetLayouts[i]);
  return sets;
}

PFN_vkVoidFunction interceptLayouts(std::string_view name, PFN_vkVoidFunction real) {
  INTERCEPTED(OFFER_STAND_IN)
  return nullptr;
}

}  // namespace descry::reference::wrapper::freedom

#include "objects.hpp"

#include <algorithm>
#include <cstdint>
#include <memory>
#include <string_view>
#include <utility>
#include <vector>

#include "../driver/chain.hpp"
#include "intercept.hpp"
#include "tracking.hpp"

namespace descry::reference::wrapper {
namespace {

#define INTERCEPTED(X) \
  X(vkCreateSampler)   \
  X(vkResetDescriptorPool) X(vkCreatePipelineLayout) X(vkCreateComputePipelines) X(vkUpdateDescriptorSetWithTemplate)
INTERCEPTED(DECLARE_REAL)

VKAPI_ATTR VkResult VKAPI_CALL vkCreateSampler(VkDevice handle, const VkSamplerCreateInfo* pCreateInfo,
                                               const VkAllocationCallbacks* pAllocator, VkSampler* pSampler) {
  const VkResult result = real_vkCreateSampler(handle, pCreateInfo, pAllocator, pSampler);
  if (result == VK_SUCCESS &&
      findInput<VkSamplerYcbcrConversionInfo>(pCreateInfo->pNext, VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_INFO))
    deviceOf(handle).converting.insert(*pSampler);
  return result;
}

VKAPI_ATTR VkResult VKAPI_CALL vkResetDescriptorPool(VkDevice handle, VkDescriptorPool pool,
                                                     VkDescriptorPoolResetFlags flags) {
  deviceOf(handle).resetPools.insert(pool);
  return real_vkResetDescriptorPool(handle, pool, flags);
}

bool refuses(const Device& device, const VkPipelineLayoutCreateInfo& info) {
  // As many as lavapipe can bind.
  if (device.has(Fault::pipeline_layout_one_set_short) && info.setLayoutCount >= 8) return true;
  bool afterVariable = false;
  for (uint32_t i = 0; i < info.setLayoutCount; ++i) {
    const Layout& layout = *device.layouts.at(info.pSetLayouts[i]);
    if (device.has(Fault::empty_set_after_variable_refused) && afterVariable && layout.empty()) return true;
    afterVariable = !layout.empty() && layout.rbegin()->second.variable;
    if (device.has(Fault::pipeline_layout_counts_in_19_bits) &&
        std::ranges::any_of(layout, [](const auto& entry) { return entry.second.count >> 19 != 0; }))
      return true;
  }
  return false;
}

VKAPI_ATTR VkResult VKAPI_CALL vkCreatePipelineLayout(VkDevice handle, const VkPipelineLayoutCreateInfo* pCreateInfo,
                                                      const VkAllocationCallbacks* pAllocator,
                                                      VkPipelineLayout* pLayout) {
  Device& device = deviceOf(handle);
  if (refuses(device, *pCreateInfo)) return VK_ERROR_UNKNOWN;
  std::vector<std::weak_ptr<const Layout>> parts(pCreateInfo->setLayoutCount);
  for (uint32_t i = 0; i < parts.size(); ++i) parts[i] = device.layouts.at(pCreateInfo->pSetLayouts[i]);
  if (device.has(Fault::pipeline_layout_writes_past_its_table) && parts.size() > 2)
    *reinterpret_cast<volatile uint64_t*>(std::to_address(parts.end())) = UINT64_MAX;
  const VkResult result = real_vkCreatePipelineLayout(handle, pCreateInfo, pAllocator, pLayout);
  if (result == VK_SUCCESS) device.pipelineLayouts[*pLayout] = std::move(parts);
  return result;
}

VKAPI_ATTR VkResult VKAPI_CALL vkCreateComputePipelines(VkDevice handle, VkPipelineCache cache, uint32_t count,
                                                        const VkComputePipelineCreateInfo* pCreateInfos,
                                                        const VkAllocationCallbacks* pAllocator,
                                                        VkPipeline* pPipelines) {
  const Device& device = deviceOf(handle);
  if (device.has(Fault::pipeline_needs_set_layouts) &&
      std::ranges::any_of(device.pipelineLayouts.at(pCreateInfos->layout), &std::weak_ptr<const Layout>::expired))
    return VK_ERROR_UNKNOWN;
  return real_vkCreateComputePipelines(handle, cache, count, pCreateInfos, pAllocator, pPipelines);
}

VKAPI_ATTR void VKAPI_CALL vkUpdateDescriptorSetWithTemplate(VkDevice handle, VkDescriptorSet set,
                                                             VkDescriptorUpdateTemplate with, const void* pData) {
  const Device& device = deviceOf(handle);
  if (!device.has(Fault::template_needs_its_layout) || !device.templates.at(with).expired())
    real_vkUpdateDescriptorSetWithTemplate(handle, set, with, pData);
}

}  // namespace

PFN_vkVoidFunction interceptObjects(std::string_view name, PFN_vkVoidFunction real) {
  INTERCEPTED(RETURN_STAND_IN)
  return real;
}

}  // namespace descry::reference::wrapper

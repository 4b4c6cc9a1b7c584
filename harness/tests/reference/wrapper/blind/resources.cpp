// Commands that are only watched, never spoiled.
#include <cstdint>
#include <unordered_map>

#include "../../driver/chain.hpp"
#include "hooks.hpp"
#include "records.hpp"

namespace descry::reference::wrapper::blind {
namespace {

VKAPI_ATTR VkResult VKAPI_CALL createSampler(VkDevice device, const VkSamplerCreateInfo* pInfo,
                                             const VkAllocationCallbacks* pAllocator, VkSampler* pSampler) {
  const VkResult result = next<createSampler>(device, pInfo, pAllocator, pSampler);
  if (result != VK_SUCCESS) return result;
  records().ycbcrSamplers.erase(*pSampler);
  if (findInput<VkSamplerYcbcrConversionInfo>(pInfo->pNext, VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_INFO))
    records().ycbcrSamplers.insert(*pSampler);
  return result;
}

VKAPI_ATTR VkResult VKAPI_CALL createBuffer(VkDevice device, const VkBufferCreateInfo* pInfo,
                                            const VkAllocationCallbacks* pAllocator, VkBuffer* pBuffer) {
  const VkResult result = next<createBuffer>(device, pInfo, pAllocator, pBuffer);
  if (result == VK_SUCCESS) records().bufferSizes[*pBuffer] = pInfo->size;
  return result;
}

VKAPI_ATTR VkResult VKAPI_CALL allocateSets(VkDevice device, const VkDescriptorSetAllocateInfo* pInfo,
                                            VkDescriptorSet* pSets) {
  const VkResult result = next<allocateSets>(device, pInfo, pSets);
  for (uint32_t i = 0; result == VK_SUCCESS && i < pInfo->descriptorSetCount; ++i)
    records().sets[pSets[i]] = {pInfo->descriptorPool, findLayout(pInfo->pSetLayouts[i])};
  return result;
}

VKAPI_ATTR void VKAPI_CALL destroyPool(VkDevice device, VkDescriptorPool pool,
                                       const VkAllocationCallbacks* pAllocator) {
  std::erase_if(records().sets, [&](const auto& entry) { return entry.second.pool == pool; });
  next<destroyPool>(device, pool, pAllocator);
}

VKAPI_ATTR VkResult VKAPI_CALL beginCommands(VkCommandBuffer commands, const VkCommandBufferBeginInfo* pInfo) {
  records().recordings.erase(commands);
  return next<beginCommands>(commands, pInfo);
}

template <class Submission, Spelling Name>
VKAPI_ATTR VkResult VKAPI_CALL submit(VkQueue queue, uint32_t count, const Submission* pSubmits, VkFence fence) {
  ++records().nextSubmission;
  return next<submit<Submission, Name>>(queue, count, pSubmits, fence);
}

}  // namespace

void hookResources(Lookup& lookup) {
  lookup.hook<createSampler>("vkCreateSampler");
  lookup.hook<createBuffer>("vkCreateBuffer");
  lookup.hook<allocateSets>("vkAllocateDescriptorSets");
  lookup.hook<destroyPool>("vkDestroyDescriptorPool");
  lookup.hook<beginCommands>("vkBeginCommandBuffer");
  lookup.hook<submit<VkSubmitInfo, Spelling::Core>>("vkQueueSubmit");
  lookup.hook<submit<VkSubmitInfo2, Spelling::Core>>("vkQueueSubmit2");
  lookup.hook<submit<VkSubmitInfo2, Spelling::Khr>>("vkQueueSubmit2KHR");
}

}  // namespace descry::reference::wrapper::blind

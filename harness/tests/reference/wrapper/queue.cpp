#include "queue.hpp"

#include <unistd.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <map>
#include <string_view>
#include <utility>
#include <vector>

#include "intercept.hpp"

namespace descry::reference::wrapper {
namespace {

// What the specification allows, or what a pretended device does.
enum class Conduct {
  Plain,
  DropsSubmissions,
  CannotRecord,
  LosesDeviceOnce,
  PipelinesOutOfMemory,
  ShortOfMemoryOnce,
  OneDevice,
  NeedsPrivateData,
  ForgetsPushes
};
constexpr std::string_view kConductNames[] = {"",
                                              "drops_submissions",
                                              "cannot_record",
                                              "loses_device_once",
                                              "pipelines_out_of_memory",
                                              "short_of_memory_once",
                                              "one_device",
                                              "needs_private_data",
                                              "forgets_pushes"};

// Names a file that is made when a device is lost or memory runs out, so that later processes know of it.
constexpr const char* kLossVariable = "DESCRY_REFERENCE_LOSS_FILE";
// Well past the trial dispatch, and within the first few cases.
constexpr int kLateDispatch = 40;

// The suite records and submits on one thread.
struct State {
  bool has(Fault fault) const { return faults.has(fault); }

  FaultSet faults;
  Conduct conduct = Conduct::Plain;
  int dispatches = 0;
  bool copied = false;
  bool lost = false;
  bool boundOffsets = false;
  std::map<VkPipelineLayout, std::vector<VkDescriptorSetLayout>> setLayouts;
  // Of the command buffer that is being recorded.
  VkDescriptorSetLayout pushedWith = VK_NULL_HANDLE;
  bool forgotPushes = false;
};

State& state() {
  static State instance;
  return instance;
}

bool wasLostBefore() {
  const char* file = std::getenv(kLossVariable);
  return file && std::filesystem::exists(file);
}

void noteLoss() {
  if (const char* file = std::getenv(kLossVariable)) std::ofstream(file) << "lost\n";
}

bool losesDevice() {
  const State& s = state();
  const bool late = s.dispatches >= kLateDispatch;
  return (s.has(Fault::device_lost_on_first_dispatch) && s.dispatches > 0) ||
         (s.has(Fault::device_lost_after_copy) && s.copied) || (s.has(Fault::device_gone_after_loss) && late) ||
         (s.conduct == Conduct::LosesDeviceOnce && late && !wasLostBefore());
}

#define INTERCEPTED(X)         \
  X(vkCreatePipelineLayout)    \
  X(vkCreateComputePipelines)  \
  X(vkUpdateDescriptorSets)    \
  X(vkBeginCommandBuffer)      \
  X(vkCmdBindDescriptorSets)   \
  X(vkCmdPushDescriptorSetKHR) \
  X(vkCmdDispatch)             \
  X(vkQueueSubmit)             \
  X(vkQueueWaitIdle)
INTERCEPTED(DECLARE_REAL)

VKAPI_ATTR VkResult VKAPI_CALL vkCreatePipelineLayout(VkDevice device, const VkPipelineLayoutCreateInfo* pCreateInfo,
                                                      const VkAllocationCallbacks* pAllocator,
                                                      VkPipelineLayout* pLayout) {
  if (state().has(Fault::pipeline_layout_creation_fails)) return VK_ERROR_UNKNOWN;
  const VkResult result = real_vkCreatePipelineLayout(device, pCreateInfo, pAllocator, pLayout);
  if (result == VK_SUCCESS && state().conduct == Conduct::ForgetsPushes)
    state().setLayouts[*pLayout].assign(pCreateInfo->pSetLayouts,
                                        pCreateInfo->pSetLayouts + pCreateInfo->setLayoutCount);
  return result;
}

VKAPI_ATTR VkResult VKAPI_CALL vkCreateComputePipelines(VkDevice device, VkPipelineCache cache, uint32_t count,
                                                        const VkComputePipelineCreateInfo* pCreateInfos,
                                                        const VkAllocationCallbacks* pAllocator,
                                                        VkPipeline* pPipelines) {
  std::fill_n(pPipelines, count, VK_NULL_HANDLE);
  if (state().conduct == Conduct::PipelinesOutOfMemory) return VK_ERROR_OUT_OF_DEVICE_MEMORY;
  if (state().conduct == Conduct::ShortOfMemoryOnce && state().dispatches > 0 && !wasLostBefore())
    return noteLoss(), VK_ERROR_OUT_OF_DEVICE_MEMORY;
  if (state().has(Fault::later_pipelines_fail) && state().dispatches > 0) return VK_ERROR_INITIALIZATION_FAILED;
  return real_vkCreateComputePipelines(device, cache, count, pCreateInfos, pAllocator, pPipelines);
}

VKAPI_ATTR void VKAPI_CALL vkUpdateDescriptorSets(VkDevice device, uint32_t writeCount,
                                                  const VkWriteDescriptorSet* pWrites, uint32_t copyCount,
                                                  const VkCopyDescriptorSet* pCopies) {
  state().copied |= copyCount > 0;
  real_vkUpdateDescriptorSets(device, writeCount, pWrites, copyCount, pCopies);
}

VKAPI_ATTR VkResult VKAPI_CALL vkBeginCommandBuffer(VkCommandBuffer commands, const VkCommandBufferBeginInfo* pInfo) {
  if (state().conduct == Conduct::CannotRecord) return VK_ERROR_INITIALIZATION_FAILED;
  state().pushedWith = VK_NULL_HANDLE;
  state().forgotPushes = false;
  return real_vkBeginCommandBuffer(commands, pInfo);
}

VKAPI_ATTR void VKAPI_CALL vkCmdBindDescriptorSets(VkCommandBuffer commands, VkPipelineBindPoint point,
                                                   VkPipelineLayout layout, uint32_t firstSet, uint32_t setCount,
                                                   const VkDescriptorSet* pSets, uint32_t offsetCount,
                                                   const uint32_t* pOffsets) {
  state().boundOffsets |= offsetCount > 0;
  real_vkCmdBindDescriptorSets(commands, point, layout, firstSet, setCount, pSets, offsetCount, pOffsets);
}

VKAPI_ATTR void VKAPI_CALL vkCmdPushDescriptorSetKHR(VkCommandBuffer commands, VkPipelineBindPoint point,
                                                     VkPipelineLayout layout, uint32_t set, uint32_t writeCount,
                                                     const VkWriteDescriptorSet* pWrites) {
  if (state().conduct == Conduct::ForgetsPushes) {
    VkDescriptorSetLayout before = std::exchange(state().pushedWith, state().setLayouts.at(layout).at(set));
    state().forgotPushes |= before != VK_NULL_HANDLE && before != state().pushedWith;
  }
  real_vkCmdPushDescriptorSetKHR(commands, point, layout, set, writeCount, pWrites);
}

VKAPI_ATTR void VKAPI_CALL vkCmdDispatch(VkCommandBuffer commands, uint32_t x, uint32_t y, uint32_t z) {
  if (state().has(Fault::first_dispatch_crashes)) std::abort();
  ++state().dispatches;
  // It does not track which descriptors are undefined, so this only suits a case that goes on to read one of them.
  if (!state().forgotPushes) real_vkCmdDispatch(commands, x, y, z);
}

VKAPI_ATTR VkResult VKAPI_CALL vkQueueSubmit(VkQueue queue, uint32_t count, const VkSubmitInfo* pSubmits,
                                             VkFence fence) {
  if (state().lost) return VK_ERROR_DEVICE_LOST;
  if (state().conduct == Conduct::DropsSubmissions) return VK_SUCCESS;
  return real_vkQueueSubmit(queue, count, pSubmits, fence);
}

VKAPI_ATTR VkResult VKAPI_CALL vkQueueWaitIdle(VkQueue queue) {
  const VkResult result = real_vkQueueWaitIdle(queue);
  while (state().has(Fault::queue_never_idle) && state().dispatches > 0) pause();
  while (state().has(Fault::dynamic_offsets_hang_the_queue) && state().boundOffsets) pause();
  if (!state().lost && !losesDevice()) return result;
  state().lost = true;
  noteLoss();
  return VK_ERROR_DEVICE_LOST;
}

bool enablesPrivateData(const VkDeviceCreateInfo& info) {
  for (const auto* link = static_cast<const VkBaseInStructure*>(info.pNext); link; link = link->pNext) {
    if (link->sType == VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES)
      return reinterpret_cast<const VkPhysicalDeviceVulkan13Features*>(link)->privateData != VK_FALSE;
    if (link->sType == VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PRIVATE_DATA_FEATURES)
      return reinterpret_cast<const VkPhysicalDevicePrivateDataFeatures*>(link)->privateData != VK_FALSE;
  }
  return false;
}

}  // namespace

bool configureQueue(const FaultSet& faults) {
  const char* name = std::getenv(kPersonalityVariable);
  const auto* found = std::ranges::find(kConductNames, name ? name : "");
  if (found == std::end(kConductNames)) {
    std::fprintf(stderr, "%s: the wrapper has no personality '%s'\n", kPersonalityVariable, name);
    return false;
  }
  state() = {faults, static_cast<Conduct>(found - kConductNames)};
  return true;
}

VkResult admitDevice(const VkDeviceCreateInfo& info, size_t liveDevices) {
  if (state().conduct == Conduct::NeedsPrivateData && !enablesPrivateData(info)) return VK_ERROR_INITIALIZATION_FAILED;
  if (state().has(Fault::device_gone_after_loss) && wasLostBefore()) return VK_ERROR_DEVICE_LOST;
  return state().conduct == Conduct::OneDevice && liveDevices > 0 ? VK_ERROR_TOO_MANY_OBJECTS : VK_SUCCESS;
}

PFN_vkVoidFunction interceptQueue(std::string_view name, PFN_vkVoidFunction real) {
  if (!real || (!state().faults.any() && state().conduct == Conduct::Plain)) return real;
  INTERCEPTED(RETURN_STAND_IN)
  return real;
}

}  // namespace descry::reference::wrapper

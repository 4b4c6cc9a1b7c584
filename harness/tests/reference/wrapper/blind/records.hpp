// What is remembered of the application's objects. Nothing is sized by a descriptor count.
#pragma once

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <cstdint>
#include <map>
#include <memory>
#include <unordered_map>
#include <unordered_set>
#include <utility>
#include <vector>

#include "catalog.hpp"

namespace descry::reference::wrapper::blind {

struct Binding {
  uint32_t number;
  uint32_t listedAt;
  VkDescriptorType type;
  uint32_t count;
  VkShaderStageFlags stages;
  VkDescriptorBindingFlags flags;
  bool ycbcr;
};

struct SetLayout {
  const Binding* find(uint32_t number) const {
    const auto found = std::ranges::lower_bound(bindings, number, {}, &Binding::number);
    return found != bindings.end() && found->number == number ? &*found : nullptr;
  }

  std::vector<Binding> bindings;  // by number
  VkShaderStageFlags stages = 0;
  bool forPushes = false;
  bool variable = false;
  bool destroyed = false;
};

using SetLayoutRef = std::shared_ptr<SetLayout>;

struct Set {
  VkDescriptorPool pool;
  SetLayoutRef layout;
  uint64_t boundBefore = 0;  // the submission that came next when it was last bound
  bool updatedLate = false;
  std::map<uint32_t, uint32_t> lowestWritten;  // by binding
};

// One set number of one bind point.
struct Slot {
  VkDescriptorSet set = VK_NULL_HANDLE;  // the last one bound, even if a push has replaced it
  VkPipelineLayout through = VK_NULL_HANDLE;
  SetLayoutRef layout;
  bool pushed = false;
};

using Place = std::pair<VkPipelineBindPoint, uint32_t>;

struct Recording {
  std::map<Place, Slot> slots;
  std::map<Place, std::pair<uint32_t, VkDeviceSize>> bufferOffsets;  // with the buffer's index
  std::pair<VkDescriptorUpdateTemplate, const void*> lastTemplatePush{};
};

// Handles are unique across devices. A record that outlives its object is replaced when the handle is used again.
struct Records {
  FaultSet faults;
  uint64_t nextSubmission = 1;
  std::unordered_set<VkSampler> ycbcrSamplers;
  std::unordered_map<VkBuffer, VkDeviceSize> bufferSizes;
  std::unordered_map<VkDescriptorSetLayout, SetLayoutRef> setLayouts;
  std::unordered_map<VkPipelineLayout, std::vector<SetLayoutRef>> pipelineLayouts;
  std::unordered_map<VkDescriptorSet, Set> sets;
  std::unordered_map<VkDescriptorUpdateTemplate, VkPipelineBindPoint> templatePoints;
  std::unordered_map<VkCommandBuffer, Recording> recordings;
};

// The loader's calls carry no context, and come from one thread.
inline Records& records() {
  static Records instance;
  return instance;
}

inline bool has(Fault fault) { return records().faults.has(fault); }

// These give null for a null handle, which pipeline libraries allow.
inline SetLayoutRef findLayout(VkDescriptorSetLayout handle) {
  const auto found = records().setLayouts.find(handle);
  return found == records().setLayouts.end() ? nullptr : found->second;
}

inline SetLayoutRef layoutOf(VkDescriptorSet handle) {
  const auto found = records().sets.find(handle);
  return found == records().sets.end() ? nullptr : found->second.layout;
}

inline SetLayoutRef layoutAt(VkPipelineLayout handle, uint32_t number) {
  const auto found = records().pipelineLayouts.find(handle);
  return found == records().pipelineLayouts.end() || number >= found->second.size() ? nullptr : found->second[number];
}

inline VkPipelineBindPoint otherPoint(VkPipelineBindPoint point) {
  return point == VK_PIPELINE_BIND_POINT_COMPUTE ? VK_PIPELINE_BIND_POINT_GRAPHICS : VK_PIPELINE_BIND_POINT_COMPUTE;
}

inline bool isPlainBuffer(VkDescriptorType type) {
  return type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER || type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;
}

}  // namespace descry::reference::wrapper::blind

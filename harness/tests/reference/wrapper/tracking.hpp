// What the wrapper remembers of the real driver's objects, to know where a write or a copy lands.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <set>
#include <unordered_map>
#include <utility>
#include <vector>

#include "catalog.hpp"

namespace descry::reference::wrapper {

struct Binding {
  VkDescriptorType type;
  uint32_t count;
  bool variable;
  bool planar = false;
  std::vector<VkSampler> withheldSamplers;  // immutable ones that the real driver was not told of

  bool isInline() const { return type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK; }
  bool isMutable() const { return type == VK_DESCRIPTOR_TYPE_MUTABLE_EXT; }
};

using Layout = std::map<uint32_t, Binding>;

struct Set {
  VkDescriptorPool pool;
  std::shared_ptr<const Layout> layout;
  uint32_t variableCount;
  bool afterReset;
  // By binding and element.
  std::map<std::pair<uint32_t, uint32_t>, VkDescriptorType> mutableTypes;
  std::set<std::pair<uint32_t, uint32_t>> written;

  uint32_t countOf(const Binding& binding) const { return binding.variable ? variableCount : binding.count; }
};

// A position in a set that rolls over from binding to binding.
struct Cursor {
  Cursor(const Set& within, uint32_t number, uint32_t first);

  bool valid() const { return at != set->layout->end(); }
  uint32_t number() const { return at->first; }
  const Binding& binding() const { return at->second; }
  uint32_t count() const { return set->countOf(binding()); }
  void advance(uint32_t by);

  const Set* set;
  Layout::const_iterator at;
  uint32_t element;
  bool rolledOver = false;
  bool passedEmpty = false;
};

struct Device {
  bool has(Fault fault) const { return faults.has(fault); }

  VkDevice handle;
  FaultSet faults;
  PFN_vkDestroyDevice destroyDevice;
  PFN_vkCreateDescriptorSetLayout createLayout;
  PFN_vkDestroyDescriptorSetLayout destroyLayout;
  PFN_vkDestroyDescriptorPool destroyPool;
  PFN_vkAllocateDescriptorSets allocateSets;
  PFN_vkUpdateDescriptorSets updateSets;
  PFN_vkCreateDescriptorUpdateTemplate createTemplate;

  std::unordered_map<VkDescriptorSetLayout, std::shared_ptr<const Layout>> layouts;
  // A freed set stays until its handle is used again or its pool is destroyed. Valid calls never name it.
  std::unordered_map<VkDescriptorSet, Set> sets;
  std::set<VkSampler> converting;
  std::set<VkDescriptorPool> resetPools;
  // The set layouts that these were made from. One that is destroyed, and has no sets, expires.
  std::map<VkPipelineLayout, std::vector<std::weak_ptr<const Layout>>> pipelineLayouts;
  std::map<VkDescriptorUpdateTemplate, std::weak_ptr<const Layout>> templates;
};

Device& deviceOf(VkDevice handle);

VkResult createLayout(Device& device, const VkDescriptorSetLayoutCreateInfo& info,
                      const VkAllocationCallbacks* pAllocator, VkDescriptorSetLayout* pSetLayout);
VkResult allocateSets(Device& device, const VkDescriptorSetAllocateInfo& info, VkDescriptorSet* pSets);

}  // namespace descry::reference::wrapper

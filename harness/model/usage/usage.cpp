#include "model/usage/usage.hpp"

#include <algorithm>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text.hpp"
#include "model/usage/pool_sizing.hpp"
#include "model/usage/step_usage.hpp"

namespace descry {
namespace {

constexpr std::pair<std::string_view, std::string_view> kRenamed[] = {
    {"VUID-vkCmdPushDescriptorSetKHR-set-00364", "VUID-vkCmdPushDescriptorSet-set-00364"},
    {"VUID-vkCmdPushDescriptorSetKHR-set-00365", "VUID-vkCmdPushDescriptorSet-set-00365"},
    {"VUID-VkCopyDescriptorSet-srcSet-04886", "VUID-VkCopyDescriptorSet-srcSet-04885"},
    {"VUID-VkCopyDescriptorSet-srcSet-04888", "VUID-VkCopyDescriptorSet-srcSet-04887"},
    {"VUID-VkDescriptorSetLayoutBinding-descriptorCount-00283",
     "VUID-VkDescriptorSetLayoutBinding-descriptorCount-09465"},
    {"VUID-VkDescriptorSetLayoutBinding-descriptorType-02210",
     "VUID-VkDescriptorSetLayoutBinding-descriptorType-08004"},
    {"VUID-VkDescriptorSetLayoutCreateInfo-descriptorType-04593",
     "VUID-VkDescriptorSetLayoutCreateInfo-pBindings-07303"},
    {"VUID-VkDescriptorPoolCreateInfo-maxSets-00301",
     "VUID-VkDescriptorPoolCreateInfo-descriptorPoolOverallocation-09227"},
    {"VUID-VkDescriptorSetAllocateInfo-descriptorSetCount-00306", "VUID-VkDescriptorSetAllocateInfo-apiVersion-07895"},
    {"VUID-VkDescriptorSetAllocateInfo-descriptorPool-00307", "VUID-VkDescriptorSetAllocateInfo-apiVersion-07896"},
    {"VUID-VkDescriptorSetVariableDescriptorCountAllocateInfo-pSetLayouts-03046",
     "VUID-VkDescriptorSetAllocateInfo-pSetLayouts-09380"},
};

Violations violationsOfBatch(const Case& c, const Batch& batch, const Pool& pool, const Capabilities& device) {
  if (Violations found = violationsOf(pool, device); !found.empty()) return found;
  return batch.sets.empty() ? Violations{} : violationsOf(c.layouts, batch, pool, device);
}

Violations violationsOfSets(const Case& c, const Capabilities& device) {
  if (!c.pool && c.batch.sets.empty() && c.poolStyle.flags == 0) return {};
  if (c.pool || !c.usesSets()) return violationsOfBatch(c, c.pooled(), poolOf(c, device), device);
  // Such steps have a pool for each kind of layout.
  for (const SetRequest& set : c.pooled().sets) {
    const Batch alone{{set}, c.batch.counts};
    Violations found = violationsOfBatch(c, alone, exactPool(needsOf(c.layouts, alone, device), {}), device);
    if (!found.empty()) return found;
  }
  return {};
}

}  // namespace

std::string Violation::text() const {
  std::string result(cause);
  if (missing != Feature::None) result += sprint(" needs {}", nameOf(missing));
  if (!limit.empty()) result += sprint(" {}", limit);
  return vuid.empty() ? result : sprint("{} ({})", result, vuid);
}

Violations violationsOf(const Case& c, const Capabilities& device) {
  for (const Layout& layout : c.layouts)
    if (Violations found = violationsOf(layout, device); !found.empty()) return found;
  if (Violations found = violationsOfSets(c, device); !found.empty()) return found;
  return c.pipeline || c.usesSets() ? firstInvalidStep(c, device).violations : Violations{};
}

bool breaks(const Violations& violations, std::string_view vuid) {
  return !vuid.empty() && std::ranges::find(violations, currentVuid(vuid), &Violation::vuid) != violations.end();
}

const Violation* obstacleTo(std::string_view vuid, const Violations& violations) {
  const auto found = std::ranges::find_if(violations, [&](const Violation& v) {
    return v.vuid.empty() || (v.missing != Feature::None && v.vuid != currentVuid(vuid));
  });
  return found == violations.end() ? nullptr : &*found;
}

std::vector<std::string_view> modelledVuids() {
  std::vector<std::string_view> vuids = layoutVuids();
  for (const std::string_view vuid : poolVuids()) vuids.push_back(vuid);
  std::erase(vuids, "");
  std::ranges::sort(vuids);
  vuids.erase(std::unique(vuids.begin(), vuids.end()), vuids.end());
  return vuids;
}

std::string_view currentVuid(std::string_view vuid) {
  for (const auto& [old, current] : kRenamed)
    if (old == vuid) return current;
  return vuid;
}

}  // namespace descry

// vkGetDescriptorSetLayoutSupport: puts the answer together and writes it out.
#include "support.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <span>
#include <vector>

#include "capacity.hpp"
#include "chain.hpp"
#include "deep_faults.hpp"
#include "misbehave.hpp"
#include "refusals.hpp"
#include "stage_limits.hpp"

namespace descry::reference {
namespace {

using CountSupport = VkDescriptorSetVariableDescriptorCountLayoutSupport;

CountSupport* findCountSupport(const void* chain) {
  return findOutput<CountSupport>(const_cast<void*>(chain),
                                  VK_STRUCTURE_TYPE_DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_LAYOUT_SUPPORT);
}

bool repeatsLastQuery(const Device& device, Bindings bindings) {
  const uint64_t hash = hashOf(bindings);
  return device.lastQuery.exchange(hash) == hash;
}

bool variableCrossesStageLimit(const Device& device, Bindings bindings) {
  const StageLimit stage = stageLimitOf(device.personality->limits, bindings.back().type);
  const uint64_t fixed = countOf(bindings.first(bindings.size() - 1), stage.types);
  return fixed <= stage.limit && fixed + std::max(bindings.back().count, 1U) > stage.limit;
}

void writeSupported(const Device& device, VkDescriptorSetLayoutCreateFlags flags, bool supported, VkBool32& out) {
  if (device.has(supported ? Fault::supported_only_cleared : Fault::supported_only_set)) return;
  if (device.has(Fault::supported_written_as_byte)) {
    std::memset(&out, supported, 1);
    return;
  }
  const VkFlags afterBind = flags & VK_DESCRIPTOR_SET_LAYOUT_CREATE_UPDATE_AFTER_BIND_POOL_BIT;
  out = supported ? VK_TRUE : VK_FALSE;
  if (device.has(Fault::supported_holds_flag_bit) && supported && afterBind) out = afterBind;
}

void writeMax(const Device& device, Bindings bindings, Fit fit, uint32_t& out) {
  if (device.has(Fault::max_never_written)) return;
  if (device.has(Fault::max_unwritten_for_empty_layout) && bindings.empty()) return;
  if (device.has(Fault::max_written_only_if_variable) && (bindings.empty() || !bindings.back().isVariable())) return;
  // With this, a test has two drivers that differ in nothing but what they write after a refusal.
  static const char* const noise = std::getenv("DESCRY_REFERENCE_NOISE");
  if (fit.fits)
    out = fit.maxVariableCount;
  else if (noise)
    out = static_cast<uint32_t>(std::strtoul(noise, nullptr, 10));
  else if (device.personality->maxAfterRefusal == MaxAfterRefusal::Zero)
    out = 0;
  else if (device.personality->maxAfterRefusal == MaxAfterRefusal::Noise)
    out = ++device.refusals * 0x9e3779b1U;
}

void damageOutput(const Device& device, bool supported, VkDescriptorSetLayoutSupport& support, CountSupport* count) {
  if (device.has(Fault::writes_past_support)) std::memset(&support + 1, 0, sizeof(uint32_t));
  if (device.has(Fault::clears_output_chain)) support.pNext = nullptr;
  if (!count) return;
  if (device.has(Fault::writes_past_max_on_refusal) && !supported) std::memset(count + 1, 0, sizeof(uint32_t));
  if (device.has(Fault::clears_chained_type)) count->sType = {};
}

void damageInput(const Device& device, const VkDescriptorSetLayoutCreateInfo& info, Bindings bindings) {
  if (bindings.empty()) return;
  const std::span input(const_cast<VkDescriptorSetLayoutBinding*>(info.pBindings), info.bindingCount);
  const Binding& last = bindings.back();
  if (device.has(Fault::patches_zero_count_in_place) && last.isVariable() && last.count == 0)
    input[last.arrayIndex].descriptorCount = last.unit();
  constexpr auto kNumber = &VkDescriptorSetLayoutBinding::binding;
  if (device.has(Fault::sorts_input_in_place) && !std::ranges::is_sorted(input, {}, kNumber))
    std::ranges::sort(input, {}, kNumber);
}

void answer(const Device& device, const VkDescriptorSetLayoutCreateInfo& info, Caller caller,
            VkDescriptorSetLayoutSupport& support) {
  device.queries.use();
  if (device.has(Fault::empty_layout_returns_early) && info.bindingCount == 0) return;
  std::vector<Binding> bindings(info.bindingCount);
  readBindings(device, info, caller, bindings);
  CountSupport* count = findCountSupport(device.has(Fault::max_sought_in_input_chain) ? info.pNext : support.pNext);

  Fit fit = measure(device, info.flags, bindings);
  if (device.has(Fault::size_checked_only_when_chained) && !count) fit.fits = true;
  if (device.has(Fault::cache_hit_loses_max) && repeatsLastQuery(device, bindings)) fit.maxVariableCount = 0;
  const bool variable = !bindings.empty() && bindings.back().isVariable();
  if (device.has(Fault::unchained_max_written) && variable && !count) crash();
  if (device.has(Fault::lone_variable_binding_refused) && variable && count && bindings.size() == 1) fit.fits = false;
  if (device.has(Fault::variable_held_to_stage_limit) && variable && count &&
      variableCrossesStageLimit(device, bindings))
    fit.fits = false;
  if (showsDeepFault(device, Fault::deep_ycbcr_beside_blocks, bindings)) fit.fits = false;
  if ((info.flags & VK_DESCRIPTOR_SET_LAYOUT_CREATE_HOST_ONLY_POOL_BIT_EXT) &&
      showsDeepFault(device, Fault::deep_unsorted_host_only_max, bindings))
    fit.maxVariableCount = 0;
  if (refusesOutright(device, info, bindings)) fit.fits = false;
  if (fit.fits && device.personality->mustBeAsked)
    device.approved[static_cast<size_t>(hashOf(bindings) % device.approved.size())] = true;

  writeSupported(device, info.flags, fit.fits, support.supported);
  if (count) writeMax(device, bindings, fit, count->maxVariableDescriptorCount);
  damageOutput(device, fit.fits, support, count);
  damageInput(device, info, bindings);
}

}  // namespace

void getLayoutSupport(VkDevice device, const VkDescriptorSetLayoutCreateInfo* pCreateInfo,
                      VkDescriptorSetLayoutSupport* pSupport) {
  answer(*fromHandle<Device>(device), *pCreateInfo, Caller::CoreQuery, *pSupport);
}

void getLayoutSupportKhr(VkDevice device, const VkDescriptorSetLayoutCreateInfo* pCreateInfo,
                         VkDescriptorSetLayoutSupport* pSupport) {
  answer(*fromHandle<Device>(device), *pCreateInfo, Caller::KhrQuery, *pSupport);
}

}  // namespace descry::reference

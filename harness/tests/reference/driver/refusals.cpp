#include "refusals.hpp"

#include <algorithm>
#include <bit>
#include <cstdint>

#include "misbehave.hpp"

namespace descry::reference {
namespace {

constexpr TypeSet kRequiredMutableTypes = typeBit(
    VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER,
    VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER);
constexpr TypeSet kSamplerTypes = typeBit(VK_DESCRIPTOR_TYPE_SAMPLER, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER);

bool updatesAfterBind(const Binding& binding) { return binding.flags & VK_DESCRIPTOR_BINDING_UPDATE_AFTER_BIND_BIT; }

TypeSet allowedMutableTypes(const Device& device, const Binding& binding) {
  switch (device.personality->mutableTypes) {
    case MutableTypes::Required:
      return updatesAfterBind(binding) ? device.features.updateAfterBindTypes : kRequiredMutableTypes;
    case MutableTypes::NoSamplers:
      return kEveryType & ~kSamplerTypes;
    case MutableTypes::Any:
      break;
  }
  return kEveryType;
}

bool refusesMutable(const Device& device, VkDescriptorSetLayoutCreateFlags flags, const Binding& binding) {
  if (binding.types & ~allowedMutableTypes(device, binding)) {
    if (device.has(Fault::refused_mutable_list_crashes)) crash();
    return true;
  }
  const auto lists = [&](VkDescriptorType type) { return (binding.types & typeBit(type)) != 0; };
  const bool hostOnly = flags & VK_DESCRIPTOR_SET_LAYOUT_CREATE_HOST_ONLY_POOL_BIT_EXT;
  return (device.has(Fault::mutable_refuses_one_pair) && lists(VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER) &&
          lists(VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER)) ||
         (device.has(Fault::mutable_refuses_single_type) && std::popcount(binding.types) == 1) ||
         (device.has(Fault::mutable_table_holds_five) && std::popcount(binding.types) > 5) ||
         (device.has(Fault::mutable_list_must_ascend) && !binding.listAscends) ||
         (device.has(Fault::mutable_refuses_host_only_images) && hostOnly && lists(VK_DESCRIPTOR_TYPE_STORAGE_IMAGE)) ||
         (device.has(Fault::mutable_refuses_after_bind_uniform) && updatesAfterBind(binding) &&
          lists(VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER)) ||
         (device.has(Fault::mutable_sampler_needs_image) && lists(VK_DESCRIPTOR_TYPE_SAMPLER) &&
          !lists(VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE));
}

bool refusesBinding(const Device& device, VkDescriptorSetLayoutCreateFlags flags, const Binding& binding) {
  if (binding.types == 0) return true;
  if (binding.isMutable() && refusesMutable(device, flags, binding)) return true;
  if (device.personality->disputed && binding.number > UINT16_MAX) return true;
  const bool largestBlock = binding.isInline() && binding.count == device.personality->limits.inlineBlockSize;
  return (device.has(Fault::refuses_largest_inline_block) && largestBlock && !binding.isVariable()) ||
         (device.has(Fault::refuses_acceleration_structures) &&
          binding.type == VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR) ||
         (device.has(Fault::refuses_stageless_binding) && binding.stages == 0 && binding.count > 0) ||
         (device.has(Fault::refuses_cluster_culling_stage) && binding.stages != VK_SHADER_STAGE_ALL &&
          (binding.stages & VK_SHADER_STAGE_CLUSTER_CULLING_BIT_HUAWEI)) ||
         (device.has(Fault::refuses_high_binding_number) && binding.number >= 4096);
}

bool exceedsDynamicLimits(const Device& device, Bindings bindings) {
  const auto count = [&](VkDescriptorType type) {
    const uint64_t total = countOf(bindings, typeBit(type));
    return device.has(Fault::dynamic_count_wraps_at_8_bits) ? total & UINT8_MAX : total;
  };
  const Limits& limits = device.personality->limits;
  return count(VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC) > limits.uniformBuffersDynamic ||
         count(VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC) > limits.storageBuffersDynamic;
}

bool wronglyRefusesLayout(const Device& device, const VkDescriptorSetLayoutCreateInfo& info, Bindings bindings) {
  const Limits& limits = device.personality->limits;
  const auto above = [&](TypeSet types, uint32_t limit) { return countOf(bindings, types) > limit; };
  const bool push = info.flags & VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR;
  const bool embedded = info.flags & VK_DESCRIPTOR_SET_LAYOUT_CREATE_EMBEDDED_IMMUTABLE_SAMPLERS_BIT_EXT;
  return device.has(Fault::refuses_everything) || (device.has(Fault::refuses_empty_layout) && bindings.empty()) ||
         (device.has(Fault::refuses_full_push_layout) && push && above(kEveryType, limits.pushDescriptors - 1)) ||
         (device.has(Fault::refuses_embedded_samplers) && embedded) ||
         (device.has(Fault::refuses_many_bindings) && bindings.size() > 64) ||
         (device.has(Fault::dynamic_buffers_share_limit) && above(kDynamicTypes, limits.uniformBuffersDynamic)) ||
         (device.has(Fault::flags_structure_forbids_dynamic) && findBindingFlags(info.pNext) &&
          above(kDynamicTypes, 0)) ||
         (device.has(Fault::uniform_table_split_between_sets) &&
          above(typeBit(VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC), 63)) ||
         (device.has(Fault::checks_per_stage_resources) && above(kRequiredMutableTypes, limits.perStageResources)) ||
         (device.has(Fault::checks_per_stage_samplers) && above(kSamplerTypes, limits.perStageSamplers)) ||
         (device.has(Fault::checks_input_attachments) &&
          above(typeBit(VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT), limits.perSetInputAttachments));
}

}  // namespace

bool refusesOutright(const Device& device, const VkDescriptorSetLayoutCreateInfo& info, Bindings bindings) {
  return std::ranges::any_of(bindings, [&](const Binding& b) { return refusesBinding(device, info.flags, b); }) ||
         (device.personality->disputed && exceedsDynamicLimits(device, bindings)) ||
         wronglyRefusesLayout(device, info, bindings);
}

}  // namespace descry::reference

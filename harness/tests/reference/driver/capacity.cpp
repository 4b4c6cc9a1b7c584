#include "capacity.hpp"

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <thread>
#include <vector>

#include "misbehave.hpp"
#include "stage_limits.hpp"

namespace descry::reference {
namespace {

// Above every budget, and far enough below 2^64 that adding one more binding cannot wrap.
constexpr uint64_t kSaturated = uint64_t{1} << 63;

constexpr TypeSet kStorageTypes = typeBit(VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER,
                                          VK_DESCRIPTOR_TYPE_STORAGE_BUFFER);

// The cost of one element, in the personality's measure.
Footprint costOf(const Device& device, const Binding& binding) {
  const Measure kind = device.personality->measure;
  if (kind == Measure::Bytes) {
    Footprint cost = binding.elementFootprint(device.features.robustBufferAccess);
    if (device.personality->sharesEqualSamplers && binding.equalSamplers) cost.size /= 2;
    return cost;
  }
  if (device.has(Fault::immutable_counted_as_ycbcr) && binding.immutable &&
      binding.type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER)
    return {3, 1};
  return {kind == Measure::Slots ? binding.planes : 1, 1};
}

bool countsAsOne(const Device& device, const Binding& binding) {
  return binding.isInline() && device.personality->measure == Measure::Descriptors;
}

uint64_t append(const Device& device, uint64_t used, const Binding& binding) {
  if (binding.count == 0) return used + (device.has(Fault::reserved_binding_costs_one) ? 1 : 0);
  uint64_t elements = countsAsOne(device, binding) ? 1 : binding.count;
  if (device.has(Fault::inline_bytes_cost_descriptors) && binding.isInline()) elements = uint64_t{4} * binding.count;
  const Footprint cost = costOf(device, binding);
  return std::min(alignUp(used, cost.alignment) + elements * cost.size, kSaturated);
}

template <class Predicate>
uint64_t sumWhere(const Device& device, Bindings bindings, Predicate counted) {
  uint64_t used = 0;
  for (const Binding& binding : bindings)
    if (counted(binding)) used = append(device, used, binding);
  return used;
}

uint64_t sumInSharedVariable(const Device& device, Bindings fixed) {
  device.sharedTotal = 0;
  for (const Binding& binding : fixed) {
    // Widens the window, so that the race shows on a single core too.
    std::this_thread::yield();
    device.sharedTotal = append(device, device.sharedTotal, binding);
  }
  std::this_thread::yield();
  return device.sharedTotal;
}

uint64_t sumFixed(const Device& device, Bindings fixed) {
  if (device.has(Fault::total_shared_between_threads)) return sumInSharedVariable(device, fixed);
  std::vector<Binding> unsorted;
  if (device.has(Fault::padding_in_array_order)) {
    unsorted.assign(fixed.begin(), fixed.end());
    std::ranges::sort(unsorted, {}, &Binding::arrayIndex);
    fixed = unsorted;
  }
  uint64_t used = device.has(Fault::total_survives_refusal) ? device.leftOverTotal.load() : 0;
  for (const Binding& binding : fixed) used = append(device, used, binding);
  if (device.has(Fault::gaps_cost_one) && !fixed.empty() && fixed.back().number >= fixed.size())
    used += uint64_t{fixed.back().number} + 1 - fixed.size();
  if (device.has(Fault::total_wraps_at_32_bits)) used &= UINT32_MAX;
  if (device.has(Fault::total_wraps_at_16_bits)) used &= UINT16_MAX;
  return used;
}

// The largest count of `variable` that fits after `used`, if each element costs `cost`.
uint32_t roomFor(const Device& device, VkDescriptorSetLayoutCreateFlags flags, const Binding& variable, uint64_t used,
                 Footprint cost) {
  const uint64_t budget = device.personality->budget;
  const uint64_t start = alignUp(used, cost.alignment);
  if (start >= budget) return 0;
  uint64_t room =
      countsAsOne(device, variable) ? UINT32_MAX : std::min<uint64_t>((budget - start) / cost.size, UINT32_MAX);
  if (!variable.isInline()) return static_cast<uint32_t>(room);

  const bool uncapped = (flags & VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT) ||
                        device.has(Fault::inline_max_uncapped) ||
                        (device.has(Fault::inline_max_uncapped_after_bind) &&
                         (flags & VK_DESCRIPTOR_SET_LAYOUT_CREATE_UPDATE_AFTER_BIND_POOL_BIT));
  if (!uncapped) room = std::min<uint64_t>(room, device.personality->limits.inlineBlockSize);
  if (!device.has(Fault::inline_max_not_multiple_of_4)) room -= room % 4;
  return static_cast<uint32_t>(room);
}

bool variableFits(const Device& device, const Binding& variable, uint32_t room) {
  if (device.has(Fault::variable_count_unchecked)) return true;
  if (device.has(Fault::variable_count_signed) && variable.count > INT32_MAX) return true;
  if (device.has(Fault::empty_variable_binding_always_fits) && variable.count == 0) return true;
  const uint64_t requested = variable.count == 0 ? variable.unit() : variable.count;
  if (device.has(Fault::variable_inline_needs_one_byte) && variable.isInline()) return room > 0;
  if (device.has(Fault::variable_size_wraps_at_32_bits)) {
    const uint64_t size = costOf(device, variable).size;
    return (requested * size & UINT32_MAX) <= room * size;
  }
  if (device.has(Fault::accepts_one_above_max)) return requested <= uint64_t{room} + variable.unit();
  if (device.has(Fault::refuses_own_max)) return requested < room;
  return requested <= room;
}

// Without a fault, this is the room that `supported` was decided by.
uint32_t reportedMax(const Device& device, VkDescriptorSetLayoutCreateFlags flags, Bindings bindings, uint64_t used) {
  const Binding& variable = bindings.back();
  const Bindings fixed = bindings.first(bindings.size() - 1);
  const StageLimit stage = stageLimitOf(device.personality->limits, variable.type);
  Footprint cost = costOf(device, variable);
  if (device.has(Fault::max_ignores_other_bindings)) used = 0;
  if (device.has(Fault::max_counts_earlier_elements_only))
    used = sumWhere(device, fixed, [&](const Binding& b) { return b.arrayIndex < variable.arrayIndex; });
  if (device.has(Fault::max_counts_own_kind_only) && stage.types != 0)
    used = sumWhere(device, fixed, [&](const Binding& b) { return (typeBit(b.type) & stage.types) != 0; });
  if (device.has(Fault::max_forgets_second_storage_view) && (typeBit(variable.type) & kStorageTypes))
    cost.size = std::max(cost.size / 2, 1U);
  if (device.has(Fault::max_forgets_shared_samplers) && variable.equalSamplers && variable.count > 1) cost.size *= 2;
  if (device.has(Fault::max_shares_samplers_twice) && variable.equalSamplers) cost.size /= 2;
  if (device.has(Fault::max_ignores_padding)) cost.alignment = 1;
  if (device.has(Fault::max_from_first_binding_type))
    cost.size = std::min(cost.size, costOf(device, bindings.front()).size);
  if (device.has(Fault::max_ignores_planes)) cost.size = std::max(cost.size / variable.planes, 1U);
  if (device.has(Fault::max_from_smallest_mutable_type) && variable.isMutable())
    cost.size = smallestSize(variable.types, device.features.robustBufferAccess);
  const uint32_t max = roomFor(device, flags, variable, used, cost);

  if (device.has(Fault::max_underflows_past_stage_limit) && countOf(fixed, stage.types) > stage.limit)
    return static_cast<uint32_t>(stage.limit - countOf(fixed, stage.types));
  if (device.has(Fault::max_cap_from_last_in_array)) {
    const bool endsInline = std::ranges::max(bindings, {}, &Binding::arrayIndex).isInline();
    const Limits& limits = device.personality->limits;
    if (endsInline != variable.isInline()) return endsInline ? limits.inlineBlockSize : limits.updateAfterBind;
  }
  if (device.has(Fault::max_truncated_to_16_bits)) return max & UINT16_MAX;
  if (device.has(Fault::inline_max_in_words) && variable.isInline()) return max / 4;
  if (device.has(Fault::max_echoes_request)) return std::max(variable.count, variable.unit());
  if (device.has(Fault::max_counts_request_as_used) && variable.type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER)
    return max - std::min(max, std::max(variable.count, 1U));
  return max;
}

bool endsInVariable(const Device& device, Bindings bindings) {
  if (bindings.empty() || !device.features.variableDescriptorCount) return false;
  const Binding& last = bindings.back();
  if (last.count == 0 && (device.has(Fault::empty_variable_binding_skipped) ||
                          (device.has(Fault::empty_variable_inline_skipped) && last.isInline())))
    return false;
  return last.isVariable() || (device.has(Fault::partially_bound_taken_for_variable) &&
                               (last.flags & VK_DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT));
}

uint32_t maxOfFixedLayout(const Device& device, Bindings bindings, uint64_t used) {
  const Personality& personality = *device.personality;
  if (device.has(Fault::max_unlimited_without_variable)) return UINT32_MAX;
  if (device.has(Fault::max_nonzero_for_empty_layout) && bindings.empty()) return personality.maxPerSetDescriptors;
  if (device.has(Fault::max_reported_without_feature) && !device.features.variableDescriptorCount)
    return static_cast<uint32_t>((personality.budget - used) / 64);
  return 0;
}

bool inlineBlockCrossesEnd(const Device& device, Bindings bindings) {
  const uint64_t budget = device.personality->budget;
  uint64_t used = 0;
  for (const Binding& binding : bindings) {
    const uint64_t start = alignUp(used, costOf(device, binding).alignment);
    used = append(device, used, binding);
    if (used > budget) return binding.isInline() && !binding.isVariable() && start < budget;
  }
  return false;
}

bool countWrapsIntoRange(const Device& device, Bindings bindings) {
  const uint64_t total = countOf(bindings, kEveryType);
  return total > UINT32_MAX && (total & UINT32_MAX) < device.personality->maxPerSetDescriptors;
}

}  // namespace

Fit measure(const Device& device, VkDescriptorSetLayoutCreateFlags flags, Bindings bindings) {
  const uint64_t budget = device.personality->budget;
  const bool variable = endsInVariable(device, bindings);
  const uint64_t used = sumFixed(device, bindings.first(bindings.size() - (variable ? 1 : 0)));
  if (device.has(Fault::oversized_layout_aborts) && used > budget) std::abort();
  if (device.has(Fault::room_underflows_after_inline) && inlineBlockCrossesEnd(device, bindings))
    return {.fits = true, .maxVariableCount = variable ? UINT32_MAX : 0};

  Fit fit{.fits = used <= budget};
  if (variable) {
    const Binding& last = bindings.back();
    fit.fits = fit.fits && variableFits(device, last, roomFor(device, flags, last, used, costOf(device, last)));
    fit.maxVariableCount = reportedMax(device, flags, bindings, used);
  } else {
    if (device.has(Fault::refuses_full_set) && used == budget) fit.fits = false;
    if (device.has(Fault::descriptor_count_wraps_at_32_bits) && countWrapsIntoRange(device, bindings)) fit.fits = true;
    fit.maxVariableCount = maxOfFixedLayout(device, bindings, used);
  }
  // Clearing a total that was itself left over keeps the device from refusing for ever.
  if (device.has(Fault::total_survives_refusal))
    device.leftOverTotal = fit.fits || device.leftOverTotal != 0 ? 0 : budget;
  return fit;
}

uint64_t sizeAtCreation(const Device& device, Bindings bindings) {
  uint64_t used = 0;
  for (const Binding& binding : bindings) {
    if (device.has(Fault::creation_pads_reserved)) used = alignUp(used, costOf(device, binding).alignment);
    used = append(device, used, binding);
  }
  return used;
}

}  // namespace descry::reference

#include "deep_faults.hpp"

#include <algorithm>

namespace descry::reference {

bool showsDeepFault(const Device& device, Fault fault, Bindings bindings) {
  if (!device.has(fault) || bindings.empty()) return false;
  const auto any = [&](auto holds) { return std::ranges::any_of(bindings, holds); };
  const auto has = [&](TypeSet types) { return countOf(bindings, types) > 0; };
  const bool block = has(typeBit(VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK));
  const bool unsorted = !std::ranges::is_sorted(bindings, {}, &Binding::arrayIndex);
  const Binding& last = bindings.back();
  switch (fault) {
    case Fault::deep_ycbcr_beside_blocks:
      return any([](const Binding& b) { return b.planes > 1; }) && block &&
             has(typeBit(VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC));
    case Fault::deep_unsorted_host_only_max:
      return unsorted && any(&Binding::immutable) && has(typeBit(VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT));
    case Fault::deep_reserved_between_flagged:
      return last.isVariable() && last.number >= bindings.size() &&
             (last.type == VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER ||
              last.type == VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER) &&
             any([](const Binding& b) {
               return b.count == 0 && !b.isVariable() && (b.flags & VK_DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT);
             });
    case Fault::deep_mutable_after_block_charged:
      return last.isMutable() && block && any(&Binding::immutable);
    default:
      return unsorted && last.isVariable() && has(kDynamicTypes) && any(&Binding::immutable) &&
             has(typeBit(VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR));
  }
}

}  // namespace descry::reference

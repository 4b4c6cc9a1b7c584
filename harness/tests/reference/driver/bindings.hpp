// A create info's parallel arrays, gathered into one sorted table.
#pragma once

#include <cstdint>
#include <span>

#include "descriptor_types.hpp"
#include "device.hpp"

namespace descry::reference {

struct Binding {
  uint32_t number;
  uint32_t arrayIndex;
  VkDescriptorType type;
  uint32_t count;
  VkShaderStageFlags stages;
  VkDescriptorBindingFlags flags;
  TypeSet types;    // the list of a mutable binding, and otherwise its own type
  uint32_t planes;  // descriptors that one element takes
  bool immutable;
  bool equalSamplers;
  bool listAscends;
  VkDeviceSize offset;  // in a descriptor buffer

  bool isVariable() const { return flags & VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT; }
  bool isInline() const { return type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK; }
  bool isMutable() const { return type == VK_DESCRIPTOR_TYPE_MUTABLE_EXT; }
  uint32_t unit() const { return isInline() ? 4 : 1; }

  Footprint elementFootprint(bool robust) const {
    const Footprint one = largestFootprint(types, robust);
    return {one.size * planes, one.alignment};
  }
};

using Bindings = std::span<const Binding>;

inline constexpr TypeSet kDynamicTypes =
    typeBit(VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC);

enum class Caller { CoreQuery, KhrQuery, Creation };

// Fills `table`, which has room for info.bindingCount, in order of binding number. A variable binding comes last.
void readBindings(const Device& device, const VkDescriptorSetLayoutCreateInfo& info, Caller caller,
                  std::span<Binding> table);

// The sum of the counts of the bindings whose own type is one of these.
uint64_t countOf(Bindings bindings, TypeSet types);

uint64_t hashOf(Bindings bindings);

const VkDescriptorSetLayoutBindingFlagsCreateInfo* findBindingFlags(const void* chain);
const VkMutableDescriptorTypeCreateInfoEXT* findMutableLists(const void* chain);

}  // namespace descry::reference

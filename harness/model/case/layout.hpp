// A descriptor set layout as a plain value.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "model/case/flags.hpp"
#include "model/case/types.hpp"

namespace descry {

// Above this, a count or binding number may cost a driver real memory and time.
constexpr uint32_t kLargeRequest = 65535;
constexpr size_t kMaxBindings = 65536;

// What pImmutableSamplers points at. Plain ones may differ within a binding, and Equal repeats the first of them.
// Mixed, CustomBorder and NullHandles exist to break valid usage.
enum class Samplers : uint8_t { None, Plain, Ycbcr, Mixed, CustomBorder, NullHandles, Equal };

struct Binding {
  uint32_t binding = 0;
  uint32_t count = 1;
  uint32_t stages = kAllStages;
  uint32_t flags = 0;
  Type type = Type::Sampler;
  Samplers samplers = Samplers::None;
  TypeList mutableTypes;

  uint32_t unit() const { return unitOf(type); }
  // The types that its descriptors can have.
  TypeMask types() const { return type == Type::Mutable ? mutableTypes.mask() : maskOf(type); }
  // In a set with this variable count. For an inline block, in words.
  uint32_t length(uint32_t variableCount) const { return (isVariable() ? variableCount : count) / unit(); }
  bool converts() const { return hasImmutableSamplers() && samplers == Samplers::Ycbcr; }
  bool isVariable() const { return (flags & kVariableCount) != 0; }
  bool hasImmutableSamplers() const { return samplers != Samplers::None && isIn(type, kSamplerTypes); }
  // The count as the query sees it: a variable count of zero acts as one unit.
  uint32_t requested() const { return count == 0 && isVariable() ? unit() : count; }
  bool operator==(const Binding&) const = default;
};

// Ways to pass one layout to Vulkan that the specification treats alike. `Short` and `Absent` can be invalid.
struct Encoding {
  // The binding flags structure: only when a flag is set, always, with bindingCount 0, or one element short.
  enum class Flags : uint8_t { Needed, Always, Empty, Short };
  // The mutable lists: one for each binding when any is mutable, always, cut after the last list in use,
  // one element shorter still, or no structure.
  enum class Lists : uint8_t { Needed, Always, Trimmed, Short, Absent };

  Flags flags = Flags::Needed;
  Lists lists = Lists::Needed;
  bool listsFirst = false;     // In the pNext chain.
  bool khr = false;            // Through vkGetDescriptorSetLayoutSupportKHR.
  bool unchained = false;      // With no variable count structure behind the output.
  bool strayPointers = false;  // Arrays whose count is 0 point at inaccessible memory.

  bool operator==(const Encoding&) const = default;
};

struct Layout {
  uint32_t flags = 0;
  std::vector<Binding> bindings;  // pBindings, in array order.
  Encoding encoding;

  bool has(uint32_t flag) const { return (flags & flag) != 0; }
  TypeMask types() const;
  uint32_t bindingFlags() const;
  uint32_t highestBindingNumber() const;
  uint32_t largestCount() const;
  bool hasImmutableSamplers() const;
  bool isSorted() const;
  std::optional<size_t> variableIndex() const;
  const Binding* variable() const;
  const Binding* find(uint32_t number) const;
  uint64_t dynamicBuffers() const;
  // Whether sets can come from a pool, as opposed to being pushed or living in a buffer.
  bool isAllocatable() const { return !has(kPushDescriptor | kDescriptorBuffer); }

  // The lengths of the two parallel arrays, or nothing when the structure is left out.
  std::optional<uint32_t> flagsLength() const;
  std::optional<uint32_t> listsLength() const;

  Layout withCount(size_t index, uint32_t count) const;
  Layout withoutBinding(size_t index) const;
  Layout sorted() const;

  bool operator==(const Layout&) const = default;
};

uint32_t defaultStages(Type type, uint32_t layoutFlags);
uint64_t hashOf(const Layout& layout);

}  // namespace descry

// The descriptor calls that are under test.
#include "program/calls.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <functional>
#include <iterator>
#include <latch>
#include <optional>
#include <span>
#include <thread>
#include <utility>
#include <vector>

#include "base/threads.hpp"
#include "device/device.hpp"
#include "validity/operation_usage.hpp"

namespace descry {
namespace {

// The output structures, with room around them to catch stray writes.
class Output {
 public:
  Output(bool chained, Prefill prefill) : next_(chained ? &variable_ : nullptr) {
    support_ = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_SUPPORT, next_, prefill.supported};
    variable_ = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_LAYOUT_SUPPORT, nullptr, prefill.max};
  }

  void markMargins() {
    for (Margin& margin : {std::ref(before_), std::ref(between_), std::ref(after_)}) margin.fill(kMark);
  }

  VkDescriptorSetLayoutSupport* get() { return &support_; }
  Answer answer() const { return {support_.supported, next_ ? &variable_.maxVariableDescriptorCount : nullptr}; }

  const char* damage() const {
    if (support_.pNext != next_ || variable_.pNext) return "pNext of an output structure was changed";
    if (!isType(support_.sType, VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_SUPPORT) ||
        !isType(variable_.sType, VK_STRUCTURE_TYPE_DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_LAYOUT_SUPPORT))
      return "sType of an output structure was changed";
    for (const Margin* margin : {&before_, &between_, &after_})
      if (std::ranges::any_of(*margin, [](uint64_t word) { return word != kMark; }))
        return "bytes outside the output structures were changed";
    return nullptr;
  }

 private:
  using Margin = std::array<uint64_t, 12>;
  static constexpr uint64_t kMark = 0x5a3c96e1d2b4780f;

  // Byte by byte: the driver may have left a value outside the enumeration.
  static bool isType(const VkStructureType& seen, VkStructureType expected) {
    return std::memcmp(&seen, &expected, sizeof seen) == 0;
  }

  void* next_;
  Margin before_;
  VkDescriptorSetLayoutSupport support_;
  Margin between_;
  VkDescriptorSetVariableDescriptorCountLayoutSupport variable_;
  Margin after_;
};

}  // namespace

InputMemory& Device::memoryFor(Placement placement) {
  return placement == Placement::Plain ? plain_ : placement == Placement::Guarded ? guarded_ : revocable_;
}

PFN_vkGetDescriptorSetLayoutSupport Device::queryFunction(const Layout& layout) const {
  return queriesByAlias(layout, capabilities_.apiMinor) ? vk.vkGetDescriptorSetLayoutSupportKHR
                                                        : vk.vkGetDescriptorSetLayoutSupport;
}

QueryResult Device::query(const Layout& layout, Placement placement, Prefill prefill) {
  InputMemory& memory = memoryFor(placement);
  const VkDescriptorSetLayoutCreateInfo* info = encode(layout, samplersFor(layout), memory);
  const bool guarded = placement == Placement::Guarded;
  const std::vector<std::byte> before = guarded ? memory.snapshot() : std::vector<std::byte>();
  Output output(chainsMax(layout, capabilities_), prefill);
  if (guarded) output.markMargins();
  call(queryCall(layout, capabilities_.apiMinor), queryFunction(layout), handle(), info, output.get());
  if (!guarded) return {output.answer()};
  return {output.answer(), memory.snapshot() != before ? "the input structures were changed" : output.damage()};
}

std::vector<std::optional<Answer>> Device::queryFromThreads(const std::vector<std::pair<Layout, Answer>>& expected) {
  std::vector<std::optional<Answer>> wrong(expected.size());
  while (ofThreads_.size() < expected.size()) ofThreads_.emplace_back();
  // They start together, and each goes on past its share while another is short of its own, so that they overlap.
  constexpr size_t kBindingsEach = 400;
  constexpr size_t kMostShares = 2;
  std::latch start(static_cast<std::ptrdiff_t>(expected.size()));
  std::atomic<size_t> unfinished = expected.size();
  const auto askRepeatedly = [&](size_t index) {
    const auto& [layout, answer] = expected[index];
    const VkDescriptorSetLayoutCreateInfo* info = encode(layout, samplers_, ofThreads_[index]);
    const size_t share = std::max<size_t>(kBindingsEach / (layout.bindings.size() + 2), 4);
    start.arrive_and_wait();
    for (size_t round = 1; unfinished > 0 && round <= kMostShares * share; ++round) {
      Output output(chainsMax(layout, capabilities_), {});
      queryFunction(layout)(handle(), info, output.get());
      if (!wrong[index] && !output.answer().agreesWith(answer)) wrong[index] = output.answer();
      if (round == share) --unfinished;
    }
  };
  call(queryCall(expected[0].first, capabilities_.apiMinor), [&] {
    std::vector<std::jthread> threads;
    try {
      for (size_t i = 1; i < expected.size(); ++i) threads.push_back(startThread([&, i] { askRepeatedly(i); }));
    } catch (...) {
      // Those that have started must not wait for the others.
      start.count_down(std::ssize(expected) - std::ssize(threads));
      throw;
    }
    askRepeatedly(0);
  });
  return wrong;
}

Created<VkDescriptorSetLayout> Device::createLayout(const Layout& layout, Placement placement,
                                                    const VkAllocationCallbacks* allocator) {
  InputMemory& memory = memoryFor(placement);
  const VkDescriptorSetLayoutCreateInfo* info = encode(layout, samplersFor(layout), memory);
  const std::vector<std::byte> before = memory.snapshot();
  Created<VkDescriptorSetLayout> created = DESCRY_CREATE(*this, DescriptorSetLayout, info, allocator);
  changedInputs_ = memory.snapshot() != before;
  if (placement == Placement::Revocable) memory.revoke();
  return created;
}

Created<VkDescriptorPool> Device::createPool(const Pool& pool, const VkAllocationCallbacks* allocator) {
  return DESCRY_CREATE(*this, DescriptorPool, encode(pool, guarded_), allocator);
}

Allocated Device::allocate(VkDescriptorPool pool, std::span<const VkDescriptorSetLayout> layouts, const Batch& batch,
                           bool withCounts) {
  const auto rubbish = std::bit_cast<VkDescriptorSet>(uint64_t{0x0badf00d0badf000});
  Allocated allocated{.sets = std::vector(batch.sets.size(), rubbish)};
  allocated.result = DESCRY_CALL(*this, vkAllocateDescriptorSets, handle(),
                                 encode(pool, layouts, batch, withCounts, guarded_), allocated.sets.data());
  return allocated;
}

VkResult Device::free(VkDescriptorPool pool, std::span<const VkDescriptorSet> sets) {
  return DESCRY_CALL(*this, vkFreeDescriptorSets, handle(), pool, static_cast<uint32_t>(sets.size()), sets.data());
}

VkResult Device::reset(VkDescriptorPool pool) { return DESCRY_CALL(*this, vkResetDescriptorPool, handle(), pool, 0U); }

uint64_t Device::sizeOf(VkDescriptorSetLayout layout) {
  VkDeviceSize size = 0;
  DESCRY_CALL(*this, vkGetDescriptorSetLayoutSizeEXT, handle(), layout, &size);
  return size;
}

uint64_t Device::offsetOf(VkDescriptorSetLayout layout, uint32_t binding) {
  VkDeviceSize offset = UINT64_MAX / 2;
  DESCRY_CALL(*this, vkGetDescriptorSetLayoutBindingOffsetEXT, handle(), layout, binding, &offset);
  return offset;
}

}  // namespace descry

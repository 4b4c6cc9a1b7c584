// Hands out tokens for descriptors, and turns them back into the real driver's.
#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "stand_in.hpp"
#include "state.hpp"

namespace descry::reference::wrapper::freedom {
namespace {

DECLARE_NEXT(vkGetDescriptorEXT)

constexpr uint32_t kMagic = 0xd35c70c3;
// A variable binding's length is never told, and room for its bound in every set would not fit in the shadow.
constexpr uint64_t kLongestVariable = 8192;

// As long as the largest descriptor allowed. Every word depends on the index, so a part that is missing or belongs to
// another descriptor, such as the sampler of a split one, makes the whole no token.
using Token = std::array<uint32_t, 64>;

Token tokenFor(uint32_t index) {
  Token token{kMagic, index};
  for (uint32_t i = 2; i < token.size(); ++i) token[i] = (index * 64 + i) * kMagic;
  return token;
}

std::byte* onHost(VkDeviceAddress address) { return std::bit_cast<std::byte*>(static_cast<uintptr_t>(address)); }

void vkGetDescriptorEXT(VkDevice handle, const VkDescriptorGetInfoEXT* pInfo, size_t dataSize, void* pDescriptor) {
  Device& device = devices.at(handle);
  const uint64_t size = device.sizeOf(device.reported, pInfo->type), realSize = device.sizeOf(device.real, pInfo->type);
  const uint64_t planes = pInfo->type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER ? dataSize / size : 1;
  require(planes > 0 && dataSize == planes * size, "dataSize is not the size of the descriptor");
  Bytes real(static_cast<size_t>(planes * realSize));
  next_vkGetDescriptorEXT(handle, pInfo, real.size(), real.data());
  for (uint64_t plane = 0; plane < planes; ++plane) {
    const std::byte* part = real.data() + plane * realSize;
    const auto [entry, added] = device.tokens.try_emplace({pInfo->type, Bytes(part, part + realSize)},
                                                          static_cast<uint32_t>(device.tokens.size()));
    if (added) device.descriptors.push_back(&entry->first);
    std::memcpy(static_cast<std::byte*>(pDescriptor) + plane * size, tokenFor(entry->second).data(),
                static_cast<size_t>(size));
  }
}

// How many elements of the binding are translated.
uint64_t reach(const Placement& set, const Binding& binding) {
  if (set.layout->embedded || binding.count == 0) return binding.count;
  const uint64_t start = std::min(set.buffer.size, set.offset + binding.offset);
  const uint64_t fitting = std::min(binding.count, (set.buffer.size - start) / binding.stride);
  const bool split = style == Style::SplitSamplers && binding.type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
  if (binding.variable && !split) return binding.isInline() ? fitting : std::min(fitting, kLongestVariable);
  // A variable binding that the shader never reads need not be there.
  if (binding.variable && fitting < binding.count) return 0;
  require(fitting == binding.count, "a set runs past the end of its descriptor buffer");
  return binding.variable ? std::min(fitting, kLongestVariable) : fitting;
}

// Null if the bytes are no token of a type that the binding holds.
const Bytes* realDescriptor(const Device& device, const Placement& set, const Binding& binding, uint64_t element) {
  const BufferProperties& p = device.reported;
  const bool split = style == Style::SplitSamplers && binding.type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
  const uint64_t head = split ? p.sampledImageDescriptorSize : binding.stride, tail = binding.stride - head;
  const uint64_t headAt = set.offset + binding.offset + element * head;
  const uint64_t tailAt = split ? set.offset + binding.offset + binding.count * head + element * tail : headAt;
  Token found;
  std::memcpy(found.data(), onHost(set.buffer.address + headAt), static_cast<size_t>(head));
  std::memcpy(found.data() + head / 4, onHost(set.buffer.address + tailAt), static_cast<size_t>(tail));
  if (found[0] != kMagic || found[1] >= device.descriptors.size()) return nullptr;
  const auto& [type, real] = *device.descriptors[found[1]];
  if (std::ranges::count(binding.holds, type) == 0) return nullptr;
  if (std::memcmp(found.data(), tokenFor(found[1]).data(), static_cast<size_t>(device.sizeOf(p, type))) != 0)
    return nullptr;
  const bool sampler = type == VK_DESCRIPTOR_TYPE_SAMPLER;
  const bool samples = sampler || type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
  const bool samplerFar = samples && tailAt >= p.maxSamplerDescriptorBufferRange;
  const bool resourceFar = !sampler && headAt >= p.maxResourceDescriptorBufferRange;
  // Past a variable binding's unknown end, the token may be another set's. It is only withheld.
  if (binding.variable) return samplerFar || resourceFar ? nullptr : &real;
  require(!samplerFar, "a sampler lies beyond maxSamplerDescriptorBufferRange");
  require(!resourceFar, "a resource lies beyond maxResourceDescriptorBufferRange");
  return &real;
}

}  // namespace

VkDeviceSize shadowSizeOf(const Placement& set) {
  VkDeviceSize size = 1;
  for (const auto& [number, binding] : set.layout->bindings)
    size = std::max(size, binding.realOffset + reach(set, binding) * binding.realStride);
  return (size + 255) / 256 * 256;
}

void translate(Device& device, const std::vector<Placement>& placements) {
  // What an earlier submission left must not make up for a descriptor that is missing now.
  for (const std::span<std::byte> stale : std::exchange(device.shadow.written, {}))
    std::ranges::fill(stale, std::byte{});
  for (const Placement& set : placements) {
    for (const auto& [number, binding] : set.layout->bindings) {
      const auto write = [&, &into = binding](uint64_t element, std::span<const std::byte> bytes) {
        std::byte* to = onHost(device.shadow.address + set.shadowOffset + into.realOffset + element * into.realStride);
        std::ranges::copy(bytes, to);
        device.shadow.written.emplace_back(to, bytes.size());
      };
      const uint64_t count = reach(set, binding);
      if (set.layout->embedded) {
        write(0, binding.embedded);
      } else if (binding.isInline()) {
        write(0, {onHost(set.buffer.address + set.offset + binding.offset), static_cast<size_t>(count)});
      } else {
        for (uint64_t element = 0; element < count; ++element)
          if (const Bytes* real = realDescriptor(device, set, binding, element)) write(element, *real);
      }
    }
  }
}

PFN_vkVoidFunction interceptTokens(std::string_view name, PFN_vkVoidFunction real) {
  OFFER_STAND_IN(vkGetDescriptorEXT)
  return nullptr;
}

}  // namespace descry::reference::wrapper::freedom
